schemaVersion: 1
identifier: guardrails
displayName: Guardrails
description: Sandboxed hooks that keep secrets, lock files, generated files and checks safe from a model.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  read: ["**"]
  configure: true
  hooks: [prompt, before-tool, after-edit]
