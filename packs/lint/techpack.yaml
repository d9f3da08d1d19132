schemaVersion: 1
identifier: lint
displayName: Lint
description: Seeds strict linter settings, and formats and lints each file that a model edits.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  read: ["**"]
  write:
    - "**/{eslint.config.mjs,prettier.config.mjs,ruff.toml,mypy.ini,.golangci.yml,clippy.toml,rustfmt.toml,.sqlfluff}"
  configure: true
  check: true
  hooks: [after-edit]
  programs:
    biome: biome check --write --reporter github --no-errors-on-unmatched {file}
    clippy: cargo clippy --quiet --all-targets --message-format short
    clippy-strict: cargo clippy --quiet --all-targets --message-format short -- -W clippy::pedantic -W clippy::unwrap_used
    # A `let` is often written one edit before it is assigned again.
    eslint: eslint --fix --fix-type layout --format json {file}
    gofmt: gofmt -w {file}
    golangci-lint: golangci-lint run --output.text.print-issued-lines=false .
    mypy: mypy --no-pretty --no-error-summary --follow-imports silent {file}
    prettier: prettier --write --ignore-unknown --log-level warn {file}
    ruff: ruff check --force-exclude --output-format concise {file}
    # An import is often written one edit before its use.
    ruff-fix: ruff check --force-exclude --fix-only --unfixable F401 {file}
    ruff-format: ruff format --force-exclude {file}
    rustfmt-2018: rustfmt --edition 2018 {file}
    rustfmt-2021: rustfmt --edition 2021 {file}
    rustfmt-2024: rustfmt --edition 2024 {file}
    sqlfluff: sqlfluff lint --format json {file}
    sqlfluff-format: sqlfluff format {file}
