use packs_sdk::{Effect, Item, Place, Request, Scope, json};

use super::{render, render_for};

const SETTINGS: &str = ".gemini/settings.json";

#[test]
fn a_command_gets_geminis_placeholders_and_no_others() {
    let body = "$ARGUMENTS, $1 !`git log $ARGUMENTS` !`echo }` !{rm} @{key}";
    let output = render_for("gemini", [Item::command("git/log", "Logs", body)]);
    let expected = r#"description = "Logs"
prompt = """
The arguments are: {{args}}

{{args}}, <argument 2> !{git log {{args}}} (the output of `echo }`) ! {rm} @ {key}"""
"#;
    assert_eq!(output.text(".gemini/commands/git/log.toml"), Some(expected));
    assert_eq!(output.losses().len(), 3);
}

#[test]
fn a_subagent_has_only_keys_and_tools_that_gemini_knows() {
    let item = Item::subagent("critic", "Reviews", "Look")
        .with_extra("tools", "Read, Bash(git *), mcp__db, LSP")
        .with_extra("model", "claude-haiku-4-5")
        .with_extra("maxTurns", "3")
        .with_extra("color", "red");
    let output = render_for("gemini", [item]);
    let expected = "tools:\n  - \"read_file\"\n  - \"run_shell_command\"\n  - \"mcp_db_*\"\nmodel: \"flash\"\nmax_turns: 3\n---\n\nLook\n";
    assert!(output.text(".gemini/agents/critic.md").unwrap().ends_with(expected));
    assert_eq!(output.warnings(), ["the limit in Bash(git *) is not enforced"]);
    assert_eq!(output.losses().len(), 2);
}

#[test]
fn commands_can_be_denied_only_at_home() {
    let items = [
        Item::permission(Effect::Deny, "Bash(git push *)"),
        Item::permission(Effect::Deny, "WebFetch"),
    ];
    let request = Request::new("gemini").with_items(items.map(|item| item.in_pack("p")));
    let output = render(request.clone());
    assert_eq!(output.value(SETTINGS), json!({"tools": {"exclude": ["web_fetch"]}}));
    assert_eq!(output.warnings(), ["Bash(git push *) cannot be denied"]);

    let output = render(request.with_scope(Scope::Global));
    let policy = output.section_text(".gemini/policies/packbox.toml", "p").unwrap();
    assert!(policy.starts_with("[[rule]]\ntoolName = [\"run_shell_command\"]\ncommandPrefix = \"git push\"\ndecision = \"deny\"\n"));
}

#[test]
fn a_file_name_that_is_no_list_is_left_alone() {
    let request = Request::new("gemini").with_peers(["codex"]).with_item(Item::rule("a", "A"));
    let with_name = |name| {
        let settings = json!({"context": {"fileName": name}}).to_string();
        render(request.clone().with_file(Place::Project, SETTINGS, settings))
    };
    assert_eq!(with_name("AGENTS.md").paths(), ["AGENTS.md"]);
    assert_eq!(with_name("NOTES.md").paths(), ["GEMINI.md"]);
    assert_eq!(render(request).paths(), [SETTINGS, "AGENTS.md"]);
}

#[test]
fn the_users_list_of_file_names_gains_only_what_it_lacks() {
    let settings = json!({"context": {"fileName": ["NOTES.md"]}}).to_string();
    let request = Request::new("gemini").with_item(Item::rule("a", "A"));
    let request = request.with_file(Place::Project, SETTINGS, settings);
    let added = |request| render(request).value(SETTINGS)["context"]["fileName"].clone();
    assert_eq!(added(request.clone()), json!(["GEMINI.md"]));
    assert_eq!(added(request.with_peers(["codex"])), json!(["AGENTS.md"]));
}
