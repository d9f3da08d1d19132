use packs_sdk::{Activation, Effect, Item, McpServer, Request, Scope, StdioServer, json};

use super::{command_hook, described_rule, render, render_for};

#[test]
fn globs_are_bare_and_have_no_braces() {
    let globs = Activation::Globs(vec!["**/*.{ts,{c,m}js}".into(), "docs/**".into()]);
    let output = render_for(
        "cursor",
        [described_rule("web", globs, "Use when:\nweb"), Item::rule("all", "A")],
    );
    assert_eq!(
        output.text(".cursor/rules/web.mdc"),
        Some(
            "---\ndescription: \"Use when: web\"\nglobs: **/*.ts,**/*.cjs,**/*.mjs,docs/**\nalwaysApply: false\n---\n\nBody\n"
        )
    );
    assert_eq!(output.text(".cursor/rules/all.mdc"), Some("---\nalwaysApply: true\n---\n\nA\n"));
}

#[test]
fn overridden_globs_are_bare_too() {
    let item = Item::scoped_rule("web", &["a"], "A").with_override(
        "cursor",
        "globs",
        json!(["*.b", "*.c"]),
    );
    let output = render_for("cursor", [item]);
    assert!(output.text(".cursor/rules/web.mdc").unwrap().contains("\nglobs: *.b,*.c\n"));
}

#[test]
fn a_glob_that_would_explode_is_reported() {
    let output = render_for("cursor", [Item::scoped_rule("web", &[&"{a,b}".repeat(40)], "A")]);
    assert_eq!(output.losses().len(), 1);
}

#[test]
fn alone_it_uses_only_its_own_folder() {
    let output = render_for(
        "cursor",
        [
            Item::skill("pdf", "PDFs", "Body"),
            Item::command("git/push", "Push", "It costs $2.50."),
            Item::subagent("critic", "Reviews", "Look")
                .with_extra("tools", json!(["Read"]))
                .with_extra("color", "red"),
        ],
    );
    assert_eq!(
        output.paths(),
        [".cursor/agents/critic.md", ".cursor/commands/git-push.md", ".cursor/skills/pdf/SKILL.md"]
    );
    assert_eq!(output.text(".cursor/commands/git-push.md"), Some("It costs $2.50.\n"));
    assert_eq!(
        output.text(".cursor/agents/critic.md"),
        Some("---\nname: \"critic\"\ndescription: \"Reviews\"\nreadonly: true\n---\n\nLook\n")
    );
    assert_eq!(output.warnings(), ["limits that are not enforced: tools"]);
}

#[test]
fn hooks_are_flat_and_renamed() {
    let output = render_for("cursor", [command_hook("PreToolUse", "Bash|Edit", "guard")]);
    let line =
        "packbox hook PreToolUse --target cursor '--matcher=Bash|Edit|Write' --command=guard";
    let entry = json!({"type": "command", "command": line, "matcher": "Shell|Write"});
    assert_eq!(
        output.value(".cursor/hooks.json"),
        json!({"version": 1, "hooks": {"preToolUse": [entry]}})
    );
}

#[test]
fn references_are_respelled() {
    let server = StdioServer::new("db", ["${CLAUDE_PROJECT_DIR}/x", "${PORT:-80}"])
        .with_variable("KEY", "${TOKEN}");
    let output = render_for("cursor", [Item::mcp_server("db", McpServer::Stdio(server))]);
    assert_eq!(
        output.value(".cursor/mcp.json")["mcpServers"]["db"],
        json!({"type": "stdio", "command": "db", "args": ["${workspaceFolder}/x", "${env:PORT}"], "env": {"KEY": "${env:TOKEN}"}})
    );
    assert_eq!(output.warnings(), ["PORT has to be set: its default cannot be expressed"]);
}

#[test]
fn permissions_are_renamed_and_asking_is_lost() {
    let denied =
        ["Bash(rm *)", "Read(./.env)", "Edit(//etc/**)", "WebFetch(domain:example.com)", "mcp__db"];
    let items = denied.map(|pattern| Item::permission(Effect::Deny, pattern));
    let output = render(
        Request::new("cursor")
            .with_items(items)
            .with_item(Item::permission(Effect::Ask, "Bash(git *)")),
    );
    assert_eq!(
        output.value(".cursor/cli.json"),
        json!({"permissions": {"deny": ["Shell(rm)", "Read(.env)", "Write(/etc/**)", "WebFetch(example.com)", "Mcp(db:*)"]}})
    );
    assert_eq!(output.warnings(), ["Bash(git *) cannot be made to ask first"]);
}

#[test]
fn ignore_patterns_keep_their_order_in_one_section() {
    let output = render_for(
        "cursor",
        ["*.pem", "!ok.pem"].map(|line| Item::ignore(line).in_pack("my pack")),
    );
    assert_eq!(output.section_text(".cursorignore", "my:20pack"), Some("*.pem\n!ok.pem\n"));
}

#[test]
fn global_scope_has_no_rules_and_no_ignore_file() {
    let items =
        [Item::rule("a", "A"), Item::ignore("*.pem"), Item::permission(Effect::Allow, "Read")];
    let output = render(Request::new("cursor").with_scope(Scope::Global).with_items(items));
    assert_eq!(output.paths(), [".cursor/cli-config.json"]);
    assert_eq!((output.losses().len(), output.warnings().len()), (1, 1));
}
