#!/usr/bin/env bash
# Lints and builds the examples, and runs them through the given Packbox binary.
# Then does what the manual tells an author to, in a folder outside the checkout.
# Needs cargo with a WebAssembly toolchain (see guest-cargo.sh), python3 and npm.
set -euo pipefail

if [ $# -ne 1 ] || [ ! -x "$1" ]; then
  echo "Usage: $0 PACKBOX_BINARY" >&2
  exit 2
fi
binary=$(realpath "$1")
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
build=$root/target/examples
components=$build/guest/wasm32-wasip2/release

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/home" "$scratch/project"

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS" >&2; }

fail() {
  echo "Failed: $1" >&2
  exit 1
}

# Only Packbox gets the scratch home: cargo, pip and npm need their settings and caches.
packbox() { HOME=$scratch/home PACKBOX_HOME=$scratch/home/packbox "$binary" "$@"; }

# The compiler's flags name the working folder. With one folder for all the
# builds, they share the compiled dependencies.
build_component() (
  cd "$root"
  CARGO_TARGET_DIR=$build/guest scripts/guest-cargo.sh --release --manifest-path "$1/Cargo.toml" "${@:2}"
)

test_adapter() { packbox adapter test "$1" --fixtures "$root/examples/windcode/fixtures"; }

check_rust() (
  cd "$1"
  export CARGO_TARGET_DIR=$build/native
  cargo fmt --check
  cargo clippy --locked --all-targets -- -D warnings
  cargo test --locked
)

rust_adapter() {
  step "The adapter in Rust"
  check_rust examples/windcode
  build_component examples/windcode --locked
  test_adapter "$components/windcode.wasm"
}

rust_pack() {
  step "The scripted pack"
  check_rust examples/decisions
  build_component examples/decisions --locked
  cp "$components/decisions.wasm" examples/decisions/script.wasm
  packbox pack test examples/decisions
}

python_adapter() (
  step "The adapter in Python"
  cd examples/windcode-python
  python3 -m venv "$build/venv"
  tools=$build/venv/bin
  "$tools/pip" install --quiet --disable-pip-version-check -r requirements.txt
  rm -rf bindings
  "$tools/componentize-py" -d ../../wit -w adapter bindings bindings
  "$tools/ruff" check
  "$tools/ruff" format --check
  "$tools/mypy"
  "$tools/componentize-py" -d ../../wit -w adapter componentize app -o windcode.wasm
  test_adapter windcode.wasm
)

javascript_adapter() (
  step "The adapter in JavaScript"
  cd examples/windcode-js
  npm ci --no-audit --no-fund
  npm run check
  npm run build
  test_adapter windcode.wasm
)

# The hyphens matter: Cargo makes them underscores in the name of the .wasm file.
scaffolds() (
  step "A new adapter"
  cd "$scratch"
  packbox adapter new my-tool
  build_component "$scratch/my-tool"
  (cd my-tool && packbox adapter test "$components/my_tool.wasm")

  step "A new pack"
  packbox pack new team-log
  build_component "$scratch/team-log"
  cp "$components/team_log.wasm" team-log/script.wasm
  (cd team-log && packbox pack test)

  step "Both in a project"
  cd project
  mkdir tools
  cp "$components/my_tool.wasm" tools/
  packbox init --target claude-code
  packbox adapter add tools/my_tool.wasm --yes
  packbox add ../team-log --set STATUS=Draft --yes
  packbox sync --check
  grep -q docs/team-log .my-tool/rules/read-records.md || fail "the script's rule did not reach the adapter"

  record=$(packbox run team-log new Use SQLite)
  packbox sync
  grep -qx 'Status: Draft' "$record" || fail "the new record lacks the value that was set"
  packbox doctor
  cp "$record" docs/team-log/0001-use-postgres.md
  if report=$(packbox doctor 2>&1) || [[ $report != *"0001 is used twice"* ]]; then
    fail "doctor did not fail on a number used twice: $report"
  fi
)

rust_adapter
rust_pack
python_adapter
javascript_adapter
scaffolds
step "All passed"
