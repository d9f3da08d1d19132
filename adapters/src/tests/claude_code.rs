use packs_sdk::{Activation, Content, Effect, Handler, Hook, Item, McpServer, PackFile, Place};
use packs_sdk::{RemoteServer, Request, Scope, Setting, Skill, json};

use super::{described_rule, render, render_for};

const SETTINGS: &str = ".claude/settings.json";

#[test]
fn rules_are_scoped_by_paths() {
    let output = render_for(
        "claude-code",
        [
            Item::rule("always", "Be brief."),
            Item::scoped_rule("web", &["*.{ts,tsx}"], "Use hooks."),
            described_rule("chosen", Activation::Described, "Databases"),
        ],
    );
    assert_eq!(output.text(".claude/rules/always.md"), Some("Be brief.\n"));
    assert_eq!(
        output.text(".claude/rules/web.md"),
        Some("---\npaths:\n  - \"*.{ts,tsx}\"\n---\n\nUse hooks.\n")
    );
    assert_eq!(output.text(".agents/instructions/chosen.md"), Some("Body\n"));
    let index = output.section_text(".claude/rules/_index.md", "topic-index").unwrap();
    assert!(index.ends_with("- chosen: Databases\n"));
}

#[test]
fn a_personal_file_that_hides_the_rules_is_a_warning_and_changes_no_edit() {
    let request = Request::new("claude-code").with_peers(["codex"]).with_item(Item::rule("a", "A"));
    let with = |text| render(request.clone().with_file(Place::Project, "CLAUDE.local.md", text));
    assert_eq!((with("Mine").warnings().len(), with("@AGENTS.md").warnings().len()), (1, 0));
    assert_eq!(with("Mine").edits(), render(request).edits());
}

#[test]
fn a_skill_keeps_its_files_and_keys_and_overrides_win() {
    let skill =
        Skill::new("Use when: x", "Body").with_file("bin/run", PackFile::new("p", "run"), true);
    let item = Item::new("pdf", Content::Skill(skill)).with_extra("model", "haiku").with_override(
        "claude-code",
        "model",
        "opus",
    );
    let output = render_for("claude-code", [item]);
    assert_eq!(output.paths(), [".claude/skills/pdf/SKILL.md", ".claude/skills/pdf/bin/run"]);
    assert_eq!(
        output.text(".claude/skills/pdf/SKILL.md"),
        Some("---\nname: \"pdf\"\ndescription: \"Use when: x\"\nmodel: \"opus\"\n---\n\nBody\n")
    );
}

#[test]
fn commands_keep_their_folders_and_subagents_get_a_name() {
    let output = render_for(
        "claude-code",
        [
            Item::command("git/push", "Push", "Push $0"),
            Item::subagent("critic", "Reviews", "Look").with_extra("tools", "Read, Grep"),
        ],
    );
    assert_eq!(
        output.text(".claude/commands/git/push.md"),
        Some("---\ndescription: \"Push\"\n---\n\nPush $0\n")
    );
    assert_eq!(
        output.text(".claude/agents/critic.md"),
        Some(
            "---\nname: \"critic\"\ndescription: \"Reviews\"\ntools: \"Read, Grep\"\n---\n\nLook\n"
        )
    );
}

#[test]
fn hooks_permissions_and_arrays_are_elements() {
    let hook = Hook::new("PreToolUse", Handler::Command("guard".into()))
        .with_matcher("Bash")
        .with_timeout(5);
    let output = render_for(
        "claude-code",
        [
            Item::hook(hook).with_extra("async", false),
            Item::hook(Hook::new("Stop", Handler::Script("check".into()))).in_pack("p"),
            Item::permission(Effect::Ask, "Bash(git push *)"),
            Item::setting(Setting::new(["servers"], json!(["a"]))),
            Item::setting(Setting::new(["servers"], json!(["b"]))),
        ],
    );
    let line = r#"packbox hook Stop --script=p:check -C "${CLAUDE_PROJECT_DIR:-.}""#;
    let script = json!({"type": "command", "command": line});
    let handler = json!({"type": "command", "command": "guard", "timeout": 5, "async": false});
    assert_eq!(
        output.value(SETTINGS),
        json!({
            "hooks": {"PreToolUse": [{"matcher": "Bash", "hooks": [handler]}], "Stop": [{"hooks": [script]}]},
            "permissions": {"ask": ["Bash(git push *)"]},
            "servers": ["a", "b"],
        })
    );
}

#[test]
fn a_remote_server_has_a_type_and_keeps_its_references() {
    let server = McpServer::Sse(
        RemoteServer::new("${URL:-https://example.com}").with_header("Key", "${KEY}"),
    );
    let request = Request::new("claude-code").with_item(Item::mcp_server("docs", server));
    let entry =
        json!({"type": "sse", "url": "${URL:-https://example.com}", "headers": {"Key": "${KEY}"}});
    assert_eq!(render(request.clone()).value(".mcp.json")["mcpServers"]["docs"], entry);
    assert_eq!(
        render(request.with_scope(Scope::Global)).value(".claude.json")["mcpServers"]["docs"],
        entry
    );
}

#[test]
fn ignore_patterns_become_denied_reads() {
    let output =
        render_for("claude-code", ["*.pem", "/build/", "config/keys", "!ok.pem"].map(Item::ignore));
    assert_eq!(
        output.value(SETTINGS)["permissions"]["deny"],
        json!([
            "Read(./**/*.pem)",
            "Read(./build/**)",
            "Read(./config/keys)",
            "Read(./config/keys/**)"
        ])
    );
    assert_eq!(output.losses().len(), 1);

    let global = render(
        Request::new("claude-code").with_scope(Scope::Global).with_item(Item::ignore("*.pem")),
    );
    assert_eq!(global.value(SETTINGS)["permissions"]["deny"], json!(["Read(//**/*.pem)"]));
}
