//! What Packbox renders for a tool reads back as items that render the same.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::Machine;

/// Settings stay where they are, so the keys around them may change places.
fn meaning(path: &str, text: &str) -> Value {
    match path {
        ".codex/config.toml" => Value::from_iter(BTreeSet::from_iter(text.trim().split("\n\n"))),
        _ => serde_json::from_str(text).unwrap_or(text.into()),
    }
}

fn renders_the_same_after_an_import(target: &str) {
    let machine = Machine::with_targets(target);
    let (project, pack) = (&machine.project, machine.starter());
    pack.write_all(&[
        ("rules/queries.md", "---\ndescription: For SQL\nalwaysApply: false\n---\nNo stars.\n"),
        ("commands/git/log.md", "---\ndescription: Logs\n---\nShow $0 and !`git log $ARGUMENTS`\n"),
        (
            "skills/ship/SKILL.md",
            "---\ndescription: Ships\ndisable-model-invocation: true\n---\nGo.\n",
        ),
        (
            "hooks/hooks.json",
            r#"{"PreToolUse": [{"matcher": "Bash", "command": "guard 'a b'", "timeout": 5}]}"#,
        ),
    ]);
    // Sections and files are named after their pack, so this one is the project's own from the start.
    project.remove(".packbox");
    std::fs::rename(&pack.path, project.path.join(".packbox")).unwrap();
    machine.run("sync").succeeds();
    [".packbox", "packbox.yaml", "packbox.lock"].iter().for_each(|path| project.remove(path));
    let rendered = project.tool_files();

    machine.run(&format!("import --yes --target {target}")).succeeds().never_says("differs");
    machine.run("sync --check").succeeds();
    let mut again = project.tool_files();
    again.retain(|path, _| !path.starts_with(".packbox"));
    for path in rendered.keys().chain(again.keys()) {
        let [before, after] =
            [&rendered, &again].map(|it| it.get(path).map(|text| meaning(path, text)));
        assert_eq!(before, after, "{path}");
    }
    for path in [
        "rules/commits.md",
        "rules/tests.md",
        "skills/release-notes/scripts/changes.sh",
        "agents/reviewer.md",
        "commands/explain.md",
        "hooks/hooks.json",
        "mcp.json",
    ] {
        assert!(project.has(&format!(".packbox/{path}")), "{path}");
    }
}

#[test]
fn claude_code() {
    renders_the_same_after_an_import("claude-code");
}

#[test]
fn codex() {
    renders_the_same_after_an_import("codex");
}

#[test]
fn copilot() {
    renders_the_same_after_an_import("copilot");
}

#[test]
fn cursor() {
    renders_the_same_after_an_import("cursor");
}

#[test]
fn gemini() {
    renders_the_same_after_an_import("gemini");
}

#[test]
fn opencode() {
    renders_the_same_after_an_import("opencode");
}
