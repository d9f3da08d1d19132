#!/usr/bin/env bash
# Runs `cargo build` for wasm32-wasip2 with the given arguments: with rustup's
# target where it is installed, else with Debian's compiler and its sources.
# With `--compiler`, prints which compiler and linker it would use.
set -euo pipefail

# Components must hold no path of the machine that built them. The last match wins.
cargo_home=${CARGO_HOME:-$HOME/.cargo}
flags=("--remap-path-prefix=$(pwd -P)=." "--remap-path-prefix=$cargo_home=cargo")
for registry in "$cargo_home"/registry/src/*; do
  flags+=("--remap-path-prefix=$registry=crates")
done

sysroot=$(rustc --print sysroot)
linkers=$sysroot/lib/rustlib/$(rustc --print host-tuple)/bin
if [ -d "$sysroot/lib/rustlib/wasm32-wasip2" ]; then
  cargo=(cargo)
  # With its sources installed, the standard library's paths would point to them.
  commit=$(rustc -vV | sed -n 's/^commit-hash: //p')
  flags+=("--remap-path-prefix=$sysroot/lib/rustlib/src/rust=/rustc/$commit")
elif dpkg -s rustc-web cargo-web rust-web-src wasi-libc >/dev/null 2>&1; then
  packaged() { dpkg -L "$1" | grep "$2" | sed -n 1p; }
  # Debian ships no component linker, so the default toolchain's is used.
  PATH=$linkers:$PATH
  RUSTC=$(packaged rustc-web 'bin/rustc$')
  export RUSTC RUSTC_BOOTSTRAP=1
  cargo=("$(packaged cargo-web 'bin/cargo$')" "-Zbuild-std=std,panic_abort")
  sources=$("$RUSTC" --print sysroot)/lib/rustlib/src/rust
  flags+=("--remap-path-prefix=$sources=rust" "--remap-path-prefix=$(realpath "$sources")=rust")
  flags+=(-Clink-self-contained=no "-L$(dirname "$(packaged wasi-libc '/libc\.a$')")")
else
  echo "No WebAssembly toolchain. Run 'rustup target add wasm32-wasip2', or on Debian" >&2
  echo "'apt-get install rustc-web cargo-web rust-web-src wasi-libc'." >&2
  exit 1
fi

if [ "${1:-}" = --compiler ]; then
  "${RUSTC:-rustc}" --version
  # The linker puts code of its own into each component.
  echo "$("$linkers/wasm-component-ld" --version), checksum $(cksum <"$linkers/wasm-component-ld")"
  exit
fi
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
  exec "${cargo[@]}" build --target wasm32-wasip2 "$@"
