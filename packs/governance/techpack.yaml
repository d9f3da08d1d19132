schemaVersion: 1
identifier: governance
displayName: Governance
description: Scores a project's engineering practice on evidence, and seeds what it lacks.
license: MIT OR Apache-2.0
scopes: [project]

script:
  component: script.wasm
  # A file that is named like a secret has to be listed by itself.
  read: ["**", .env.example, .env.sample]
  write:
    - "**/{Dockerfile,.dockerignore}"
    - "**/{env,config,settings_from_env,logger,logging_setup,logging,health,route,+server}.{js,mjs,ts,py,go,rs}"
    - "**/{smoke.test.mjs,test_smoke.py,smoke_test.go,smoke.rs}"
    - .github/workflows/ci.yml
    - .githooks/pre-commit
    - docs/context/*.md
  check: true
  commands:
    audit: Score the project against the policies
    add: Seed docker, ci, tests, logging, env, health or hooks
    anchor: Keep the decision record of a feature
