//! `--local`: personal packs and targets, which git never sees.

use crate::support::{Folder, Machine};

fn team_project() -> Machine {
    let machine = Machine::with_targets("claude-code");
    machine.project.write_all(&[
        (".packbox/rules/team.md", "---\nglobs: src/**\n---\nTeam\n"),
        (".packbox/mcp.json", r#"{"teams": {"command": "sh"}}"#),
        ("AGENTS.md", "Tracked\n"),
    ]);
    machine.run("sync").succeeds();
    machine.commit(&machine.project);
    machine
}

#[track_caller]
fn assert_clean(machine: &Machine, folder: &Folder) {
    assert_eq!(machine.git(folder, "status --porcelain"), "");
}

#[test]
fn a_personal_pack_is_installed_and_removed_unseen() {
    let machine = team_project();
    machine.starter();
    let before = machine.project.tool_files();
    let run = machine.run("add ../starter --local --yes");
    run.succeeds()
        .says("`mcpServers.tracker` in .mcp.json is not written, since the team shares that file");
    assert!(machine.project.has(".claude/rules/commits.md"));
    assert!(machine.project.json(".claude/settings.local.json")["hooks"].is_object());
    assert_clean(&machine, &machine.project);
    for line in ["sync --check --frozen", "sync --local --check", "doctor", "doctor --local"] {
        machine.run(line).succeeds().never_says("belongs to no pack");
    }
    machine.run("remove starter --local").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    assert_clean(&machine, &machine.project);
}

#[test]
fn a_personal_target_gets_the_teams_packs() {
    let machine = team_project();
    let excludes = machine.project.read(".git/info/exclude");
    let before = machine.project.contents();
    machine.run("target add cursor --local").succeeds();
    assert!(machine.project.read(".cursor/rules/team.mdc").contains("Team"));
    assert!(machine.project.json(".cursor/mcp.json")["mcpServers"]["teams"].is_object());
    assert_clean(&machine, &machine.project);
    machine.run("undo").succeeds();
    assert_eq!(
        (machine.project.contents(), machine.project.read(".git/info/exclude")),
        (before, excludes)
    );
}

#[test]
fn a_tracked_file_is_never_changed() {
    let machine = team_project();
    machine.run("target add codex --local").succeeds().says("in AGENTS.md is not written");
    assert_clean(&machine, &machine.project);
}

#[test]
fn a_personal_item_gives_way_to_the_teams_of_that_name() {
    let machine = team_project();
    machine.pack("mine", &[("rules/team.md", "Mine\n")]);
    machine.run("add ../mine --local").succeeds().says("installed as `mine-team`");
    assert_eq!(machine.project.list(".claude/rules"), ["mine-team.md", "team.md"]);
    assert_clean(&machine, &machine.project);
}

#[test]
fn it_works_with_no_team_manifest_in_a_subfolder_and_in_a_work_tree() {
    let machine = Machine::new();
    machine.pack("mine", &[("rules/a.md", "Mine\n")]);
    machine.project.write("web [new]/index.html", "");
    machine.commit(&machine.project);
    machine.git(&machine.project, "worktree add --quiet ../second");
    let pack = machine.scratch.path.join("mine");
    for folder in ["project/web [new]", "second", "no-git"].map(|path| machine.scratch.folder(path))
    {
        machine
            .run_in(&folder, &format!("add {} --local --target cursor", pack.display()))
            .succeeds();
        assert!(folder.has(".cursor/rules/a.mdc"));
    }
    assert_clean(&machine, &machine.project);
    assert_clean(&machine, &machine.scratch.folder("second"));
}

#[test]
fn overlaps_between_scopes_are_pointed_out() {
    let machine = Machine::new();
    machine.pack("kit", &[("rules/kit.md", "Kit\n")]);
    machine.run("add ../kit --global --target codex").succeeds();
    machine.run("add ../kit --local --target codex").succeeds().says("with `--global` too");
    machine.run("sync --local").succeeds().never_says("warning");
    machine.run("sync").fails().says("there is only a packbox.local.yaml here");
    machine.project.write(".packbox/rules/team.md", "Team\n");
    machine.run("init --target codex").says("AGENTS.md is hidden from git");
}
