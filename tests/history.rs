//! `undo`, `reset` and `cleanup`.

use crate::support::{ALL_TARGETS, Machine};

#[test]
fn undo_walks_back_through_every_run() {
    let machine = Machine::new();
    let pack = machine.starter();
    machine.project.write("AGENTS.md", "Mine\n");
    let mut states = Vec::new();
    for line in [
        "init --target codex",
        "add ../starter --yes",
        "target add cursor",
        "sync",
        "remove starter",
    ] {
        states.push(machine.project.contents());
        pack.edit("rules/commits.md", "Write", "Write,");
        machine.run(line).succeeds();
    }
    while let Some(state) = states.pop() {
        machine.run("undo --dry-run").succeeds();
        machine.run("undo").succeeds();
        assert_eq!(machine.project.contents(), state);
    }
    machine.run("undo").fails().says("nothing to undo");
}

#[test]
fn undo_keeps_later_edits_or_refuses() {
    let machine = Machine::with_targets("codex");
    machine.pack("team", &[("rules/a.md", "The rule\n"), ("skills/s/SKILL.md", "Skill\n")]);
    machine.project.write("AGENTS.md", "Title\n\nMine\n");
    machine.run("add ../team").succeeds();
    machine.project.edit("AGENTS.md", "Title", "Better title");
    machine.project.edit(".agents/skills/s/SKILL.md", "Skill", "Edited");
    let edited = machine.project.contents();
    machine.run("undo").fails().says("SKILL.md has changed since `add ../team`");
    assert_eq!(machine.project.contents(), edited);
    machine.run("undo --force").succeeds();
    assert_eq!(
        machine.project.tool_files(),
        [("AGENTS.md".into(), "Better title\n\nMine\n".into())].into()
    );
    let backups = machine.project.folder(".packbox/state/runs/3").contents();
    assert!(
        backups.iter().any(|(name, text)| name.ends_with("-SKILL.md") && text.contains("Edited"))
    );
}

#[test]
fn reset_needs_no_source_and_keeps_the_projects_own() {
    let machine = Machine::with_targets(ALL_TARGETS);
    let pack = machine.starter();
    machine.project.write(".packbox/rules/own.md", "Own\n");
    let before = machine.project.tool_files();
    machine.run("add ../starter --yes").succeeds();
    let installed = machine.project.contents();
    let away = machine.scratch.path.join("away");
    std::fs::rename(&pack.path, &away).unwrap();
    machine.run("reset").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    std::fs::rename(&away, &pack.path).unwrap();
    machine.run("sync").succeeds();
    assert_eq!(machine.project.contents(), installed);
}

#[test]
fn cleanup_deletes_old_backups_and_merging_still_works() {
    let machine = Machine::with_targets("claude-code");
    for version in ["1", "2", "3"] {
        machine.project.write(".packbox/rules/a.md", format!("top\n\n{version}\n"));
        machine.run("sync").succeeds();
    }
    machine.run("cleanup --keep 1").fails().says("--yes");
    machine.run("cleanup --keep 1 --yes").succeeds().says("the backups of 3 runs");
    machine.run("undo").succeeds();
    machine.run("undo").fails();
    machine.run("cleanup --keep 0 --yes").succeeds();
    assert_eq!(machine.project.list(".packbox/state/runs"), [""; 0]);
    assert_eq!(machine.project.read(".packbox/state/bases-v1").lines().count(), 1);
    machine.project.edit(".claude/rules/a.md", "top", "mine");
    machine.run("sync").succeeds();
    assert_eq!(machine.project.read(".claude/rules/a.md"), "mine\n\n3\n");
}

#[test]
fn state_that_came_with_a_repository_is_not_obeyed() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write(".packbox/rules/a.md", "A\n");
    machine.run("sync").succeeds();
    machine.git(&machine.project, "add --force .packbox/state");
    let clone = machine.teammate("");
    assert!(clone.has(".packbox/state/runs/2/done"));
    machine.run_in(&clone, "undo").fails().says("nothing to undo");
}

#[test]
fn undo_keeps_what_was_added_right_beside_its_edits() {
    let machine = Machine::with_targets(ALL_TARGETS);
    machine.pack("team", &[("rules/a.md", "Rule\n"), ("mcp.json", r#"{"db": {"command": "a"}}"#)]);
    machine.project.write("AGENTS.md", "Mine\n");
    machine.run("add ../team --yes").succeeds();
    machine.project.write("AGENTS.md", machine.project.read("AGENTS.md") + "Later\n");
    machine.project.edit(".mcp.json", r#""db":"#, r#""mine": {"command": "b"}, "db":"#);
    machine.run("undo").succeeds();
    assert_eq!(
        machine.project.read("AGENTS.md").split_whitespace().collect::<String>(),
        "MineLater"
    );
    let left = serde_json::json!({ "mcpServers": { "mine": { "command": "b" } } });
    assert_eq!(machine.project.json(".mcp.json"), left);
}

#[test]
fn a_backup_does_not_change_with_another_name_of_its_file() {
    let machine = Machine::with_targets("codex");
    machine.project.write_all(&[("AGENTS.md", "Mine\n"), (".packbox/rules/a.md", "Rule\n")]);
    let twin = machine.scratch.path.join("twin");
    std::fs::hard_link(machine.project.path.join("AGENTS.md"), &twin).unwrap();
    machine.run("sync").succeeds();
    std::fs::write(twin, "Changed in place\n").unwrap();
    machine.run("undo").succeeds();
    assert_eq!(machine.project.read("AGENTS.md"), "Mine\n");
}
