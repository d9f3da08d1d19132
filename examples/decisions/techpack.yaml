schemaVersion: 1
identifier: decisions
displayName: Decisions
description: Keeps a numbered record of each design decision.

script:
  component: script.wasm
  # Users approve these globs, and the script can reach nothing else.
  read: [docs/decisions/*.md, docs/adr/*.md]
  write: [docs/decisions/*.md, docs/adr/*.md, CONTRIBUTING.md]
  configure: true
  check: true
  commands:
    new: Start the next record, with the arguments as its title

prompts:
  - key: FOLDER
    type: script
    label: Folder of the records
  - key: STATUS
    type: input
    label: Status of a new record
    default: Proposed
