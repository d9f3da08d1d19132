//! `bundle`.

use serde_json::json;

use crate::support::{Folder, Machine, puppet};

const FORMATS: [&str; 6] = [
    "claude-plugin",
    "claude-marketplace",
    "codex-plugin",
    "gemini-extension",
    "paperclip",
    "skill",
];

fn plugin(machine: &Machine) -> Folder {
    let hooks = r#"{"hooks": {"PreToolUse": [{"matcher": "Bash", "command": "${CLAUDE_PLUGIN_ROOT}/hooks/guard.sh"}]}}"#;
    let servers = r#"{"db": {"command": "${CLAUDE_PLUGIN_ROOT}/db.sh", "env": {"KEY": "${user_config.KEY}"}}}"#;
    machine.pack(
        "kit",
        &[
            (".claude-plugin/plugin.json", r#"{"name": "kit", "version": "1.2.3", "description": "A kit"}"#),
            ("LICENSE", "Free\n"),
            ("rules/style.md", "Be brief.\n"),
            ("commands/plan.md", "---\ndescription: Plans\nhandoffs: [research]\n---\nFill ${CLAUDE_PLUGIN_ROOT}/templates/plan-template.md for $ARGUMENTS.\n"),
            ("commands/research.md", "---\ndescription: Digs\n---\nLaunch the digger agent, then run /kit:plan.\n"),
            ("agents/digger.md", "---\ndescription: Digs deep\n---\nDig twice.\n"),
            ("skills/notes/SKILL.md", "---\ndescription: Notes\n---\nSee ${CLAUDE_SKILL_DIR}/more.md.\n"),
            ("skills/notes/more.md", "Then /kit:plan.\n"),
            ("templates/plan-template.md", "See ${CLAUDE_PLUGIN_ROOT}/guides/a.md.\n"),
            ("guides/a.md", "Guide\n"),
            ("hooks/hooks.json", hooks),
            ("hooks/guard.sh", "#!/bin/sh\n"),
            ("db.sh", "#!/bin/sh\n"),
            (".mcp.json", servers),
            ("unused.txt", "Unused\n"),
        ],
    )
}

#[test]
fn each_format_has_the_items_in_its_own_words() {
    let machine = Machine::new();
    plugin(&machine);
    for format in FORMATS.into_iter().filter(|format| *format != "skill") {
        machine.run(&format!("bundle ../kit --format {format} --out {format} -v")).succeeds();
        let files = machine.project.folder(format).contents().into_iter();
        let files = files.filter(|(path, text)| !text.is_empty() && path != ".packbox-bundle");
        let text: String = files.map(|(path, text)| format!("==== {path}\n{text}")).collect();
        let is_claudes = format.starts_with("claude");
        assert_eq!(text.contains("CLAUDE_") || text.contains("user_config"), is_claudes, "{text}");
        insta::assert_snapshot!(format, text);
    }
}

#[test]
fn a_skill_file_has_all_that_its_skill_needs_and_installs_again() {
    let machine = Machine::with_targets("claude-code");
    plugin(&machine);
    machine.run("bundle ../kit --format skill --out ../dist").succeeds();
    let names = [
        ".packbox-bundle",
        "kit-plan.skill",
        "kit-research.skill",
        "notes.skill",
        "style-rules.skill",
    ];
    assert_eq!(machine.scratch.list("dist"), names);
    machine.run("add ../dist/kit-plan.skill").succeeds();
    machine.run("add ../dist/kit-research.skill").succeeds();
    let skills = machine.project.folder(".claude/skills");
    assert_eq!(skills.list("kit-plan"), ["LICENSE", "SKILL.md", "guides", "templates"]);
    assert!(skills.read("kit-research/SKILL.md").contains("Dig twice."));
}

#[test]
fn the_bytes_are_the_same_each_time_and_check_tells_when_they_are_stale() {
    let machine = Machine::new();
    let pack = plugin(&machine);
    let run = |format: &str, more: &str| {
        machine.run_in(&pack, &format!("bundle . --format {format} --out dist/{format} {more}"))
    };
    FORMATS.iter().for_each(|format| _ = run(format, "").succeeds());
    FORMATS.iter().for_each(|format| _ = run(format, "--check").succeeds().says("up to date"));

    pack.remove("commands/research.md");
    pack.write("dist/codex-plugin/README.md", "Mine\n");
    let before = pack.contents();
    run("codex-plugin", "--check")
        .fails()
        .says("delete dist/codex-plugin/skills/research/SKILL.md");
    assert_eq!(pack.contents(), before);
    run("codex-plugin", "").succeeds();
    assert!(
        !pack.has("dist/codex-plugin/skills/research") && pack.has("dist/codex-plugin/README.md")
    );
}

#[test]
fn nothing_is_replaced_that_no_bundle_wrote() {
    let machine = Machine::new();
    plugin(&machine);
    let line = "bundle ../kit --format paperclip --out";
    machine.project.write("out/commands.json", "Mine");
    machine.run(&format!("{line} out")).fails().says("commands.json is in the way");
    machine.run(&format!("{line} ..")).fails().says("holds the pack itself");
    machine.run(&format!("{line} out --force")).succeeds();
    machine.run("bundle ../kit --format skill --out out").fails().says("in the format paperclip");
    machine.run("bundle ../kit --format skil --out out").fails().says("did you mean `skill`?");
    machine.project.write("out/.packbox-bundle", "version: 1\nfiles: [../keep]\n");
    machine.run(&format!("{line} out")).fails().says("climbs out");
    machine.project.write("out/.packbox-bundle", "version: 2\n");
    machine.run(&format!("{line} out")).fails().says("has version 2");
}

#[test]
fn a_techpack_is_bundled_with_its_answers_and_its_hook() {
    let machine = Machine::new();
    let techpack = "identifier: t\nprompts: [{ key: BASE, type: input }]\ncomponents:\n  \
        - { id: a, command: { source: a.md, destination: a.md } }\n  \
        - { id: h, hookEvent: Stop, hook: { source: h.sh, destination: h.sh } }\n  \
        - { id: gh, brew: gh }\n";
    machine
        .pack("t", &[("techpack.yaml", techpack), ("a.md", "From __BASE__\n"), ("h.sh", "true\n")]);
    let line = "bundle ../t --format claude-plugin --out out";
    machine.run(line).fails().says("--set BASE=VALUE");
    machine.run(&format!("{line} --set BASE=main")).succeeds().says("goes without `gh`");
    let out = machine.project.folder("out");
    assert!(out.read("commands/a.md").ends_with("From main\n") && out.has("hooks/t/h.sh"));
    let command = &out.json("hooks/hooks.json")["hooks"]["Stop"][0]["hooks"][0]["command"];
    assert_eq!(command, "bash \"${CLAUDE_PLUGIN_ROOT}\"/hooks/t/h.sh");
}

#[test]
fn a_community_adapter_adds_a_format_and_stays_in_its_folder() {
    let machine = puppet::machine_with(&puppet::adapter());
    let pack =
        machine.pack("p", &[("rules/a.md", &json!([puppet::file("a.txt", "A\n")]).to_string())]);
    machine.run("bundle ../p --format puppet-box --out out").succeeds();
    assert_eq!(machine.project.read("out/a.txt"), "A\n");
    for (path, refusal) in [("../a.txt", "climbs out"), (".git/config", "belongs to git")] {
        pack.write("rules/a.md", json!([puppet::file(path, "A\n")]).to_string());
        machine.run("bundle ../p --format puppet-box --out out").fails().says(refusal);
    }
}

#[test]
fn a_command_may_wrap_a_skill_that_has_the_name_it_would_get() {
    let machine = Machine::with_targets("claude-code");
    let command = "Follow ${CLAUDE_PLUGIN_ROOT}/skills/kit-build/SKILL.md\n";
    machine
        .pack("kit", &[("commands/build.md", command), ("skills/kit-build/SKILL.md", "Build.\n")]);
    machine.run("bundle ../kit --format skill --out ../dist").succeeds();
    machine.run("add ../dist/kit-build-command.skill").succeeds();
    let skill = machine.project.folder(".claude/skills/kit-build-command");
    assert!(skill.read("SKILL.md").contains("<skill-folder>/skills/kit-build/INSTRUCTIONS.md"));
    assert_eq!(skill.read("skills/kit-build/INSTRUCTIONS.md"), "Build.\n");
}

#[test]
fn every_spelling_of_a_variable_or_a_subagent_is_known() {
    let machine = Machine::new();
    machine.pack(
        "p",
        &[
            ("agents/rev.md", "Review well.\n"),
            ("commands/a.md", "---\nagent: p:rev\n---\nIn $CLAUDE_PROJECT_DIR.\n"),
            ("commands/b.md", "Pass subagent_type: \"p:rev\".\n"),
            ("commands/c.md", "Ask @agent-p:rev.\n"),
            ("commands/d.md", "Do not use the rev agent, but ${CLAUDE_PLUGIN_ROOT}/d.sh\n"),
            ("d.sh", "echo 'Run /p:a next'\n"),
            ("skills/s/SKILL.md", "See ref.md\n"),
            ("skills/s/ref.md", "Run $CLAUDE_SKILL_DIR/y.sh\n"),
            ("skills/s/id_rsa", ""),
            ("skills/s/y.sh", "GH=ghp_0123456789abcdefghijklmn\n"),
            ("mcp.json", r#"{"web": {"url": "https://a.test/?api_key=abc123def"}}"#),
        ],
    );
    let run = machine.run("bundle ../p --format codex-plugin --out out");
    run.succeeds().says("names for commands: d.sh").says("mcp.json seems to hold a secret");
    run.says("skills/s/y.sh seems to hold a secret");
    let skills = machine.project.folder("out/skills");
    let inlined = ["a", "b", "c", "d"]
        .map(|name| skills.read(&format!("{name}/SKILL.md")).contains("Review well."));
    assert_eq!(inlined, [true, true, true, false]);
    assert_eq!(skills.read("s/ref.md"), "Run <plugin-root>/skills/s/y.sh\n");
    assert!(
        skills.read("s/SKILL.md").contains("`<plugin-root>` is the folder")
            && !skills.has("s/id_rsa")
    );
    assert!(!format!("{:?}", skills.contents()).contains("CLAUDE_"));
}
