# List the tasks
default:
    @just --list

# Run the tests, or those whose name has FILTER
test *FILTER:
    cargo test --workspace {{ FILTER }}

# Check formatting and lints
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Format the code
format:
    cargo fmt --all

# Accept changed transcripts; read the diff afterwards
snapshots:
    INSTA_UPDATE=always cargo test --test e2e

# Rebuild the committed components, after a change to wit/, packs-sdk/, adapters/ or a pack's script
components:
    scripts/build-components.sh

# Rebuild the committed shell, after a change to packs/shell/
shell:
    scripts/build-shell.sh

# Install the example pack into a scratch project
demo:
    cargo run -- -C "$(mktemp -d)" add "$PWD/examples/starter" --target claude-code,codex,cursor --yes

# Fuzz one parser: frontmatter, markers, paths or keys
fuzz TARGET SECONDS="300":
    scripts/fuzz.sh {{ TARGET }} {{ SECONDS }}

# Build the examples in all three languages, and run their fixtures
examples:
    cargo build
    scripts/test-examples.sh target/debug/packbox

# Run the real coding clients on Packbox's output, or those tests that `-k PATTERN` picks
test-clients *ARGUMENTS:
    cargo build
    scripts/test-clients.sh target/debug/packbox {{ ARGUMENTS }}

# Run all that CI runs
ci:
    .ci/run
