//! The JSON Schema, which editors use, has to say what the parser does.

use serde_json::Value;

use super::*;

const HEADER: &str = "schemaVersion: 1\nidentifier: a\ndisplayName: A\ndescription: A\n";

/// Whether the parser, and the schema, find nothing to say.
fn verdicts(text: &str) -> [bool; 2] {
    let schema = serde_json::from_str(include_str!("../../schemas/techpack.schema.json")).unwrap();
    let value: Value = serde_yaml::from_str(text).unwrap();
    let parsed = Techpack::parse(FILE, text);
    [parsed.is_ok_and(|it| it.unknown_keys.is_empty()), jsonschema::is_valid(&schema, &value)]
}

fn component(keys: &str) -> String {
    format!("components: [{{ id: a, description: A, {keys} }}]")
}

fn check(keys: &str) -> String {
    format!("supplementaryDoctorChecks: [{{ name: A, {keys} }}]")
}

#[test]
fn both_accept_every_key() {
    let documented = include_str!("../../docs/techpacks.md").split("```yaml\n").nth(1).unwrap();
    assert_eq!(verdicts(documented.split("```").next().unwrap()), [true; 2]);
    for body in [
        "author: A\nminMCSVersion: 2026.1\nignore: docs/\nscopes: [project]\ncomponents:".to_owned(),
        "configureProject: { script: a }\nscript: { component: a, read: b, hooks: [c], check: true }".into(),
        "templates: [{ sectionIdentifier: a, contentFile: b, placeholders: [c], dependencies: d }]".into(),
        "prompts: [{ key: A, type: select, label: B, default: 1, options: [{ value: 1, label: C }] }]".into(),
        "prompts: [{ key: A, type: script, scriptCommand: b, detectPattern: c, secret: false }]".into(),
        component("displayName: A, type: skill, isRequired: true, shell: a, shellInteractive: true"),
        component("mcp: { name: a, command: b, args: [1], env: { A: 1 }, scope: user }"),
        component("plugin: a@pack, pluginSource: b, dependencies: [c], doctorChecks: []"),
        component("hook: { source: a, destination: b }, hookEvent: Stop, hookMatcher: c, hookTimeout: 1"),
        component("gitignore: a, hookEvent: Stop, hookAsync: true, hookStatusMessage: b, hookInterpreter: c"),
        component("installAction: { type: brewInstall, package: a }"),
        component("installAction: { type: mcpServer, name: a, transport: http, url: b }"),
        component("installAction: { type: plugin, name: a }"),
        component("installAction: { type: shellCommand, command: a, interactive: true }"),
        component("installAction: { type: copyPackFile, source: a, destination: b, fileType: agent }"),
        component("installAction: { type: settingsFile, source: a }"),
        component("installAction: { type: gitignoreEntries, entries: [a] }"),
        component("installAction: { type: settingsMerge }"),
        check("type: commandExists, section: B, command: a, args: [b], fixCommand: c, fixScript: d"),
        check("type: fileContains, path: a, pattern: b, scope: project, isOptional: true"),
        check("type: hookEventExists, event: Stop, matcher: a"),
        check("type: settingsKeyEquals, keyPath: a, expectedValue: true"),
    ] {
        assert_eq!(verdicts(&format!("{HEADER}{body}")), [true; 2], "{body}");
    }
}

#[test]
fn both_object_to_mistakes() {
    for body in [
        "version: 1".to_owned(),
        "configureProject: {}".into(),
        "templates: [{ sectionIdentifier: a }]".into(),
        "prompts: [{ key: A, type: text }]".into(),
        component("type: skill"),
        component("type: generic, brew: a"),
        component("mcp: { name: a }"),
        component("skill: { source: a }"),
        component("skill: { source: a, destination: b, mode: c }"),
        component("brew: a, hookMatcher: b"),
        component("brew: a, hookEvent: Stop, hookTimeout: 0"),
        component("installAction: { type: copyPackFile, source: a }"),
        check("type: fileContains, path: a"),
        check("type: exists, path: a"),
    ] {
        assert_eq!(verdicts(&format!("{HEADER}{body}")), [false; 2], "{body}");
    }
}
