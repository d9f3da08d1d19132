//! The JSON Schema, which editors use, has to say what the parser does.

use serde_json::Value;

use super::*;

const DIGEST: &str = "abababababababababababababababababababababababababababababababab";

fn schema() -> Value {
    serde_json::from_str(include_str!("../../schemas/packbox.schema.json")).unwrap()
}

#[track_caller]
fn check(is_good: bool, samples: &[&str]) {
    let validator = jsonschema::validator_for(&schema()).unwrap();
    for sample in samples {
        let parsed = Manifest::parse(FILE, sample.as_bytes());
        assert_eq!(parsed.is_ok(), is_good, "the parser, on {sample}: {parsed:?}");
        let value: Value = serde_yaml::from_str(sample).unwrap();
        assert_eq!(validator.is_valid(&value), is_good, "the schema, on {sample}");
    }
}

#[test]
fn both_accept_what_people_write() {
    let documented = include_str!("../../docs/projects.md").split("```yaml\n").nth(1).unwrap();
    check(
        true,
        &[
            documented.split("```").next().unwrap(),
            "version: 1",
            "version: '1'\ntargets: codex, cursor",
            "targets:\npacks:\nadapters:",
            "packs: [./a, { source: b/c, ref: 1.10, path: d, folder: e, name: f }]",
            "packs: [{ source: a, ref: null, only: 'x, y', exclude: [z, 404], values: null }]",
            "packs: [{ source: a, values: { PORT: 8080, ON: true, NAME: x, EMPTY: null } }]",
            &format!("adapters: [a.wasm, {{ source: b, sha256: {DIGEST}, replaces: [codex] }}]"),
            &format!("adapters: [{{ source: b, ref: v1, path: c, sha256: 'sha256:{DIGEST}' }}]"),
        ],
    );
}

#[test]
fn both_refuse_mistakes() {
    check(
        false,
        &[
            "[claude-code]",
            "version: 2",
            "version: 0",
            "version: one",
            "target: [codex]",
            "targets: { codex: true }",
            "targets: [[codex]]",
            "targets: 3",
            "packs: ./a",
            "packs: [3]",
            "packs: [{ ref: v1 }]",
            "packs: [{ source: [a] }]",
            "packs: [{ source: a, branch: main }]",
            "packs: [{ source: a, only: { x: y } }]",
            "packs: [{ source: a, values: [x] }]",
            "packs: [{ source: a, values: { KEY: [x] } }]",
            "adapters: [{ source: a, sha256: abc }]",
            "adapters: [{ source: a, values: {} }]",
        ],
    );
}

/// The parser lists its keys when it meets one that it does not know.
#[test]
fn both_know_the_same_keys() {
    for (sample, pointer) in [
        ("x: y", "/properties"),
        ("packs: [{ x: y }]", "/definitions/pack/properties"),
        ("adapters: [{ x: y }]", "/definitions/adapter/properties"),
    ] {
        let error = Manifest::parse(FILE, sample.as_bytes()).unwrap_err().to_string();
        let (_, expected) = error.split_once("expected").unwrap();
        let schema = schema();
        let described = schema.pointer(pointer).unwrap().as_object().unwrap().keys();
        assert_eq!(
            Vec::from_iter(expected.split('`').skip(1).step_by(2)),
            Vec::from_iter(described)
        );
    }
}
