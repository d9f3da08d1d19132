//! How hooks are registered with each tool, and translated while they run.

use packs_sdk::hooks::{Answer, Call, Decision, HookDialect, Reply};
use packs_sdk::{Handler, Hook, Item, Request, Scope, Value, json};

use super::{command_hook, render, render_for};
use crate::BuiltIn;

fn read(target: &str, event: &str, input: Value) -> Vec<Value> {
    BuiltIn::read_event(&Call::new(target, event, input.to_string())).unwrap()
}

fn reply(target: &str, event: &str, change: impl FnOnce(&mut Answer)) -> Reply {
    let mut answer = Answer::default();
    change(&mut answer);
    let input = json!({"tool_input": {"filePath": "a"}}).to_string();
    BuiltIn::write_reply(&Call::new(target, event, input), &answer).unwrap()
}

fn with_hooks() -> impl Iterator<Item = &'static str> {
    crate::tools::ALL.iter().filter(|tool| tool.hooks.is_some()).map(|tool| tool.name)
}

#[test]
fn each_tools_write_is_claude_codes() {
    let patch = "*** Begin Patch\n*** Add File: src/../a\n+x\n*** End Patch";
    for (target, input) in [
        ("codex", json!({"tool_name": "apply_patch", "tool_input": {"command": patch}})),
        (
            "gemini",
            json!({"tool_name": "write_file", "tool_input": {"file_path": "a", "content": "x\n"}}),
        ),
        (
            "opencode",
            json!({"tool_name": "write", "tool_input": {"filePath": "./a", "content": "x\n"}}),
        ),
        (
            "copilot",
            json!({"toolName": "create", "toolArgs": r#"{"path": "a", "file_text": "x\n"}"#}),
        ),
        (
            "cursor",
            json!({"tool_name": "Write", "tool_input": {"file_path": "/project/a", "content": "x\n"}}),
        ),
        (
            "antigravity",
            json!({"toolCall": {"name": "write_to_file", "args": {"TargetFile": "a", "CodeContent": "x\n"}}}),
        ),
        (
            "windsurf",
            json!({"tool_name": "write", "tool_input": {"file_path": "a", "content": "x\n"}}),
        ),
        (
            "cline",
            json!({"preToolUse": {"toolName": "write_to_file", "parameters": {"path": "a", "content": "x\n"}}}),
        ),
        ("kiro", json!({"tool_name": "fs_write", "tool_input": {"path": "a", "text": "x\n"}})),
    ] {
        let [event] = &read(target, "PreToolUse", input)[..] else { panic!("{target}") };
        assert_eq!(event["tool_name"], "Write", "{target}");
        assert_eq!(
            event["tool_input"],
            json!({"file_path": "/project/a", "content": "x\n"}),
            "{target}"
        );
    }
}

#[test]
fn a_patch_is_an_edit_of_each_file_that_it_touches() {
    let patch = "*** Begin Patch\n*** Update File: a\n*** Move to: b\n@@\n é\n-old\n+new\né\n*** Delete File: /c\n*** End Patch";
    let events = read(
        "codex",
        "PreToolUse",
        json!({"cwd": "/p/src", "tool_name": "apply_patch", "tool_input": {"command": patch}}),
    );
    let paths = Vec::from_iter(events.iter().map(|event| &event["tool_input"]["file_path"]));
    assert_eq!(paths, ["/p/src/a", "/p/src/b", "/c"]);
    assert_eq!(events[1]["tool_input"]["new_string"], "é\nnew\n");
}

#[test]
fn what_a_matcher_is_held_against_is_in_claude_codes_words() {
    assert_eq!(read("copilot", "SessionStart", json!({"source": "new"}))[0]["source"], "startup");
    assert_eq!(read("cursor", "SessionStart", json!({}))[0]["source"], "startup");
    let asked = read("gemini", "Notification", json!({"notification_type": "ToolPermission"}));
    assert_eq!(asked[0]["notification_type"], "permission_prompt");
    assert_eq!(
        render_for("cursor", [command_hook("SessionStart", "compact", "a")]).losses().len(),
        1
    );
}

#[test]
fn odd_input_is_an_error_or_an_event_and_never_a_panic() {
    for target in with_hooks() {
        let read = |input| BuiltIn::read_event(&Call::new(target, "PreToolUse", input));
        assert!(read("[").is_err() && read("[]").is_err());
        for input in ["", r#"{"tool_name": 1, "tool_input": [], "toolCall": 2, "cwd": null}"#] {
            assert_eq!(read(input).unwrap().len(), 1);
        }
    }
}

#[test]
fn a_block_is_said_in_each_tools_way_and_a_failure_is_none() {
    for (target, expected) in [
        ("codex", None),
        ("windsurf", None),
        ("kiro", None),
        ("gemini", Some(json!({"decision": "deny", "reason": "No"}))),
        ("antigravity", Some(json!({"decision": "deny", "reason": "No"}))),
        ("opencode", Some(json!({"objection": "No"}))),
        ("copilot", Some(json!({"permissionDecision": "deny", "permissionDecisionReason": "No"}))),
        (
            "cursor",
            Some(json!({"permission": "deny", "user_message": "No", "agent_message": "No"})),
        ),
        ("cline", Some(json!({"cancel": true, "errorMessage": "No"}))),
    ] {
        let blocked = reply(target, "PreToolUse", |it| {
            (it.decision, it.reason) = (Decision::Block, Some("No".into()))
        });
        assert_eq!(
            blocked,
            expected.as_ref().map_or(Reply::exit(2, "No"), Reply::json),
            "{target}"
        );

        let asked = reply(target, "PreToolUse", |it| {
            (it.decision, it.reason) = (Decision::Ask, Some("No".into()))
        });
        assert!(asked == blocked || asked.stdout.contains("\"ask\""), "{target}");

        let failed = reply(target, "PreToolUse", |it| it.failure = Some("Broken".into()));
        assert_eq!((failed.exit_code, failed.stderr.as_str()), (0, "Broken\n"), "{target}");
        assert!(
            !["deny", "true", "objection"].iter().any(|word| failed.stdout.contains(word)),
            "{target}"
        );
    }
}

#[test]
fn changed_arguments_go_back_under_the_tools_names() {
    let printed = json!({"updatedInput": {"file_path": "b"}});
    let reply = reply("opencode", "PreToolUse", |it| {
        _ = it.extras.insert("hookSpecificOutput".into(), printed)
    });
    assert_eq!(reply, Reply::json(&json!({"args": {"filePath": "b"}})));
}

#[test]
fn timeouts_are_in_the_tools_unit_and_matchers_in_its_names() {
    let hook = Hook::new("PreToolUse", Handler::Script("guard".into()))
        .with_matcher("Bash|Edit")
        .with_timeout(10);
    let output = render(
        Request::new("gemini").with_scope(Scope::Local).with_item(Item::hook(hook).in_pack("p")),
    );
    let command = "packbox hook PreToolUse --local --target gemini '--matcher=Bash|Edit' --timeout=10 --script=p:guard";
    assert_eq!(
        output.value(".gemini/settings.json")["hooks"]["BeforeTool"],
        json!([{"matcher": "run_shell_command|replace", "hooks": [{"type": "command", "command": command, "timeout": 15_000}]}])
    );
}

#[test]
fn a_matcher_for_an_mcp_tool_fits_however_its_name_is_split() {
    let name =
        |target, own| read(target, "PreToolUse", json!({"tool_name": own}))[0]["tool_name"].clone();
    let line = |target, path| {
        render_for(target, [command_hook("PreToolUse", "mcp__my-db__drop", "a")])
            .value(path)
            .to_string()
    };
    assert_eq!(name("copilot", "my-db-drop"), "mcp__my__db-drop");
    assert!(
        line("copilot", ".github/hooks/packbox.json").contains("=mcp__my(?:__|-)db(?:__|-)drop'")
    );
    assert_eq!(name("cursor", "MCP:drop"), "mcp__unknown__drop");
    assert!(line("cursor", ".cursor/hooks.json").contains("=mcp__unknown__drop "));
}

#[test]
fn a_guard_that_cannot_run_is_a_warning() {
    let hooks =
        [command_hook("PreToolUse", "Read", "guard"), command_hook("Notification", "", "bell")];
    let output = render_for("codex", hooks);
    assert!(output.edits().is_empty());
    assert_eq!(output.warnings(), ["does not run for Read: there is no such tool"]);
    assert_eq!(output.losses(), ["there is no Notification event"]);
}
