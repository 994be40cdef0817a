name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The tests start Slurm and mount a small disk, so they need a Debian of their own with full rights.
      - name: Run .ci/run
        run: >-
          docker run --rm --init --privileged --volume "$PWD:/bicut" --workdir /bicut rust:1.95-bookworm
          sh -c 'git config --global safe.directory /bicut && rustup component add clippy rustfmt && .ci/run'
