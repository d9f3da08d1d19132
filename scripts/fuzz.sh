#!/usr/bin/env bash
# Runs one target in fuzz/src/bin under libFuzzer, on stable Rust. Needs a C++ compiler.
# Usage: scripts/fuzz.sh TARGET [SECONDS]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../fuzz"
target=${1:?name a target in fuzz/src/bin}

RUSTFLAGS="-Cpasses=sancov-module"
for option in level=4 inline-8bit-counters pc-table trace-compares; do
  RUSTFLAGS+=" -Cllvm-args=-sanitizer-coverage-$option"
done
export RUSTFLAGS

# Naming the platform keeps the instrumentation out of build scripts.
mkdir -p "target/corpus/$target"
cargo run --release --target "$(rustc --print host-tuple)" --bin "$target" -- "target/corpus/$target" \
  -dict=words.dict -artifact_prefix=target/ -max_len=1024 -timeout=10 -max_total_time="${2:-300}"
