//! Edits of generated files: kept, merged, or reported as conflicts.

use insta::assert_snapshot;

use crate::support::{Folder, Machine};

const RULE: &str = ".claude/rules/style.md";
const LINES: &str = "one\ntwo\nthree\nfour\nfive\n";

fn installed(targets: &str) -> (Machine, Folder) {
    let machine = Machine::with_targets(targets);
    // With a file of its own, Claude Code does not share AGENTS.md.
    machine.project.write("CLAUDE.md", "Mine\n");
    let pack = machine.pack("team", &[("rules/style.md", LINES)]);
    machine.run("add ../team").succeeds();
    machine.transcript();
    (machine, pack)
}

#[test]
fn an_edit_is_kept_and_merges_with_later_changes() {
    let (machine, pack) = installed("claude-code,codex");
    for path in [RULE, "AGENTS.md"] {
        machine.project.edit(path, "one", "mine");
    }
    machine.run("sync --check").fails();
    machine.run("sync").succeeds();
    pack.edit("rules/style.md", "five", "FIVE");
    machine.run("diff").succeeds();
    machine.run("sync").succeeds();
    assert_snapshot!(machine.transcript());
    pack.edit("rules/style.md", "four", "FOUR");
    machine.run("sync").succeeds();
    for path in [RULE, "AGENTS.md"] {
        assert!(machine.project.read(path).contains("mine\ntwo\nthree\nFOUR\nFIVE\n"));
    }
}

#[test]
fn a_conflict_leaves_the_file_and_force_takes_the_packs_after_a_backup() {
    let (machine, pack) = installed("claude-code");
    machine.project.edit(RULE, "two", "mine");
    let mine = machine.project.read(RULE);
    pack.edit("rules/style.md", "two", "theirs");
    pack.write("rules/other.md", "Other\n");
    machine.run("sync").fails();
    assert!(machine.project.has(".claude/rules/other.md"));
    machine.run("sync").fails();
    assert_eq!(machine.project.read(RULE), mine);
    machine.run("sync --force").succeeds();
    assert_eq!(machine.project.read(RULE), pack.read("rules/style.md"));
    machine.run("undo").succeeds();
    assert_eq!(machine.project.read(RULE), mine);
    machine.run("sync --keep").succeeds();
    machine.run("sync").succeeds();
    assert_eq!(machine.project.read(RULE), mine);
    assert_snapshot!(machine.transcript());
}

#[test]
fn without_its_base_an_edit_is_a_conflict_and_is_not_lost() {
    let (machine, pack) = installed("claude-code");
    machine.project.edit(RULE, "one", "mine");
    machine.project.remove(".packbox/state");
    pack.edit("rules/style.md", "five", "FIVE");
    machine.run("sync").fails().says("conflict");
    assert!(machine.project.read(RULE).starts_with("mine"));
}

#[test]
fn an_edited_file_outlives_its_pack() {
    let (machine, _) = installed("claude-code");
    machine.project.edit(RULE, "one", "mine");
    machine.run("remove team").succeeds().says("stays and is yours now");
    machine.run("sync --check").succeeds();
    assert!(machine.project.read(RULE).starts_with("mine"));
}

#[test]
fn a_deleted_file_and_a_lost_mode_come_back() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    machine.run("add ../starter --yes").succeeds();
    let before = machine.project.contents();
    machine.project.remove(".mcp.json");
    machine.project.set_mode(".packbox/files/starter/hooks/branch.sh", 0o644);
    machine.run("sync --frozen").succeeds();
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn edited_keys_and_hooks_merge_and_are_not_doubled() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.starter();
    machine.run("add ../starter --yes").succeeds();
    machine.project.edit(".mcp.json", "\"type\"", "\"mine\": true, \"type\"");
    machine.project.edit(".claude/settings.json", "\"timeout\": 5", "\"timeout\": 50");
    pack.edit("mcp.json", "tracker.example", "other.example");
    pack.edit("hooks/hooks.json", "{ \"hooks\": [", "{ \"matcher\": \"startup\", \"hooks\": [");
    machine.run("sync --yes").succeeds();
    let server = &machine.project.json(".mcp.json")["mcpServers"]["tracker"];
    assert_eq!(
        (&server["mine"], &server["url"]),
        (&true.into(), &"https://other.example.com/mcp".into())
    );
    let hooks = machine.project.json(".claude/settings.json")["hooks"]["SessionStart"].clone();
    assert_eq!(hooks.as_array().unwrap().len(), 1);
    assert_eq!(
        (&hooks[0]["matcher"], &hooks[0]["hooks"][0]["timeout"]),
        (&"startup".into(), &50.into())
    );
}

#[test]
fn an_override_lasts_and_update_says_when_its_original_moves() {
    let machine = Machine::with_targets("claude-code");
    let remote = machine.remote("acme/team", &[("rules/style.md", "Theirs\n")]);
    machine.run("add acme/team").succeeds();
    machine.run("override team rules/styel.md").fails();
    machine.run("override team rules/style.md").succeeds();
    machine.project.edit(".packbox/overrides/team/rules/style.md", "Theirs", "Ours");
    machine.run("override team rules/style.md").fails();
    remote.write("rules/style.md", "Newer\n");
    machine.commit(&remote);
    machine.run("update").succeeds();
    machine.run("sync --check").succeeds();
    assert_eq!(machine.project.read(RULE), "Ours\n");
    assert_snapshot!(machine.transcript());
}

#[test]
fn diff_is_coloured_on_request_only() {
    let (machine, pack) = installed("claude-code");
    pack.edit("rules/style.md", "two", "TWO");
    machine
        .run("diff --color always")
        .succeeds()
        .says("\x1b[31m-two\x1b[0m")
        .says("\x1b[32m+TWO\x1b[0m");
    machine.run("diff").succeeds().never_says("\x1b");
}

fn hook(matcher: &str, command: &str) -> String {
    let handler = serde_json::json!({ "type": "command", "command": command, "timeout": 5 });
    serde_json::json!({ "hooks": { "PreToolUse": [{ "matcher": matcher, "hooks": [handler] }] } })
        .to_string()
}

#[test]
fn an_edited_hook_takes_a_new_command_and_still_runs_once() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.pack("team", &[("hooks/hooks.json", &hook("Bash", "old"))]);
    machine.run("add ../team --yes").succeeds();
    machine.project.edit(".claude/settings.json", "5", "60");
    pack.write("hooks/hooks.json", hook("Bash", "new"));
    machine.run("sync --yes").succeeds();
    let expected: serde_json::Value = hook("Bash", "new").replace('5', "60").parse().unwrap();
    assert_eq!(machine.project.json(".claude/settings.json"), expected);
}

#[test]
fn a_users_hook_with_the_same_matcher_is_not_taken_for_an_edit() {
    let machine = Machine::with_targets("claude-code");
    let matcher = "Edit|Write|MultiEdit|NotebookEdit";
    machine.pack("team", &[("hooks/hooks.json", &hook(matcher, "packs"))]);
    machine.run("add ../team --yes").succeeds();
    machine.project.write(".claude/settings.json", hook(matcher, "mine"));
    machine.run("sync --force").succeeds();
    let settings = machine.project.read(".claude/settings.json");
    assert!(settings.contains("mine") && settings.contains("packs"), "{settings}");
}

#[test]
fn a_forced_removal_says_that_it_takes_an_edit_along() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write(".packbox/rules/a.md", "Rule\n");
    machine.run("sync").succeeds();
    machine.project.write(".claude/rules/a.md", "Edited\n");
    machine.project.remove(".packbox/rules");
    machine.run("sync --force").succeeds().says("a.md is removed, and your edit with it");
}

#[test]
fn a_long_file_rewritten_by_hand_is_a_conflict_with_both_sides() {
    let machine = Machine::with_targets("claude-code");
    let lines = |word: &str| (0..30_000).map(|n| format!("{word} {n}\n")).collect::<String>();
    machine.project.write(".packbox/rules/a.md", lines("first"));
    machine.run("sync").succeeds();
    machine.project.write(".claude/rules/a.md", lines("mine"));
    machine.project.write(".packbox/rules/a.md", lines("second"));
    machine.run("sync").fails().says("-mine 29999\n").says("+second 29999\n");
}
