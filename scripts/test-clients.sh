#!/usr/bin/env bash
# Installs the pinned coding clients, and checks against a mock model that they
# load what the given Packbox binary writes. Further arguments go to unittest.
# Needs Linux, python3 and npm; installs ripgrep, iproute2 and minisign with apt if missing.
set -euo pipefail

if [ $# -lt 1 ] || [ ! -x "$1" ]; then
  echo "Usage: $0 PACKBOX_BINARY [-k PATTERN]" >&2
  exit 2
fi
binary=$(realpath "$1")
shift
cd "$(dirname "${BASH_SOURCE[0]}")/.."
installed=$PWD/target/clients
tools=$installed/venv/bin
cd tests/clients
# Debian keeps `ip` out of an ordinary user's PATH.
PATH=$PATH:/usr/sbin:/sbin

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS" >&2; }

install_system_packages() {
  local missing=() as_root=()
  command -v rg >/dev/null || missing+=(ripgrep)
  command -v minisign >/dev/null || missing+=(minisign)
  command -v ip >/dev/null || missing+=(iproute2)
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  # Copilot does not start without these, even for plain HTTP.
  [ -d /etc/ssl/certs ] || missing+=(ca-certificates)
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_clients() (
  if cmp -s package-lock.json "$installed/installed-lock.json"; then return; fi
  mkdir -p "$installed"
  cp package.json package-lock.json "$installed"
  cd "$installed"
  rm -f installed-lock.json
  # Not `npm ci`, which fails where a mirror lacks the clients' builds for other systems.
  npm install --ignore-scripts --no-audit --no-fund
  # These two scripts put a binary in place. The others compile optional add-ons.
  npm rebuild @anthropic-ai/claude-code opencode-ai
  chmod +x node_modules/@microsoft/sarif-multitool-linux/Sarif.Multitool
  cp "$OLDPWD/package-lock.json" installed-lock.json
)

install_linters() {
  python3 -m venv "$installed/venv"
  "$tools/pip" install --quiet --disable-pip-version-check -r requirements.txt
}

with_only_loopback() {
  local namespaces=(--net)
  [ "$(id -u)" = 0 ] || namespaces+=(--map-root-user)
  unshare "${namespaces[@]}" sh -c 'ip link set lo up && exec "$@"' sh "$@"
}

step "Clients and linters"
install_system_packages
install_clients
install_linters

step "Lints of the harness"
"$tools/ruff" check
"$tools/ruff" format --check
"$tools/mypy"

step "The clients and the validators"
# Outside the checkout, because clients also read the folders above a project.
scratch=$(realpath "$(mktemp -d)")
if ! with_only_loopback env PACKBOX_BINARY="$binary" SCRATCH="$scratch" \
  "$tools/python" -B -m unittest --verbose "$@"; then
  echo "Failed. The projects, requests and logs are kept in $scratch" >&2
  exit 1
fi
rm -rf "$scratch"
step "All passed"
