//! Several checkouts and branches of one project, with generated files committed or ignored.

use crate::support::{Folder, Machine, Run};

const RULE: &str = ".claude/rules/a.md";
const TEXT: &str = "One\n\nTwo\n\nThree\n";

/// A project with a rule and a server of its own, and a synced clone of it.
fn two_checkouts(ignored: &str) -> (Machine, Folder) {
    let machine = Machine::with_targets("claude-code");
    machine.project.write_all(&[
        (".gitignore", ignored),
        (".packbox/rules/a.md", TEXT),
        (".packbox/mcp.json", r#"{"db": {"command": "teams"}}"#),
    ]);
    machine.run("sync").succeeds();
    machine.commit(&machine.project);
    machine.git(&machine.scratch, "clone --quiet project clone");
    let clone = machine.scratch.folder("clone");
    (machine, clone)
}

fn hand_over(machine: &Machine, clone: &Folder) {
    machine.run("sync").succeeds();
    machine.commit(&machine.project);
    machine.git(clone, "pull --quiet");
}

#[test]
fn an_edit_after_a_pull_is_based_on_what_was_pulled() {
    let (machine, clone) = two_checkouts("");
    machine.run_in(&clone, "sync").succeeds();
    machine.project.edit(".packbox/rules/a.md", "Two", "Second");
    hand_over(&machine, &clone);
    clone.edit(RULE, "Second", "Mine");
    machine.run_in(&clone, "sync --frozen").succeeds().says("the edit is kept");
    assert!(clone.read(RULE).contains("Mine"));
}

#[test]
fn a_committed_file_that_no_lock_claims_is_not_deleted() {
    let (machine, clone) = two_checkouts("");
    machine.run_in(&clone, "sync").succeeds();
    let text = machine.project.read(RULE);
    machine.project.remove(".packbox/rules");
    machine.run("sync").succeeds();
    machine.project.write(RULE, &text);
    hand_over(&machine, &clone);
    machine.run_in(&clone, "sync --force").succeeds();
    assert_eq!(clone.read(RULE), text);
}

#[test]
fn ignored_files_follow_a_pull() {
    let (machine, clone) = two_checkouts(".claude\n.mcp.json\n");
    machine.run_in(&clone, "sync").succeeds();
    machine.project.remove(".packbox/mcp.json");
    machine.project.edit(".packbox/rules/a.md", "Two", "Second");
    hand_over(&machine, &clone);
    machine.run_in(&clone, "sync --frozen").succeeds();
    assert_eq!(clone.tool_files(), machine.project.tool_files());
}

#[test]
fn the_lock_does_not_claim_a_teammates_ignored_files_and_they_do_not_change_it() {
    let (machine, clone) = two_checkouts(".claude\n.mcp.json\n");
    clone.write_all(&[
        (RULE, "Mine\n"),
        (".mcp.json", r#"{"mcpServers":{"db":{"command":"teams"}}}"#),
    ]);
    let before = clone.tool_files();
    for line in ["sync --frozen", "sync --force", "sync --check"] {
        machine.run_in(&clone, line).succeeds().says("a.md is yours");
        assert_eq!(machine.git(&clone, "status --porcelain"), "");
        if line == "sync --frozen" {
            machine.run_in(&clone, "why .mcp.json").fails().says("owns nothing");
            machine.run_in(&clone, "reset --dry-run").succeeds().never_says(".mcp.json");
        }
    }
    assert_eq!(clone.tool_files(), before);
}

#[test]
fn the_authors_ignored_files_do_not_change_the_lock_for_others() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write_all(&[
        (".gitignore", ".mcp.json\n*.swp\n"),
        (".mcp.json", r#"{"mcpServers": {"db": {"command": "mine"}}}"#),
        (".packbox/mcp.json", r#"{"db": {"command": "teams"}}"#),
        (".packbox/skills/s/SKILL.md", "S\n"),
        (".packbox/skills/s/.SKILL.md.swp", "Open in an editor"),
    ]);
    machine.run("sync").succeeds().says("is yours");
    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --frozen").succeeds();
    assert_eq!(clone.json(".mcp.json")["mcpServers"]["db"]["command"], "teams");
}

#[test]
fn a_committed_key_of_the_users_stays_theirs_in_every_clone() {
    let machine = Machine::with_targets("claude-code");
    let deny = r#"{"permissions": {"deny": ["Bash(rm *)"]}}"#;
    machine.project.write_all(&[(".claude/settings.json", deny), (".packbox/settings.json", deny)]);
    machine.run("sync").succeeds();
    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --frozen").succeeds();
    machine.run_in(&clone, "reset").succeeds();
    assert_eq!(clone.read(".claude/settings.json"), deny);
}

#[test]
fn one_persons_conflict_does_not_take_the_lock_back() {
    let (machine, clone) = two_checkouts(".claude\n");
    machine.run_in(&clone, "sync").succeeds();
    clone.edit(RULE, "Two", "Mine");
    machine.project.edit(".packbox/rules/a.md", "Two", "Second");
    hand_over(&machine, &clone);
    for _ in 0..2 {
        machine.run_in(&clone, "sync").fails().says("conflict: ");
        assert_eq!(machine.git(&clone, "status --porcelain"), "");
    }
}

#[test]
fn a_script_checked_out_with_crlf_is_made_to_run_again() {
    let machine = Machine::with_targets("claude-code");
    let script = "#!/bin/sh\necho ready\n";
    machine.remote("acme/team", &[("skills/s/SKILL.md", "S\n"), ("skills/s/run.sh", script)]);
    machine.run("add acme/team --yes").succeeds();
    let clone = machine.teammate("--config core.autocrlf=true");
    machine.run_in(&clone, "sync --frozen").succeeds().says("1 updated");
    assert_eq!(clone.read(".claude/skills/s/run.sh"), script);
}

#[test]
fn undo_does_not_reach_across_branches() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("rules/a.md", TEXT)]);
    machine.project.write(".gitignore", ".claude\n");
    machine.commit(&machine.project);
    machine.git(&machine.project, "switch --quiet --create feature");
    machine.run("add ../team").succeeds();
    machine.commit(&machine.project);
    machine.git(&machine.project, "switch --quiet main");
    machine.run("undo").fails().says("packbox.lock has changed since `add ../team`");
    machine.git(&machine.project, "switch --quiet feature");
    machine.run("undo").succeeds();
}

#[test]
fn a_manifest_that_git_could_not_merge_says_so() {
    let machine = Machine::new();
    let text = "version: 1\n<<<<<<< HEAD\ntargets: [codex]\n=======\ntargets: []\n>>>>>>> main\n";
    machine.project.write("packbox.yaml", text);
    machine.run("sync").fails().says("packbox.yaml:2: git left a merge conflict here");
}

#[test]
fn output_that_was_stashed_or_copied_is_still_removed_with_its_pack() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    machine.commit(&machine.project);
    machine.run("add ../starter --yes").succeeds();
    machine.git(&machine.project, "stash --quiet --include-untracked");
    machine.run("sync").succeeds();
    machine.git(&machine.project, "stash pop --quiet");
    machine.run("remove starter").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());

    machine.project.write(".gitignore", ".claude\n");
    machine.run("add ../starter --yes").succeeds();
    let clone = machine.teammate("");
    Run::of(machine.command("cp", &clone).args(["-Rp", "../project/.claude", "."])).succeeds();
    machine.run_in(&clone, "remove starter").succeeds();
    assert_eq!(Vec::from_iter(clone.tool_files().into_keys()), [".gitignore"]);
}

#[test]
fn without_the_state_or_without_git_an_ignored_file_of_the_users_stays() {
    let (machine, clone) = two_checkouts(".claude\n");
    clone.write(RULE, "Mine\n");
    machine.run_in(&clone, "sync").succeeds();
    Run::of(machine.packbox(&clone, "sync --force").env("PATH", "")).succeeds();
    clone.remove(".packbox/state");
    machine.run_in(&clone, "sync --force").succeeds().says("a.md is yours");
    assert_eq!(clone.read(RULE), "Mine\n");
}

#[test]
fn staged_output_goes_when_its_pack_is_taken_back() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    machine.commit(&machine.project);
    machine.run("add ../starter --yes").succeeds();
    machine.git(&machine.project, "add --all");
    machine.git(&machine.project, "checkout --quiet HEAD -- packbox.yaml packbox.lock");
    machine.run("sync").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
}
