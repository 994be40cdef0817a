# Everything uses the release profile and the whole workspace, so that HiGHS is compiled once.
set positional-arguments

cargo_flags := "--release --locked --manifest-path " + quote(justfile_directory() / "Cargo.toml")

# The outside solvers live here after `just setup-solvers`.
venv := justfile_directory() / ".venv"
export BICUT_PYTHON := env("BICUT_PYTHON", if path_exists(venv) == "true" { venv / "bin/python" } else { "" })

# List the recipes
default:
    @just --list

# Run an experiment; further arguments go to `bicut run`
[no-cd]
run-experiment config *flags:
    @cargo run {{ cargo_flags }} --bin bicut -- run "$@"

# Write the tables, figures and report of a results folder again
[no-cd]
plot results:
    @cargo run {{ cargo_flags }} --bin bicut -- report "$@"

# Run any bicut command
[no-cd]
bicut *arguments:
    @cargo run {{ cargo_flags }} --bin bicut -- "$@"

# Run the tests; an argument selects them by name
test *filter:
    @cargo test {{ cargo_flags }} --workspace "$@"

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy {{ cargo_flags }} --workspace --all-targets -- -D warnings

# Check the Python that drives the outside solvers
lint-python: setup-solvers
    .venv/bin/pip install --quiet ruff mypy
    .venv/bin/ruff format --check --no-cache crates
    .venv/bin/ruff check --no-cache crates
    .venv/bin/mypy --strict --cache-dir target/mypy crates/search/src/outside/solve.py

# Put SCIP and Gurobi (with its size-limited licence) into .venv
setup-solvers:
    python3 -m venv .venv
    .venv/bin/pip install --quiet pyscipopt gurobipy

# Measure speed and memory; arguments select the parts (docs/figures.md)
bench *parts:
    @cargo test {{ cargo_flags }} --workspace --bench bench -- "$@"
