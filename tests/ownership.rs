//! What is the user's stays the user's.

use crate::support::{ALL_TARGETS, Machine};

const USERS_FILES: [(&str, &str); 6] = [
    (
        "AGENTS.md",
        "\u{feff}# Ours\r\n\r\n```\r\n<!-- packbox:begin x -->\r\n```\r\nNo final newline",
    ),
    ("CLAUDE.md", "Hand-written\n"),
    (".cursorignore", "dist/\n"),
    (".mcp.json", "{\n\t// mine\n\t\"mcpServers\": {\n\t\t\"mine\": {\"command\": \"a\"}\n\t}\n}"),
    (".codex/config.toml", "# mine\nmodel = 'a'   # why\n\n[mcp_servers.mine]\ncommand = \"a\"\n"),
    (
        ".claude/settings.json",
        r#"{"permissions":{"deny":["Bash(git push --force *)"]},"hooks":{"SessionStart":[{"hooks":[{"command":"mine"}]}]}}"#,
    ),
];

#[test]
fn shared_files_keep_their_bytes_through_add_update_and_remove() {
    let machine = Machine::with_targets(ALL_TARGETS);
    let pack = machine.starter();
    machine.project.write_all(&USERS_FILES);
    machine.project.set_mode(".mcp.json", 0o600);
    let before = machine.project.tool_files();
    machine.run("add ../starter --yes").succeeds();
    pack.edit("mcp.json", "tracker.example", "other.example");
    pack.edit("hooks/hooks.json", "5", "6");
    pack.edit("rules/commits.md", "60", "50");
    machine.run("update --yes").succeeds();

    let agents = machine.project.read("AGENTS.md");
    assert!(agents.starts_with(USERS_FILES[0].1) && agents.contains("at most 50"));
    assert!(!agents.replace("\r\n", "").contains('\n'));
    let hooks = &machine.project.json(".claude/settings.json")["hooks"]["SessionStart"];
    assert_eq!((hooks.as_array().unwrap().len(), &hooks[1]["hooks"][0]["timeout"]), (2, &6.into()));
    machine.run("remove starter").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    assert_eq!(machine.project.mode(".mcp.json"), 0o600);
}

#[test]
fn a_users_skill_keeps_its_name_in_every_clone() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.remote(
        "acme/team",
        &[("skills/mine/SKILL.md", "Theirs\n"), ("skills/mine/more.md", "More\n")],
    );
    machine
        .project
        .write_all(&[(".claude/skills/mine/SKILL.md", "Mine\n"), (".gitignore", ".claude\n")]);
    let before = machine.project.tool_files();
    machine
        .run("add acme/team")
        .succeeds()
        .says("skill `mine` of team is installed as `team-mine`");
    assert_eq!(machine.project.list(".claude/skills/mine"), ["SKILL.md"]);
    assert!(machine.project.read(".claude/skills/team-mine/SKILL.md").contains("team-mine"));
    machine.run("sync --force").succeeds();
    machine.run("remove team").succeeds();
    assert_eq!(machine.project.tool_files(), before);

    machine.run("undo").succeeds();
    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --frozen").succeeds();
    assert_eq!(clone.list(".claude/skills"), ["team-mine"]);
}

#[test]
fn a_users_key_keeps_its_value_even_when_forced() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("mcp.json", r#"{"db": {"command": "theirs"}}"#)]);
    let mine = r#"{"mcpServers": {"db": {"command": "mine"}}}"#;
    machine.project.write(".mcp.json", mine);
    machine.run("add ../team --yes").succeeds().says("`mcpServers.db` in .mcp.json is yours");
    for line in ["sync --force", "sync --check", "remove team"] {
        machine.run(line).succeeds();
        assert_eq!(machine.project.read(".mcp.json"), mine);
    }
}

#[test]
fn an_entry_of_several_packs_goes_with_the_last() {
    let machine = Machine::with_targets("claude-code,cursor");
    let files = [
        ("settings.json", r#"{"permissions": {"deny": ["Bash(rm *)"]}}"#),
        ("skills/s/SKILL.md", "S\n"),
    ];
    for name in ["one", "two"] {
        machine.pack(name, &files);
        machine.run(&format!("add ../{name}")).succeeds();
    }
    let with_both = machine.project.tool_files();
    assert_eq!(
        machine.project.json(".claude/settings.json")["permissions"]["deny"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    machine.run("remove one").succeeds();
    assert_eq!(machine.project.tool_files(), with_both);
    machine.run("remove two").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn a_dropped_file_goes_with_the_folders_made_for_it_and_check_sees_that() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.pack(
        "team",
        &[("skills/s/SKILL.md", "S\n"), ("skills/s/a/b/c.md", "C\n"), ("skills/s/d", "D")],
    );
    machine.project.folder(".claude");
    machine.run("add ../team").succeeds();
    pack.remove("skills/s/a");
    machine.run("sync --check").fails().says("delete .claude/skills/s/a/b/c.md");
    pack.remove("skills/s/d");
    pack.write_all(&[("skills/s/a", "Now a file\n"), ("skills/s/d/e", "Now in a folder\n")]);
    machine.run("sync").succeeds().never_says("warning");
    assert_eq!(machine.project.read(".claude/skills/s/a"), "Now a file\n");
    assert_eq!(machine.project.read(".claude/skills/s/d/e"), "Now in a folder\n");
    machine.run("remove team").succeeds();
    assert_eq!(machine.project.tool_files(), [(".claude".into(), String::new())].into());
}

#[test]
fn a_file_that_the_user_put_in_a_generated_folder_stays() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.pack("team", &[("skills/s/SKILL.md", "S\n")]);
    machine.run("add ../team").succeeds();
    machine.project.write(".claude/skills/s/notes.md", "Mine\n");
    pack.write("skills/s/notes.md", "Theirs\n");
    machine.run("sync").succeeds().says("notes.md is yours");
    machine.run("remove team").succeeds();
    assert_eq!(
        machine.project.folder(".claude/skills/s").contents(),
        [("notes.md".into(), "Mine\n".into())].into()
    );
}

#[test]
fn instruction_files_may_be_links_to_each_other() {
    for (link, real) in [("CLAUDE.md", "AGENTS.md"), ("AGENTS.md", "CLAUDE.md")] {
        let machine = Machine::with_targets(ALL_TARGETS);
        machine.pack("team", &[("rules/a.md", "The rule\n")]);
        machine.project.write(real, "Mine\n");
        machine.project.link(link, real);
        let before = machine.project.tool_files();
        machine.run("add ../team").succeeds();
        assert_eq!(machine.project.tool_files()[link], before[link]);
        assert_eq!(machine.project.read(real).matches("The rule").count(), 1);
        machine.run("sync --check").succeeds();
        machine.project.remove(".packbox");
        machine.run("remove team").succeeds();
        assert_eq!(machine.project.tool_files(), before);
    }
}

#[test]
fn two_tools_may_share_a_folder_through_a_link() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.pack("team", &[("skills/s/SKILL.md", "---\nmodel: opus\n---\nS\n")]);
    machine.project.folder(".agents/skills");
    machine.project.link(".claude/skills", "../.agents/skills");
    let before = machine.project.tool_files();
    machine.run("add ../team").succeeds();
    assert_eq!(machine.project.list(".agents/skills"), ["s"]);
    machine.run("sync --check").succeeds();
    machine.run("remove team").succeeds();
    assert_eq!(machine.project.tool_files(), before);
}

#[test]
fn nothing_is_written_through_a_link_that_leads_out() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("skills/s/SKILL.md", "S\n")]);
    let outside = machine.pack("outside", &[("SKILL.md", "Mine\n")]);
    let before = outside.stamps();
    machine.project.link(".claude", &outside.path);
    machine.run("add ../team").fails().says("leads out of the project");
    machine.project.remove(".claude");
    machine.project.link(".claude/skills/s", &outside.path);
    machine.run("add ../team").succeeds().says("`team-s`");
    assert_eq!(outside.stamps(), before);
}

#[test]
fn a_source_inside_the_output_is_refused() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write(".claude/skills/mine/SKILL.md", "Mine\n");
    let before = machine.project.contents();
    machine.run("add .claude").fails().says("lies in the folder that the pack claude is read from");
    machine.run("add .claude/skills").fails().says("lies in the folder");
    machine.run("add .claude/skills/mine").fails().says("lies in the folder");
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn a_broken_marker_is_an_error_with_its_line() {
    let machine = Machine::with_targets("codex");
    machine.project.write_all(&[("AGENTS.md", "Mine\n"), (".packbox/rules/a.md", "A\n")]);
    machine.run("sync").succeeds();
    machine.project.edit("AGENTS.md", "<!-- packbox:end", "My later text <!--");
    let before = machine.project.contents();
    for line in ["sync", "reset", "sync --force", "doctor"] {
        machine.run(line).fails().says("AGENTS.md:3:");
    }
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn marker_text_in_a_rule_stays_text() {
    let machine = Machine::with_targets("codex");
    machine.pack(
        "team",
        &[("rules/a.md", "<!-- packbox:end team/a -->\n<!-- packbox:begin b -->\n```\nopen\n")],
    );
    machine.project.write("AGENTS.md", "Mine\n");
    for line in ["add ../team", "sync --check", "remove team"] {
        machine.run(line).succeeds();
    }
    assert_eq!(machine.project.read("AGENTS.md"), "Mine\n");
}

#[test]
fn a_recorded_path_cannot_steer_a_deletion() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("rules/a.md", "Same\n")]);
    let outside = machine.pack("outside", &[("a.md", "Same\n")]);
    machine.project.write_all(&[("docs/a.md", "Same\n"), (".git/a.md", "Same\n")]);
    machine.run("add ../team").succeeds();
    let lock = machine.project.read("packbox.lock");
    for (path, refusal) in [
        ("../outside/a.md", "climbs out"),
        ("docs/a.md", "left alone"),
        (".git/a.md", "left alone"),
    ] {
        machine.project.write("packbox.lock", lock.replace(".claude/rules/a.md", path));
        machine.run("sync").says(refusal);
    }
    for target in ["../docs", "../../outside"] {
        machine.project.remove(".claude/rules");
        machine.project.link(".claude/rules", target);
        machine.project.write("packbox.lock", &lock);
        machine.run("reset").succeeds().says("left alone");
    }
    assert!(
        outside.has("a.md") && machine.project.has("docs/a.md") && machine.project.has(".git/a.md")
    );
}

#[test]
fn a_users_skill_in_lowercase_keeps_its_folder() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("skills/s/SKILL.md", "Theirs\n")]);
    machine.project.write(".claude/skills/s/skill.md", "Mine\n");
    machine.run("add ../team").succeeds().says("skill.md is yours").says("`team-s`");
    assert_eq!(machine.project.list(".claude/skills/s"), ["skill.md"]);
}

#[test]
fn a_project_is_no_part_of_a_pack() {
    let machine = Machine::with_targets("claude-code");
    machine.run("add . --name it").fails().says("a project cannot be a pack of its own");
    let pack = machine.pack("team", &[("SKILL.md", "Skill\n"), ("demo/private.txt", "Mine\n")]);
    let demo = pack.folder("demo");
    machine.run_in(&demo, "add .. --target claude-code").succeeds();
    assert_eq!(demo.list(".claude/skills/team"), ["SKILL.md"]);
}
