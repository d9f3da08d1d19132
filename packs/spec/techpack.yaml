schemaVersion: 1
identifier: spec
displayName: Spec
description: Spec-first delivery, with gates that are code and ask for evidence.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  read: ["**"]
  write: [specs/*.md]
  configure: true
  check: true
  hooks: [remind, before-tool, stop]
  commands:
    new: Start a spec
    lint: Check the structure and coverage of specs
    advance: Move a spec to its next stage, if the evidence is there
    status: Show each active spec, and what its next gate lacks
    board: Show stories and tasks; tick, start, pause or archive one
    graph: Draw imports as Mermaid, or list the files that a change affects
  # The project's test command is looked up here by its text.
  programs:
    given: __TEST_COMMAND__
    bun run test: bun run test
    cargo nextest run: cargo nextest run
    cargo nextest run --workspace: cargo nextest run --workspace
    cargo test: cargo test
    cargo test --workspace: cargo test --workspace
    go test ./...: go test ./...
    just test: just test
    make test: make test
    npm run test: npm run test
    pnpm run test: pnpm run test
    poetry run pytest: poetry run pytest
    pytest: pytest
    python3 -m unittest: python3 -m unittest
    python3 -m unittest discover -s tests: python3 -m unittest discover -s tests
    python3 manage.py test: python3 manage.py test
    uv run pytest: uv run pytest
    uv run python manage.py test: uv run python manage.py test
    yarn run test: yarn run test
