//! The `techpack.yaml` of an export.

use std::collections::BTreeSet;

use anyhow::Result;
use serde_json::{Value, json};

use super::support::LoneScript;
use crate::compose::{self, filled};
use crate::interface::items::{Content, McpServer};
use crate::item::{Item, kind_noun, kind_word, slug};
use crate::source::Files;

#[derive(Default)]
pub struct Manifest {
    components: Vec<Value>,
    ids: BTreeSet<String>,
    destinations: BTreeSet<String>,
}

impl Manifest {
    /// Lists an item. True if that says all there is to it, so that it needs no file.
    pub fn add_whole(&mut self, item: &Item) -> bool {
        let (name, path) = (&item.name, compose::path_of(item));
        let file = json!({ "source": path, "destination": format!("{name}.md") });
        let has_keys =
            !item.extras.is_empty() || !item.overrides.is_empty() || !item.targets.is_empty();
        let (description, action) = match &item.content {
            Content::Rule(rule) => {
                let copy = json!({ "type": "copyPackFile", "source": path, "destination": path, "fileType": "generic" });
                (
                    rule.description.as_deref(),
                    json!({ "type": "configuration", "installAction": copy }),
                )
            }
            Content::Skill(skill) => {
                let folder = json!({ "source": format!("skills/{name}"), "destination": name });
                (Some(&*skill.prompt.description), json!({ "skill": folder }))
            }
            Content::Command(prompt) => (Some(&*prompt.description), json!({ "command": file })),
            Content::Subagent(prompt) => (Some(&*prompt.description), json!({ "agent": file })),
            Content::McpServer(McpServer::Http(server))
                if !has_keys && server.headers.is_empty() =>
            {
                (None, json!({ "mcp": { "name": name, "url": server.url } }))
            }
            Content::McpServer(server @ McpServer::Stdio(_)) if !has_keys => {
                let mut fields = filled(json!({ "name": name }));
                fields.extend(filled(compose::server_fields(server)));
                (None, json!({ "mcp": fields }))
            }
            _ => return false,
        };
        let (word, summary) =
            (kind_word(item.kind()), description.and_then(|text| text.lines().next()));
        let summary =
            summary.map_or_else(|| format!("The {} {name}", kind_noun(word)), str::to_owned);
        self.add(&format!("{word} {name}"), &summary, action);
        !compose::is_markdown(item)
    }

    pub fn add_hook(&mut self, item: &Item, LoneScript { path, interpreter }: &LoneScript) {
        let Content::Hook(hook) = &item.content else { return };
        // No two components may copy to one place.
        let destination = unique(&mut self.destinations, |number| match number {
            1 => path.name().to_owned(),
            _ => format!("{number}-{}", path.name()),
        });
        let action = json!({
            "hookEvent": hook.event,
            "hookMatcher": hook.matcher,
            "hookTimeout": hook.timeout_seconds.filter(|seconds| *seconds > 0),
            "hookAsync": item.extras.get("async").and_then(Value::as_bool),
            "hookStatusMessage": item.extras.get("statusMessage").and_then(Value::as_str),
            "hookInterpreter": Some(interpreter).filter(|it| !it.ends_with("bash") || !path.name().ends_with(".sh")),
            "hook": { "source": path, "destination": destination },
        });
        let stem = path.name().split('.').next().unwrap_or_default();
        self.add(
            &format!("hook {stem}"),
            &format!("Runs {} on {}", path.name(), hook.event),
            action,
        );
    }

    /// Lists the files that hold the items which have no component of their own.
    pub fn add_lists(&mut self, files: &Files) {
        for (id, description, path) in [
            ("hooks", "Hooks", compose::HOOKS),
            ("mcp-servers", "MCP servers with headers or further keys", compose::SERVERS),
            ("settings", "Permissions and settings", compose::SETTINGS),
        ] {
            if files.contains_key(path) {
                self.add(id, description, json!({ "settingsFile": path }));
            }
        }
    }

    pub fn to_text(&self, identifier: &str, secrets: &[String]) -> Result<String> {
        let prompts =
            secrets.iter().map(|key| json!({ "key": key, "type": "input", "secret": true }));
        let manifest = filled(json!({
            "schemaVersion": 1,
            "identifier": identifier,
            "displayName": identifier,
            "description": format!("The set-up of {identifier}"),
            "prompts": Value::from_iter(prompts),
            "components": self.components,
        }));
        Ok(serde_yaml::to_string(&manifest)?)
    }

    fn add(&mut self, name: &str, description: &str, action: Value) {
        let id = unique(&mut self.ids, |number| {
            if number == 1 { slug(name) } else { slug(&format!("{name} {number}")) }
        });
        let mut component = filled(json!({ "id": id, "description": description }));
        component.extend(filled(action));
        self.components.push(component.into());
    }
}

fn unique(taken: &mut BTreeSet<String>, name: impl Fn(usize) -> String) -> String {
    (1..).map(name).find(|name| taken.insert(name.clone())).unwrap_or_default()
}
