//! A Gemini CLI extension.

use std::collections::BTreeSet;

use packs_sdk::{Activation, Content, Effect, Format, Output, Result, json, references};

use super::{identity, rule_as_skill};
use crate::bundle::hooks::{self, Runner};
use crate::bundle::{PLUGIN_ROOT, Press, Root, Style, wording};
use crate::dialect::skills;
use crate::shelf::Form;
use crate::tools::gemini;

const MANIFEST: &str = "gemini-extension.json";
const POLICIES: &str = "policies/permissions.toml";
const SKILLS: Form = Form::Skill(skills::write);

pub static EXTENSION: Style = Style {
    name: "gemini-extension",
    title: "a Gemini CLI extension",
    tool: &gemini::TOOL,
    zip_ending: None,
    command: |pack, name| format!("{pack}/{name}"),
    call: |_, name| format!("/{}", name.replace('/', ":")),
    has_command_folders: true,
    has_subagents: true,
    has_handoffs: false,
    root: Some(Root {
        word: |pack| format!("~/.gemini/extensions/{pack}"),
        legend: "lies outside the workspace: read its files with `cat` in the shell.",
        skill_folder: |root, name| format!("{root}/skills/{name}"),
    }),
    reserved: &["commands/", "agents/", "policies/", hooks::FILE, MANIFEST, gemini::MEMORY],
    write,
};

const RUNNER: Runner =
    Runner { hooks: &gemini::HOOKS, root: "${extensionPath}", timeout_units: 1000, project: None };

fn write(press: &Press<'_>, output: &mut Output) -> Result<()> {
    for (key, value) in identity(press) {
        output.key(MANIFEST, Format::Json, &[key], value);
    }
    let exports = RUNNER.exports(press);
    let (mut standing, mut policies, mut variables) = (Vec::new(), Vec::new(), BTreeSet::new());
    for item in press.items() {
        let output = &mut output.about(item);
        match &item.content {
            Content::Rule(rule) if rule.activation == Activation::Always => {
                standing.push(rule.body.as_str())
            }
            Content::Rule(rule) => {
                output.loss("becomes a skill, which the model has to choose");
                press.shelve(&rule_as_skill(press, item, rule), "skills/", SKILLS, output)?;
            }
            Content::Skill(_) => press.shelve(item, "skills/", SKILLS, output)?,
            Content::Command(_) => {
                press.shelve(item, "commands/", Form::Command(gemini::write_command), output)?
            }
            Content::Subagent(_) => {
                press.shelve(item, "agents/", Form::Subagent(gemini::write_subagent), output)?
            }
            Content::Hook(hook) => RUNNER.write(&exports, item, hook, output),
            Content::McpServer(server) => {
                let mut server = server.clone();
                for text in wording::texts_of(&mut server) {
                    *text = text
                        .replace(PLUGIN_ROOT, RUNNER.root)
                        .replace("${CLAUDE_PROJECT_DIR}", "${workspacePath}");
                    variables.extend(references::find(text).map(|found| found.name.to_owned()));
                }
                gemini::SERVERS.write_to(MANIFEST, item, &server, output);
            }
            // Gemini ignores what an extension allows.
            Content::Permission(permission) if permission.effect != Effect::Allow => {
                policies.extend(gemini::policy(&press.spot(item, POLICIES, SKILLS), output));
            }
            _ => press.leave_out(item, output),
        }
    }
    // An extension is given only the variables that it declares.
    for name in variables
        .iter()
        .filter(|name| !["extensionPath", "workspacePath", "HOME"].contains(&name.as_str()))
    {
        let declared = press.order.details.get("userConfig").map(|settings| &settings[name]);
        let about =
            declared.and_then(|it| it["description"].as_str()).unwrap_or("Used by an MCP server");
        let setting =
            json!({ "name": name, "description": about, "envVar": name, "sensitive": true });
        output.element(MANIFEST, Format::Json, &["settings"], setting);
    }
    if !standing.is_empty() {
        output.file(gemini::MEMORY, standing.join("\n"));
    }
    if !policies.is_empty() {
        output.file(POLICIES, policies.join("\n\n") + "\n");
    }
    press.add_files(output);
    Ok(())
}
