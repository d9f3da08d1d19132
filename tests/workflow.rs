//! The everyday commands, as whole transcripts.

use insta::assert_snapshot;

use crate::support::{ALL_TARGETS, Machine, Terminal};

#[test]
fn a_pack_is_added_checked_and_removed() {
    let machine = Machine::new();
    machine.starter();
    machine.run(&format!("init --target {ALL_TARGETS}")).succeeds();
    machine.run("add ../starter --dry-run").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
    machine.run("add ../starter --yes").succeeds();
    machine.run("sync --check").succeeds();
    machine.run("status").succeeds();
    machine.run("why .claude/settings.json").succeeds();
    machine.run("remove starter").succeeds();
    assert_snapshot!(machine.transcript());
    assert_eq!(
        machine.git(&machine.project, "status --porcelain"),
        "?? packbox.lock\n?? packbox.yaml\n"
    );
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn every_kind_reaches_every_target_in_its_dialect() {
    let machine = Machine::new();
    machine.starter();
    machine.run(&format!("add ../starter --target {ALL_TARGETS} --yes")).succeeds();
    let files = machine.project.contents().into_iter().filter(|(_, text)| !text.is_empty());
    assert_snapshot!(files.map(|(path, text)| format!("==> {path}\n{text}\n")).collect::<String>());
}

#[test]
fn a_second_sync_writes_nothing_even_after_the_folder_is_renamed() {
    let machine = Machine::with_targets(ALL_TARGETS);
    machine.starter();
    machine.run("add ../starter --yes").succeeds();
    std::fs::rename(&machine.project.path, machine.scratch.path.join("moved")).unwrap();
    let moved = machine.scratch.folder("moved");
    let stamps = moved.stamps();
    machine.run_in(&moved, "").succeeds().says("Up to date.");
    machine.run_in(&machine.scratch, "sync moved --frozen").succeeds();
    machine.run_in(&moved.folder(".claude/rules"), "sync").succeeds();
    assert_eq!(moved.stamps(), stamps);
}

#[test]
fn targets_come_and_go_with_their_files() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write(".packbox/skills/deploy/SKILL.md", "Deploy it.\n");
    machine.run("sync").succeeds();
    let with_one = machine.project.contents();
    machine.run("target add cursor codex").succeeds();
    machine.run("target list").succeeds();
    machine.run("target remove claude-code codex").succeeds();
    assert!(
        machine.project.has(".cursor/skills/deploy/SKILL.md") && !machine.project.has(".claude")
    );
    machine.run("target add claude-code").succeeds();
    machine.run("target remove cursor").succeeds();
    assert_snapshot!(machine.transcript());
    assert_eq!(machine.project.contents(), with_one);
}

#[test]
fn init_finds_the_tools_in_use() {
    let machine = Machine::new();
    machine.run("init").fails();
    machine.project.write_all(&[("CLAUDE.md", "Mine\n"), (".cursorignore", ""), ("AGENTS.md", "")]);
    machine.run("init").succeeds();
    machine.run("init").fails();
    assert_snapshot!(machine.transcript());
    assert_eq!(
        machine.project.read("packbox.yaml"),
        "version: 1\ntargets: [claude-code, cursor]\n"
    );
}

#[test]
fn init_asks_when_it_finds_no_tool() {
    let machine = Machine::new();
    Terminal::run(&machine, "init")
        .sees("Which tools do you use?")
        .sees("Aider")
        .types("\x1b[B \r")
        .exits_with(0);
    assert_eq!(machine.project.read("packbox.yaml"), "version: 1\ntargets: [aider]\n");
}

#[test]
fn the_manifest_keeps_its_comments_and_layout() {
    let machine = Machine::new();
    machine.pack("one", &[("rules/a.md", "A")]);
    machine.pack("two", &[("rules/b.md", "B")]);
    let manifest = "# Ours\r\ntargets:\r\n    - cursor # why\r\n\r\npacks:\r\n    # first\r\n    - ../one\r\n\r\nversion: 1\r\n";
    machine.project.write("packbox.yaml", manifest);
    for line in ["add ../two --set A=1", "target add codex", "remove two", "target remove codex"] {
        machine.run(line).succeeds();
    }
    assert_eq!(machine.project.read("packbox.yaml"), manifest);
}

#[test]
fn an_item_may_name_its_targets_and_carry_keys_for_one() {
    let machine = Machine::with_targets(ALL_TARGETS);
    machine.project.write_all(&[
        (".packbox/rules/one.md", "---\ntargets: cursor\n---\nOnly Cursor.\n"),
        (".packbox/agents/two.md", "---\nclaude-code:\n  color: red\n---\nHelp.\n"),
        (".packbox/settings.json", r#"{"codex": {"sandbox_mode": "read-only"}}"#),
    ]);
    machine.run("sync").succeeds();
    assert!(machine.project.has(".cursor/rules/one.mdc") && !machine.project.has(".claude/rules"));
    assert!(machine.project.read(".claude/agents/two.md").contains("red"));
    assert!(!machine.project.read(".codex/agents/two.toml").contains("red"));
    assert_eq!(machine.project.read(".codex/config.toml"), "sandbox_mode = \"read-only\"\n");
    assert!(!machine.project.has(".claude/settings.json"));
}

#[test]
fn json_output_is_one_document_for_results_and_errors() {
    let machine = Machine::with_targets("cursor");
    machine.project.write(".packbox/rules/a.md", "A\n");
    for line in
        ["sync --check", "diff", "sync", "status", "why .cursor", "target list", "remove nothing"]
    {
        assert!(machine.run(&format!("{line} --json")).json().is_object());
    }
    assert_snapshot!(machine.transcript());
}

#[test]
fn the_global_scope_writes_to_the_home_folder() {
    let machine = Machine::new();
    machine.starter();
    machine.home.write(".claude.json", "{\"mine\": 1}");
    machine.run("add ../starter --global --target claude-code --yes").succeeds();
    assert_eq!(machine.home.json(".claude.json")["mcpServers"]["tracker"]["type"], "http");
    assert!(machine.home.read(".claude/settings.json").contains("$HOME/.packbox/files/starter"));
    machine.run("doctor --global").succeeds();
    machine.run("remove starter --global").succeeds();
    assert_eq!(machine.home.read(".claude.json"), "{\"mine\": 1}");
    assert!(!machine.home.has(".claude") && !machine.home.has(".packbox"));
    assert_eq!(machine.project.contents(), [].into());
}

#[test]
fn watch_syncs_after_each_change_and_outlives_an_error() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.pack("team", &[("rules/a.md", "First\n")]);
    machine.run("add ../team").succeeds();
    let mut watch = Terminal::run(&machine, "sync --watch");
    watch.sees("Watching");
    pack.write("rules/a.md", "Second\n");
    watch.sees("updated 1 rule").sees("Watching");
    machine.project.write(".packbox/mcp.json", "{");
    watch.sees(".packbox/mcp.json:1").sees("Watching");
    machine.project.write_all(&[(".packbox/rules/b.md", "Own\n"), (".packbox/mcp.json", "{}")]);
    watch.sees("added 1 rule");
    assert_eq!(machine.project.read(".claude/rules/a.md"), "Second\n");
    let away = machine.scratch.path.join("away");
    std::fs::rename(&pack.path, &away).unwrap();
    watch.sees("error").sees("Watching");
    machine.scratch.write("away/rules/a.md", "Third\n");
    std::fs::rename(&away, &pack.path).unwrap();
    watch.sees("updated 1 rule");
}
