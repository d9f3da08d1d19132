schemaVersion: 1
identifier: stack
displayName: Stack
description: Rules that fit the languages, frameworks and commands that the project has.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  read: ["**"]
  write: [docs/architecture.md, docs/development.md]
  configure: true
  check: true
  commands:
    scan: Show what was found, with the evidence; --json for programs
    suggest: List the built-in packs that fit this project
