#!/usr/bin/env bash
# Runs `cargo build` for wasm32-wasip2 with the given arguments: with rustup's
# target where it is installed, else with Debian's compiler and its sources.
set -euo pipefail

# Components must hold no path of the machine that built them.
flags=("--remap-path-prefix=$PWD=." "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo")
for registry in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*; do
  flags+=("--remap-path-prefix=$registry=crates")
done

if [ -d "$(rustc --print sysroot)/lib/rustlib/wasm32-wasip2" ]; then
  cargo=(cargo)
elif dpkg -s rustc-web cargo-web rust-web-src wasi-libc >/dev/null 2>&1; then
  packaged() { dpkg -L "$1" | grep "$2" | sed -n 1p; }
  PATH=$PATH:$(rustc --print sysroot)/lib/rustlib/$(rustc --print host-tuple)/bin
  RUSTC=$(packaged rustc-web 'bin/rustc$')
  export RUSTC RUSTC_BOOTSTRAP=1
  cargo=("$(packaged cargo-web 'bin/cargo$')" "-Zbuild-std=std,panic_abort")
  flags+=(-Clink-self-contained=no "-L$(dirname "$(packaged wasi-libc '/libc\.a$')")")
else
  echo "No WebAssembly toolchain. Run 'rustup target add wasm32-wasip2', or on Debian" >&2
  echo "'apt-get install rustc-web cargo-web rust-web-src wasi-libc'." >&2
  exit 1
fi

if [ "${1:-}" = --compiler ]; then
  exec "${RUSTC:-rustc}" --version
fi
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
  exec "${cargo[@]}" build --target wasm32-wasip2 "$@"
