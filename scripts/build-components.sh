#!/usr/bin/env bash
# Rebuilds the components that are embedded in Packbox, and records the compiler
# and the sources they came from. One compiler gives the same bytes in any folder.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# On a new machine the registry's folder must exist before its path can be remapped.
cargo fetch --locked --quiet

# A folder of its own, since the guest compiler may not be the host's.
CARGO_TARGET_DIR=target/guest scripts/guest-cargo.sh --locked --profile guest -p packbox-adapters

mkdir -p components
install -m 644 target/guest/wasm32-wasip2/guest/packbox_adapters.wasm components/adapters.wasm
scripts/guest-cargo.sh --compiler >components/compiler.txt

if command -v sha256sum >/dev/null; then
  checksum=(sha256sum)
else
  checksum=(shasum -a 256)
fi
find wit packs-sdk/src packs-sdk/Cargo.toml adapters/src adapters/Cargo.toml -type f -print0 |
  LC_ALL=C sort -z | xargs -0 "${checksum[@]}" >components/sources.sha256
