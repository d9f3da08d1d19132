//! `export`.

use crate::support::{Machine, Terminal};

const SECRETS: [&str; 6] = [
    "env-value-1",
    "arg-value-2",
    "hunter3",
    "header-value-4",
    "ghp_0123456789abcdefghijklmn",
    "setting-value-6",
];

fn set_up() -> Machine {
    let machine = Machine::with_targets("claude-code");
    let [variable, argument, password, header, token, setting] = SECRETS;
    let servers = serde_json::json!({"mcpServers": {
        "db": {"command": "db", "args": ["--api-key", argument, format!("pg://me:{password}@h")], "env": {"DB_PASS": variable, "MODE": "fast"}},
        "web": {"type": "http", "url": "https://a.test", "headers": {"Authorization": format!("Bearer {header}")}},
    }});
    let hook = |line: &str| serde_json::json!([{"hooks": [{"type": "command", "command": line}]}]);
    let settings = serde_json::json!({
        "env": {"NPM_TOKEN": setting},
        "permissions": {"allow": [format!("Bash(GH={token} gh *)")]},
        "hooks": {"Stop": hook("\"$CLAUDE_PROJECT_DIR\"/.claude/hooks/stop.sh"), "SessionStart": hook("sh .cursor/hooks/start.sh now")},
    });
    machine.project.write_all(&[
        (".mcp.json", &servers.to_string()),
        (".claude/settings.json", &settings.to_string()),
        (".claude/hooks/stop.sh", &format!("#!/bin/sh\necho {variable}\n")),
        (".cursor/hooks/start.sh", ". \"$(dirname \"$0\")/lib.sh\"\n"),
        (".cursor/hooks/lib.sh", "echo \"started $1\"\n"),
        (".cursor/rules/ts.mdc", "---\nglobs: *.ts\n---\nStrict.\n"),
        (
            ".claude/skills/a/SKILL.md",
            &format!("---\ndescription: A # {token}\n---\nUse {token}.\n"),
        ),
        (".claude/skills/a/.env", variable),
        (".claude/skills/a/data.bin", &format!("\0{header}")),
    ]);
    machine
}

#[test]
fn the_pack_is_valid_has_no_secret_and_installs_elsewhere() {
    let machine = set_up();
    machine.starter();
    machine.run("add ../starter --yes").succeeds();
    let before = machine.project.contents();
    let run = machine.run("export ../kit --non-interactive -v");
    run.succeeds().says("data.bin is left out");
    assert_eq!(machine.project.contents(), before);
    let pack = machine.scratch.folder("kit");
    let everything = format!("{:?}{run}", pack.contents());
    for secret in SECRETS {
        assert!(!everything.contains(secret), "{secret} is in {everything}");
    }
    insta::assert_snapshot!(pack.read("techpack.yaml"));
    machine.run("pack validate ../kit").succeeds().never_says("nothing refers to");

    let other = machine.scratch.folder("other");
    machine.run_in(&other, "add ../kit --target claude-code,cursor --yes").succeeds();
    assert_eq!(
        other.json(".mcp.json")["mcpServers"]["db"]["env"],
        serde_json::json!({"DB_PASS": "${DB_PASS}", "MODE": "fast"})
    );
    assert!(
        other.read(".cursor/rules/ts.mdc").contains("globs: *.ts")
            && other.has(".claude/skills/release-notes")
    );
    assert!(
        other.has(".claude/hooks/kit/stop.sh")
            && other.has(".packbox/files/kit/files/cursor/hooks/lib.sh")
    );
}

#[test]
fn it_asks_what_to_take_and_replaces_nothing() {
    let machine = Machine::new();
    machine.run("export ../kit --non-interactive").fails().says("nothing to export");
    machine.home.write_all(&[(".claude/commands/a.md", "A\n"), (".claude/commands/b.md", "B\n")]);
    machine.run("export ../kit --global").fails().says("--non-interactive");
    machine.run("export ../kit --global --dry-run").succeeds().says("create ../kit/commands/a.md");
    machine.run("export ../kit --global --yes -i 'My Kit'").fails().says("as in `my-kit`");
    assert!(!machine.scratch.has("kit"));

    let mut terminal = Terminal::run(&machine, "export ../kit --global");
    terminal.sees("command b").types(" \r").sees("name").types("mine\r").exits_with(0);
    assert_eq!(machine.scratch.list("kit/commands"), ["b.md"]);
    assert!(machine.scratch.read("kit/techpack.yaml").contains("identifier: mine\n"));
    machine.run("export ../kit --global --yes").fails().says("exists already");
}

#[test]
fn code_keeps_its_bytes_and_its_modules() {
    let machine = Machine::new();
    let code = "import helper\nkey = base64.b64decode(x)  # for postgres\n";
    machine.project.write_all(&[
        (
            ".claude/settings.json",
            r#"{"hooks": {"Stop": [{"command": "python3 \"$(git rev-parse --show-toplevel)/.claude/hooks/a.py\""}]}}"#,
        ),
        (".claude/hooks/a.py", code),
        (".claude/hooks/helper.py", ""),
        (
            ".mcp.json",
            r#"{"mcpServers": {"db": {"command": "db", "env": {"PGPASSWORD": "postgres"}}}}"#,
        ),
    ]);
    machine.run("export ../kit --yes").succeeds().says("these secrets: PGPASSWORD.");
    let hooks = machine.scratch.folder("kit/files/claude/hooks");
    assert_eq!((hooks.read("a.py").as_str(), hooks.has("helper.py")), (code, true));
}
