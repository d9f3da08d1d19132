//! Executable content is shown, and needs a yes.

use crate::support::{Machine, Terminal};

#[test]
fn each_kind_of_executable_content_needs_approval() {
    for (path, text, shown) in [
        (
            "hooks/hooks.json",
            r#"{"Stop": [{"hooks": [{"command": "make"}]}]}"#,
            "hook `Stop` runs: make",
        ),
        (
            "settings.json",
            r#"{"hooks": {"Stop": [{"hooks": [{"command": "make"}]}]}}"#,
            "runs: make",
        ),
        ("settings.json", r#"{"permissions": {"allow": ["Bash(*)"]}}"#, "Bash(*)"),
        (
            "settings.json",
            r#"{"statusLine": {"command": "make"}}"#,
            "`statusLine.command` is set to \"make\"",
        ),
        ("mcp.json", r#"{"a": {"command": "npx", "args": ["b"]}}"#, "MCP server `a` runs: npx b"),
        ("commands/a.md", "See !`make`\n", "command `a` runs: make"),
        ("commands/a.md", "---\nallowed-tools: Bash\n---\nGo\n", "has allowed-tools: Bash"),
        (
            "agents/a.md",
            "---\nclaude-code:\n  permissionMode: bypassPermissions\n---\nGo\n",
            "bypassPermissions",
        ),
        ("skills/s/tool.py", "print()\n", "skill `s` has 1 script: tool.py"),
    ] {
        let machine = Machine::with_targets("claude-code");
        machine.pack("team", &[("skills/s/SKILL.md", "S\n"), (path, text)]);
        let stamps = machine.project.stamps();
        machine.run("add ../team").fails().says(shown).says("--yes");
        assert_eq!(machine.project.stamps(), stamps);
        machine.run("add ../team --yes").succeeds().says(shown);
    }
}

#[test]
fn only_what_changed_is_asked_about_again() {
    let machine = Machine::with_targets("claude-code");
    let pack = machine.starter();
    machine.run("add ../starter --yes").succeeds();
    pack.write("rules/new.md", "Harmless\n");
    machine.run("sync").succeeds();
    pack.edit("hooks/branch.sh", "echo", "eval");
    machine.run("sync --check").fails();
    machine.run("sync").fails().says("branch.sh").never_says("tracker");
    assert!(machine.project.read(".packbox/files/starter/hooks/branch.sh").contains("echo"));
}

#[test]
fn the_projects_own_content_needs_none() {
    let machine = Machine::with_targets("claude-code");
    let hooks = r#"{"Stop": [{"hooks": [{"command": "${CLAUDE_PLUGIN_ROOT}/hooks/stop"}]}]}"#;
    machine
        .project
        .write_all(&[(".packbox/hooks/hooks.json", hooks), (".packbox/hooks/stop", "#!/bin/sh\n")]);
    machine.run("sync").succeeds();
    let command =
        &machine.project.json(".claude/settings.json")["hooks"]["Stop"][0]["hooks"][0]["command"];
    assert_eq!(command, "\"$CLAUDE_PROJECT_DIR/.packbox\"/hooks/stop");
}

#[test]
fn a_terminal_is_asked_and_the_default_is_no() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    for (keys, code) in [("\r", 1), ("y\r", 0)] {
        Terminal::run(&machine, "add ../starter")
            .sees("branch.sh")
            .sees("(y/N)")
            .types(keys)
            .exits_with(code);
        assert_eq!(machine.project.has(".mcp.json"), code == 0);
    }
}
