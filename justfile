# Everything uses the release profile and the whole workspace, so that HiGHS is compiled once.
set positional-arguments
set shell := ["bash", "-cu"]

cargo_flags := "--release --locked --manifest-path " + quote(justfile_directory() / "Cargo.toml")

studies := "pictures binary-figures lifting-figure-1 lifting-example-4 lifting-theory general-rows sdp-comparison polynomial-covering trim-loss orthogonal-table-1 binary-cover sequential-convergence sequential-convexification sparse-separable-root sparse-separable-departures sparse-separable-tree sparse-separable-limits sparse-separable-gurobi sparse-separable-global sparse-separable-intersection pooling callbacks minlplib minlplib-tree"

# The external solvers live here after `just setup-solvers`.
venv := justfile_directory() / ".venv"
export BICUT_PYTHON := env("BICUT_PYTHON", if path_exists(venv) == "true" { venv / "bin/python" } else { "" })

# List the recipes
default:
    @just --list

# Put the command `bicut` on the path, as cargo does
install *flags:
    cargo install --locked --path crates/bicut "$@"

# Build the Python package, with the command in it, into dist/
wheel:
    scripts/wheel

# Run an experiment; further arguments go to `bicut run`
[no-cd]
run-experiment config *flags:
    @cargo run {{ cargo_flags }} --bin bicut -- run "$@"

# Write the tables, figures and report of a results folder again
[no-cd]
plot results:
    @cargo run {{ cargo_flags }} --bin bicut -- report "$@"

# Run every published study again, into reproduced/; it goes on where it was stopped
reproduce *flags: setup-solvers
    -python3 experiments/fetch/fetch.py
    for study in {{ studies }}; do \
      cargo run {{ cargo_flags }} --bin bicut -- run "configs/$study.toml" --out reproduced "$@" || exit; \
    done

# Run configs/NAME.toml, and make that run the one that the docs cite
publish name *flags:
    cargo run {{ cargo_flags }} --bin bicut -- run "configs/$1.toml" "${@:2}" || [ $? = 1 ] # A failed job is a result too.
    scripts/publish "${CARGO_TARGET_DIR:-target}/release/bicut" "$1"

# Run any bicut command
[no-cd]
bicut *arguments:
    @cargo run {{ cargo_flags }} --bin bicut -- "$@"

# Run the tests, with overflow checks and debug assertions; an argument selects them by name
test *filter:
    @cargo test {{ cargo_flags }} --config .cargo/checked.toml --workspace "$@"

# Run every family and `solve` on many random models, against an independent truth
differential models="5000" first_seed="0":
    MODELS="$1" FIRST_SEED="$2" cargo test {{ cargo_flags }} --config .cargo/checked.toml --workspace --test differential -- --ignored --nocapture

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy {{ cargo_flags }} --workspace --all-targets -- -D warnings

# Check all Python
lint-python: setup-solvers
    .venv/bin/pip install --quiet ruff mypy cloudpickle pandas-stubs tomli-w types-tqdm
    .venv/bin/ruff format --check --no-cache crates examples experiments python
    .venv/bin/ruff check --no-cache crates examples experiments python
    .venv/bin/mypy --config-file python/pyproject.toml --cache-dir target/mypy python/bicut crates/bicut/benches
    .venv/bin/mypy --strict --cache-dir target/mypy crates/solver/external/src/solve.py examples/script experiments/fetch experiments/callbacks experiments/minlplib

# Check the shipped configs against the JSON schema
lint-configs: setup-solvers
    .venv/bin/pip install --quiet check-jsonschema
    .venv/bin/check-jsonschema --schemafile docs/config.schema.json configs/*.toml crates/bicut/src/cli/template.toml

# Fuzz a reader: lp, pip, mps, qplib, nl, osil, solution, optima, text, proof or config. Needs `cargo install cargo-fuzz`
fuzz reader seconds="60":
    mkdir -p "fuzz/corpus/$1"
    cargo fuzz run --sanitizer none --debug-assertions {{ if reader == "config" { "--features config" } else { "" } }} "$1" "fuzz/corpus/$1" \
      {{ if reader == "config" { "configs" } else if reader == "proof" { "fuzz/proofs" } else { "crates/formats/tests/samples" } }} -- -max_total_time="$2" -timeout=10

# Put SCIP and Gurobi (with its size-limited licence) into .venv, with SciPy and Pyomo for the tests
setup-solvers:
    python3 -m venv .venv
    .venv/bin/pip install --quiet pyscipopt gurobipy scipy pyomo

# Download the studies' public models into models/, from their libraries or from the given addresses or folders
[no-cd]
fetch-models *bases:
    @python3 {{ quote(justfile_directory() / "experiments/fetch/fetch.py") }} "$@"

# Measure speed and memory; arguments select the parts (docs/benchmarks.md)
bench *parts:
    @BICUT_CALLED_FROM={{ quote(invocation_directory()) }} cargo test {{ cargo_flags }} --workspace --bench bench -- "$@"
