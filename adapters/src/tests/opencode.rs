use packs_sdk::{Effect, Item, McpServer, Place, Request, StdioServer, json};

use super::{render, render_for};

const CONFIG: &str = "opencode.json";

#[test]
fn arguments_count_from_one() {
    let item = Item::command("fix", "Fixes", "$0 $ARGUMENTS[1] $file $2.50 !`ls $0` wow!`x`");
    let output = render_for("opencode", [item.with_extra("arguments", json!(["issue", "file"]))]);
    assert!(
        output
            .text(".opencode/commands/fix.md")
            .unwrap()
            .ends_with("$1 $2 $2 $2.50 !`ls $1` wow! `x`\n")
    );
}

#[test]
fn a_server_has_one_command_and_the_file_its_schema() {
    let server = StdioServer::new("db", ["serve"]).with_variable("KEY", "${TOKEN}");
    let output = render_for("opencode", [Item::mcp_server("db", McpServer::Stdio(server))]);
    let entry =
        json!({"type": "local", "command": ["db", "serve"], "environment": {"KEY": "{env:TOKEN}"}});
    assert_eq!(output.value(CONFIG)["mcp"]["db"], entry);
    assert_eq!(output.edits()[1].extras["companion"], true);
}

#[test]
fn no_allow_can_undo_a_stricter_rule() {
    let output = render_for(
        "opencode",
        [
            Item::permission(Effect::Deny, "Bash(git push:*)"),
            Item::permission(Effect::Ask, "Bash(git push *)"),
            Item::permission(Effect::Allow, "Bash(git *)"),
            Item::permission(Effect::Allow, "Bash"),
            Item::permission(Effect::Allow, "Bash(npm test)"),
            Item::ignore("*.pem"),
        ],
    );
    let expected = r#"{"bash":{"npm test":"allow","git push *":"deny"},"read":{"*.pem":"deny"}}"#;
    assert_eq!(output.value(CONFIG)["permission"].to_string(), expected);
    assert_eq!(output.losses().len(), 2);
}

#[test]
fn a_subagent_is_denied_what_it_does_not_list() {
    let item = Item::subagent("critic", "Reviews", "Look")
        .with_extra("tools", "Read")
        .with_extra("color", "red");
    let output = render_for("opencode", [item]);
    let text = output.text(".opencode/agents/critic.md").unwrap();
    assert!(text.contains("  edit: \"deny\"\n") && text.contains("  bash: \"deny\"\n"), "{text}");
    assert!(!text.contains("read") && !text.contains("color"), "{text}");
}

#[test]
fn no_rule_of_a_pack_undoes_or_breaks_the_users_own() {
    let with_rules = |rules: &str, item: Item| {
        let config = format!(r#"{{"permission": {rules}}} // mine"#);
        render(Request::new("opencode").with_item(item).with_file(Place::Project, CONFIG, config))
    };
    let allow = Item::permission(Effect::Allow, "Bash(git *)");
    let output = with_rules(r#"{"bash": {"git push *": "deny"}}"#, allow.clone());
    assert_eq!(output.losses(), ["`allow` is left out, since it could undo a stricter rule"]);
    let output = with_rules(r#"{"bash": {"rm *": "deny"}}"#, allow);
    assert_eq!(output.value(CONFIG)["permission"], json!({"bash": {"git *": "allow"}}));
    let output = with_rules(r#"{"bash": "ask"}"#, Item::permission(Effect::Deny, "Bash(rm *)"));
    assert!(output.warnings()[0].starts_with("`deny` is left out: write `permission.bash` as"));
}
