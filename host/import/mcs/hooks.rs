//! The hooks that mcs registered in Claude Code's settings.

use serde_json::{Value, json};

use super::Takeover;
use super::documents::Keys;
use super::files::destinations;
use super::packs::Adopted;
use crate::techpack::{Action, FileType};

/// All that mcs keeps of a handler.
const FIELDS: [&str; 5] = ["type", "command", "timeout", "async", "statusMessage"];

/// One handler, with when it is called.
#[derive(PartialEq)]
struct Registration {
    event: String,
    matcher: String,
    handler: Keys,
}

impl Registration {
    fn new(event: &str, group: &Value, handler: &Value) -> Self {
        let mut handler = handler.as_object().cloned().unwrap_or_default();
        handler.retain(|_, value| !value.is_null());
        let matcher = group["matcher"].as_str().unwrap_or_default().to_owned();
        Self { event: event.to_owned(), matcher, handler }
    }

    fn command(&self) -> Option<&str> {
        self.handler.get("command")?.as_str()
    }
}

impl Takeover<'_> {
    /// `shipped` are the pack's settings files, which may have hooks too.
    pub(super) fn clear_hooks(&mut self, adopted: &Adopted, shipped: &[Keys], settings: &mut Keys) {
        let mut written = of_components(adopted);
        written.extend(shipped.iter().flat_map(of_settings));
        let (pack, file) = (&adopted.pack.name, self.places.settings);
        let scripts = format!(".claude/hooks/{pack}/");
        let Some(Value::Object(events)) = settings.get_mut("hooks") else { return };
        for (event, groups) in events {
            let Value::Array(groups) = groups else { continue };
            groups.retain_mut(|group| {
                let found = group.clone();
                let Some(Value::Array(handlers)) = group.get_mut("hooks") else { return true };
                handlers.retain(|handler| {
                    let hook = Registration::new(event, &found, handler);
                    let is_yours = !written.contains(&hook);
                    if let Some(command) = hook.command().filter(|_| is_yours)
                        && (command.contains(&scripts) || written.iter().any(|it| it.command() == Some(command)))
                    {
                        let message = format!("a {event} hook of {pack} in {file} is not as the pack has it, and stays");
                        self.warn(message, format!("it runs beside the pack's own: delete it, or `exclude` that component of {pack}"));
                    }
                    is_yours
                });
                !handlers.is_empty() || *group == found
            });
        }
    }
}

/// The form of the command has changed between releases, so the state has to tell it.
fn of_components(adopted: &Adopted) -> Vec<Registration> {
    let mut written = Vec::new();
    for (component, artifacts) in adopted.components() {
        let (Action::Copy(copy), Some(trigger)) = (&component.action, &component.trigger) else {
            continue;
        };
        let scripts = destinations(&adopted.pack.name, copy);
        let runs_it = |command: &&String| {
            copy.file_type == FileType::Hook
                && scripts.iter().any(|script| command.ends_with(script))
        };
        written.extend(artifacts.hook_commands.iter().filter(runs_it).map(|command| {
            let handler = json!({
                "type": "command", "command": command, "timeout": trigger.timeout_seconds,
                "async": trigger.is_async, "statusMessage": trigger.status_message,
            });
            Registration::new(&trigger.event, &json!({ "matcher": trigger.matcher }), &handler)
        }));
    }
    written
}

fn of_settings(settings: &Keys) -> Vec<Registration> {
    let mut written = Vec::new();
    for (event, groups) in settings.get("hooks").and_then(Value::as_object).into_iter().flatten() {
        for group in groups.as_array().into_iter().flatten() {
            for handler in group["hooks"].as_array().into_iter().flatten() {
                let [whole, mut cut] = [(); 2].map(|()| Registration::new(event, group, handler));
                cut.handler.retain(|field, _| FIELDS.contains(&field.as_str()));
                written.extend([whole, cut]);
            }
        }
    }
    written
}
