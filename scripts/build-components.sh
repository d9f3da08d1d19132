#!/usr/bin/env bash
# Rebuilds the components that are embedded in Packbox and those that its tests
# run, and records the compiler and the sources they came from. The same tools
# give the same bytes in any folder.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# On a new machine the registry's folder must exist before its path can be remapped.
cargo fetch --locked --quiet

# A folder of its own, since the guest compiler may not be the host's.
build() { CARGO_TARGET_DIR=target/guest scripts/guest-cargo.sh --locked --profile guest "$@"; }
built=target/guest/wasm32-wasip2/guest

# Apart, so that the test guests' dependencies cannot switch on a feature in what ships.
build -p packbox-adapters
packs=()
for crate in packs/*/script; do packs+=("$(basename "$(dirname "$crate")")"); done
build "${packs[@]/#/--package=packbox-}"
build -p puppet-adapter -p puppet-script

mkdir -p components/packs components/test
for pack in "${packs[@]}"; do
  install -m 644 "$built/packbox_$pack.wasm" "components/packs/$pack.wasm"
done
install -m 644 "$built/packbox_adapters.wasm" components/adapters.wasm
install -m 644 "$built/puppet_adapter.wasm" components/test/adapter.wasm
install -m 644 "$built/puppet_script.wasm" components/test/script.wasm
scripts/guest-cargo.sh --compiler >components/compiler.txt

if command -v sha256sum >/dev/null; then
  checksum=(sha256sum)
else
  checksum=(shasum -a 256)
fi
find wit packs-sdk/src packs-sdk/Cargo.toml adapters/src adapters/Cargo.toml tests/guests \
  packs/survey packs/*/script -type f -print0 |
  LC_ALL=C sort -z | xargs -0 "${checksum[@]}" >components/sources.sha256
