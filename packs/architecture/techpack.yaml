schemaVersion: 1
identifier: architecture
displayName: Architecture
description: Numbered architecture documents from templates, traced from requirements to designs and tests.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  read: ["**"]
  write: [docs/architecture/*.md]
  check: true
  hooks: [name]
  commands:
    new: Start a document, or its next version, from its template
    id: Print the next id and version for a type of document
    trace: Follow each requirement to its designs and tests
