#!/usr/bin/env bash
# Rebuilds the shell that is embedded in Packbox, and records the tools and the
# sources it came from. The same tools give the same bytes in any folder.
# Needs zstd. Further arguments go to cargo.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD

(
  cd packs/shell
  # On a new machine the registry's folder must exist before its path can be remapped.
  cargo fetch --locked --quiet
  CARGO_TARGET_DIR=$root/target/shell "$root/scripts/guest-cargo.sh" --locked --release "$@"
)
zstd -19 --quiet --stdout target/shell/wasm32-wasip2/release/packbox_shell.wasm >components/shell.wasm.zst
{
  scripts/guest-cargo.sh --compiler
  echo "zstd $(zstd --quiet --version)"
} >components/shell-tools.txt

if command -v sha256sum >/dev/null; then
  checksum=(sha256sum)
else
  checksum=(shasum -a 256)
fi
find packs/shell/{src,wit,build.rs,Cargo.toml,Cargo.lock} -type f -print0 |
  LC_ALL=C sort -z | xargs -0 "${checksum[@]}" >components/shell-sources.sha256
