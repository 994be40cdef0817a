name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The wheel runs wherever the C library is at least as new as this Debian's.
      - name: Build and test the wheel
        run: >-
          docker run --rm --init --volume "$PWD:/bicut" --workdir /bicut rust:1.95-bookworm
          sh -c 'git config --global safe.directory /bicut && apt-get update && apt-get install -y python3-venv
          && scripts/bootstrap wheel && scripts/check-wheel'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: dist/*.whl
          if-no-files-found: error
