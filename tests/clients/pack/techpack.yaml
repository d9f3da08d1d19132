schemaVersion: 1
script:
  # The tests put the puppet script here.
  component: script.wasm
  hooks: [sandboxed]
