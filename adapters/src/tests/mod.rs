//! Each tool's output for small packs, held to the tool's own layout.

mod claude_code;
mod codex;
mod cursor;
mod documentation;
mod editors;
mod gemini;
mod hooks;
mod once;
mod opencode;
mod readers;
mod text;

use packs_sdk::{Activation, Content, Effect, Handler, Hook, Item, McpServer, Output, Request};
use packs_sdk::{Rule, Setting, StdioServer, testing};

fn render(request: Request) -> Output {
    testing::render::<crate::BuiltIn>(&request).unwrap()
}

fn render_for(target: &str, items: impl IntoIterator<Item = Item>) -> Output {
    render(Request::new(target).with_items(items))
}

fn all_targets() -> Vec<&'static str> {
    crate::tools::ALL.iter().map(|tool| tool.name).collect()
}

fn described_rule(name: &str, activation: Activation, description: &str) -> Item {
    Item::new(name, Content::Rule(Rule::new(activation, "Body").with_description(description)))
}

fn command_hook(event: &str, matcher: &str, command: &str) -> Item {
    Item::hook(Hook::new(event, Handler::Command(command.into())).with_matcher(matcher))
}

/// An item for each topic, named after it, and how the manual calls it.
fn one_of_each() -> [(&'static str, Item); 11] {
    let server = StdioServer::new("db", ["serve"]).with_variable("TOKEN", "${TOKEN}");
    let chosen = Rule::new(Activation::Described, "DESCRIBED").with_description("Queries");
    [
        ("Always-on rule", Item::rule("always", "ALWAYS")),
        ("Rule for some files", Item::scoped_rule("scoped", &["*.ts"], "SCOPED")),
        ("Rule by description", Item::new("described", Content::Rule(chosen))),
        ("Skill", Item::skill("skill", "Does", "KNOWHOW")),
        ("Command", Item::command("command", "Runs", "COMMAND")),
        ("Subagent", Item::subagent("subagent", "Helps", "SUBAGENT")),
        ("Hook", command_hook("PreToolUse", "Bash", "guard")),
        ("MCP server", Item::mcp_server("server", McpServer::Stdio(server))),
        ("Permission", Item::permission(Effect::Deny, "Bash(git push *)")),
        ("Setting", Item::setting(Setting::new(["theme"], "dark").native())),
        ("Ignore pattern", Item::ignore("*.pem")),
    ]
    .map(|(label, item)| (label, item.in_pack("p")))
}
