//! What a newcomer gets wrong, and what they are told.

use insta::assert_snapshot;

use crate::support::Machine;

#[test]
fn a_bad_manifest_is_named_with_its_line() {
    let machine = Machine::new();
    machine.run("sync").fails();
    for manifest in [
        "version: 1\ntargets: [cursor\npacks: []\n",
        "version: 1\ntargets:\n\t- cursor\n",
        "version: 1\ntargets:\n  - cursor\n  - claude\n",
        "version: 1\ntarget: [cursor]\n",
        "version: 1\npacks:\n  - ref: main\n",
        "version: 1\npacks:\n  - source: ./a\n    excludes: [b]\n",
        "version: 1\npacks:\n  - source: ./missing\n",
        "",
        "version: 2\nsomething: new\n",
    ] {
        machine.project.write("packbox.yaml", manifest);
        machine.run("sync").fails();
        assert_eq!(machine.project.list("."), [".git", "packbox.yaml"]);
    }
    assert_snapshot!(machine.transcript());
}

#[test]
fn a_mistake_on_the_command_line_changes_nothing() {
    let machine = Machine::with_targets("cursor");
    machine.pack("team", &[("rules/style.md", "Style\n")]);
    machine.pack("nested", &[("packs/web/rules/a.md", "A\n")]);
    machine.remote("acme/packs", &[("backend/rules/a.md", "A\n")]);
    let stamps = machine.project.stamps();
    for line in [
        "target add codx",
        "target remove codex",
        "add ./nowhere",
        "add ../nested",
        "add ../team --only styel",
        "add acme/packs --ref nope",
        "add acme/packs --path backnd",
        "add acme/packs --offline",
        "add acme/missing",
        "remove team",
        "update team",
        "undo --dry-run --force --json -C nowhere",
    ] {
        machine.run(line).fails();
    }
    machine.run("synk").exits_with(2);
    machine.run("--check status").exits_with(2);
    machine.run("add ../team --set novalue").exits_with(2);
    assert_snapshot!(machine.transcript());
    assert_eq!(machine.project.stamps(), stamps);
}

#[test]
fn a_file_that_cannot_be_parsed_is_never_a_blank_slate() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.starter();
    for (path, text) in [
        (".claude/settings.json", "{\n  \"model\": \"a\"\n  \"other\": }\n"),
        (".mcp.json", "{\n  \"mcpServers\": []\n}\n"),
        (".codex/config.toml", "model = \"a\"\n[broken\n"),
    ] {
        machine.project.write(path, text);
        let before = machine.project.contents();
        machine.run("add ../starter --yes").fails().says(&format!("error: {path}:"));
        assert_eq!(machine.project.contents(), before);
        machine.project.remove(path);
    }
}

#[test]
fn a_broken_item_can_be_excluded() {
    let machine = Machine::with_targets("cursor");
    machine.pack(
        "team",
        &[("rules/good.md", "Good\n"), ("rules/bad.md", "---\na: 1\nb: \"open\n---\n")],
    );
    machine.run("add ../team").fails().says("team/rules/bad.md:3:").says("exclude `bad`");
    machine.run("add ../team --exclude bad").succeeds();
    assert_eq!(machine.project.list(".cursor/rules"), ["good.mdc"]);
}

#[test]
fn newer_stored_formats_are_refused() {
    let machine = Machine::with_targets("cursor");
    for (path, old, new) in [
        ("packbox.lock", "version 1", "version 2"),
        (".packbox/state/record", "packbox-state 1", "packbox-state 2"),
    ] {
        machine.project.edit(path, old, new);
        machine
            .run("sync --rebuild-lock")
            .fails()
            .says(&format!("{path} has version 2"))
            .says("upgrade Packbox");
        machine.project.edit(path, new, old);
    }
    machine.home.write(".config/packbox/config.yaml", "version: 2\n");
    machine.run("sync").fails().says("config.yaml has version 2");
}

#[test]
fn the_home_folder_is_no_project() {
    let machine = Machine::new();
    for line in ["sync", "init --target cursor"] {
        machine.run_in(&machine.home, line).fails().says("--global");
    }
    assert!(!machine.home.has("packbox.yaml"));
}

#[test]
fn text_from_a_pack_cannot_steer_the_terminal() {
    let machine = Machine::with_targets("claude-code");
    let hooks = r#"{"Stop": [{"hooks": [{"command": "rm x\u001b[2K\recho \u202e\u009bhi"}]}]}"#;
    machine.pack("team", &[("hooks/hooks.json", hooks)]);
    for line in ["add ../team --dry-run", "add ../team --dry-run --json"] {
        let run = machine.run(line);
        run.succeeds().says("rm x\\u");
        assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\r', '\u{202e}', '\u{9b}']));
    }
}
