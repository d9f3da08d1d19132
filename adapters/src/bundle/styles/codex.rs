//! A Codex plugin, with the marketplace that `codex plugin marketplace add` needs.

use packs_sdk::{
    Activation, Content, Format, Item, McpServer, Output, Result, Severity, Value, json,
};

use super::{identity, rule_as_skill};
use crate::bundle::hooks::{self, Runner};
use crate::bundle::{PLUGIN_ROOT, Press, Root, Style, wording};
use crate::dialect::{keys, skills};
use crate::shelf::Form;
use crate::tools::codex;

const SERVERS: &str = ".mcp.json";
const SKILLS: Form = Form::Skill(skills::write_with_policy);

pub static PLUGIN: Style = Style {
    name: "codex-plugin",
    title: "a Codex plugin",
    tool: &codex::TOOL,
    zip_ending: None,
    command: |_, name| name.into(),
    call: |pack, name| format!("${pack}:{name}"),
    has_command_folders: false,
    has_subagents: false,
    has_handoffs: false,
    root: Some(Root {
        word: |_| "<plugin-root>".into(),
        legend: "is the folder that holds `skills/`, two levels above this file's own.",
        skill_folder: |root, name| format!("{root}/skills/{name}"),
    }),
    reserved: &["commands/", hooks::FILE, SERVERS],
    write,
};

const RUNNER: Runner = Runner {
    hooks: &codex::HOOKS,
    root: "${PLUGIN_ROOT}",
    timeout_units: 1,
    project: Some("$(git rev-parse --show-toplevel 2>/dev/null || pwd)"),
};

fn write(press: &Press<'_>, output: &mut Output) -> Result<()> {
    let exports = RUNNER.exports(press);
    for item in press.items() {
        let output = &mut output.about(item);
        match &item.content {
            Content::Rule(rule) => {
                let severity = if rule.activation == Activation::Always {
                    Severity::Warning
                } else {
                    Severity::Loss
                };
                output.note(severity, "becomes a skill, which the model has to choose");
                press.shelve(&rule_as_skill(press, item, rule), "skills/", SKILLS, output)?;
            }
            Content::Skill(_) | Content::Command(_) => {
                press.shelve(item, "skills/", SKILLS, output)?
            }
            Content::Hook(hook) => RUNNER.write(&exports, item, hook, output),
            Content::McpServer(server) => write_server(item, server.clone(), output),
            _ => press.leave_out(item, output),
        }
    }
    let mut manifest = identity(press);
    let known = ["author", "homepage", "repository", "license", "keywords"];
    manifest.extend(
        press.order.details.clone().into_iter().filter(|(key, _)| known.contains(&key.as_str())),
    );
    output.file(".codex-plugin/plugin.json", format!("{:#}\n", Value::from(manifest)));

    let name = &press.order.name;
    let plugin = json!({ "name": name, "source": { "source": "local", "path": "./" } });
    let marketplace = json!({ "name": name, "plugins": [plugin] });
    output.file(".agents/plugins/marketplace.json", format!("{marketplace:#}\n"));
    press.add_files(output);
    Ok(())
}

/// Codex fills in no variable for the plugin's folder, but can start a server there.
fn write_server(item: &Item, mut server: McpServer, output: &mut Output) {
    let mut starts_inside = false;
    for text in wording::texts_of(&mut server).into_iter().filter(|text| text.contains(PLUGIN_ROOT))
    {
        *text = text.replace(PLUGIN_ROOT, ".");
        starts_inside = true;
    }
    if let Some(mut entry) = codex::server_entry(item, &server, output) {
        entry.extend(starts_inside.then(|| ("cwd".into(), ".".into())));
        output.key(
            SERVERS,
            Format::Json,
            &["mcpServers", &item.name],
            keys::overridden(entry, item),
        );
    }
}
