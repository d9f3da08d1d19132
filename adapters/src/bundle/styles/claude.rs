//! A Claude Code plugin, alone or in a marketplace of its own.

use packs_sdk::{Activation, Content, Format, Handler, Hook, Output, Result, Value, json};

use super::{identity, rule_as_skill};
use crate::bundle::{Press, Style, hooks};
use crate::shelf::Form;
use crate::tools::claude_code::{self, PROJECT_SERVERS};

const STANDING_RULES: &str = "hooks/always-on.md";
/// Claude Code gives the model no more than this of a hook's output.
const CONTEXT_CAP: usize = 10_000;

const BASE: Style = Style {
    name: "claude-plugin",
    title: "a Claude Code plugin",
    tool: &claude_code::TOOL,
    zip_ending: None,
    command: |_, name| name.into(),
    call: |pack, name| format!("/{pack}:{}", name.replace('/', ":")),
    has_command_folders: true,
    has_subagents: true,
    has_handoffs: false,
    root: None,
    reserved: &["commands/", "agents/", hooks::FILE, PROJECT_SERVERS, "settings.json"],
    write: write_plugin,
};

pub static PLUGIN: Style = BASE;
pub static MARKETPLACE: Style =
    Style { name: "claude-marketplace", write: write_marketplace, ..BASE };

fn write_plugin(press: &Press<'_>, output: &mut Output) -> Result<()> {
    let mut standing = Vec::new();
    for item in press.items() {
        let output = &mut output.about(item);
        let skills = Form::Skill(claude_code::write_skill);
        let (path, form) = match &item.content {
            Content::Rule(rule) if rule.activation == Activation::Always => {
                standing.push(rule.body.as_str());
                continue;
            }
            Content::Rule(rule) => {
                output.loss("becomes a skill, which the model has to choose");
                press.shelve(&rule_as_skill(press, item, rule), "skills/", skills, output)?;
                continue;
            }
            Content::Skill(_) => ("skills/", skills),
            Content::Command(_) => ("commands/", Form::Command(claude_code::write_command)),
            Content::Subagent(_) => ("agents/", Form::Subagent(claude_code::write_subagent)),
            Content::McpServer(_) => (PROJECT_SERVERS, Form::Server(claude_code::write_server)),
            Content::Hook(Hook { handler, .. }) if !matches!(handler, Handler::Script(_)) => {
                (hooks::FILE, Form::Hook(claude_code::write_hook))
            }
            _ => {
                press.leave_out(item, output);
                continue;
            }
        };
        press.shelve(item, path, form, output)?;
    }
    write_standing_rules(&standing.join("\n"), output);

    let mut manifest = identity(press);
    manifest.insert("author".into(), author(press));
    manifest.extend(press.order.details.clone());
    output.file(".claude-plugin/plugin.json", format!("{:#}\n", Value::from(manifest)));
    press.add_files(output);
    Ok(())
}

/// A plugin has no instructions, but what a hook prints at the start goes to the model.
fn write_standing_rules(rules: &str, output: &mut Output) {
    if rules.is_empty() {
        return;
    }
    if rules.len() > CONTEXT_CAP {
        let size = rules.len();
        output.warning(format!(
            "the always-on rules have {size} bytes, and may be cut at {CONTEXT_CAP}"
        ));
    }
    let root = crate::bundle::PLUGIN_ROOT;
    let mut command = format!("cat \"{root}/{STANDING_RULES}\"");
    if rules.contains(root) {
        command.push_str(&format!("; echo \"CLAUDE_PLUGIN_ROOT is {root}\""));
    }
    output.file(STANDING_RULES, rules);
    let group = json!({ "hooks": [{ "type": "command", "command": command }] });
    output.element(hooks::FILE, Format::Json, &["hooks", "SessionStart"], group);
}

fn write_marketplace(press: &Press<'_>, output: &mut Output) -> Result<()> {
    let order = press.order;
    let marketplace = json!({
        "name": order.name,
        "description": order.description,
        "owner": { "name": author(press)["name"] },
        "plugins": [{ "name": order.name, "source": "./", "description": order.description }],
    });
    output.file(".claude-plugin/marketplace.json", format!("{marketplace:#}\n"));
    write_plugin(press, output)
}

fn author(Press { order, .. }: &Press<'_>) -> Value {
    order.details.get("author").cloned().unwrap_or_else(|| json!({ "name": order.name }))
}
