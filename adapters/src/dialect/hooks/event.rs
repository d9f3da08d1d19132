//! Turns a tool's input to a hook into Claude Code's.

use packs_sdk::hooks::Call;
use packs_sdk::{Object, Result, Value, serde_json};

use super::{Hooks, is_about_tools, patch};

/// Claude Code's tools whose `file_path` is always absolute.
const FILE_TOOLS: [&str; 3] = ["Read", "Edit", "Write"];

/// For events that have one, the key that a matcher is held against and its usual value.
const USUAL_CAUSES: [(&str, &str, &str); 2] =
    [("SessionStart", "source", "startup"), ("PreCompact", "trigger", "auto")];

/// A key, a word that some tool has for it, and Claude Code's.
const OTHER_WORDS: [(&str, &str, &str); 2] =
    [("source", "new", "startup"), ("notification_type", "ToolPermission", "permission_prompt")];

impl Hooks {
    pub fn read_event(&self, call: &Call) -> Result<Vec<Value>> {
        let mut event = self.with_claude_keys(call)?;
        event.insert("hook_event_name".into(), call.event.as_str().into());
        for (_, key, usual) in USUAL_CAUSES.iter().filter(|(name, ..)| *name == call.event) {
            event.entry(*key).or_insert_with(|| (*usual).into());
        }
        for (key, other, claude) in OTHER_WORDS {
            if let Some(word) = event.get_mut(key).filter(|word| *word == other) {
                *word = claude.into();
            }
        }
        if !is_about_tools(&call.event) {
            return Ok(vec![event.into()]);
        }
        let folder = event.get("cwd").and_then(Value::as_str).unwrap_or(&call.root);
        let inputs = self.tool_calls(&event).into_iter().map(|(name, mut arguments)| {
            if let Some(Value::String(path)) = arguments.get_mut("file_path")
                && FILE_TOOLS.contains(&name.as_str())
            {
                *path = absolute(folder, path);
            }
            let mut input = event.clone();
            input.extend([
                ("tool_name".into(), name.into()),
                ("tool_input".into(), arguments.into()),
            ]);
            input.into()
        });
        Ok(inputs.collect())
    }

    /// The tool's input under Claude Code's keys. Its own stay, for a hook that knows them.
    pub(super) fn with_claude_keys(&self, call: &Call) -> Result<Object> {
        let input = call.json()?;
        let mut event = input.as_object().cloned().unwrap_or_default();
        for (key, pointer) in self.fields {
            event.extend(input.pointer(pointer).map(|value| ((*key).into(), value.clone())));
        }
        // Some tools give the arguments as JSON text.
        if let Some(arguments) = event.get_mut("tool_input")
            && let Some(Ok(parsed)) = arguments.as_str().map(serde_json::from_str::<Object>)
        {
            *arguments = parsed.into();
        }
        Ok(event)
    }

    /// The calls of Claude Code's tools that amount to the tool's one.
    fn tool_calls(&self, event: &Object) -> Vec<(String, Object)> {
        let own_name = event.get("tool_name").and_then(Value::as_str).unwrap_or_default();
        let own_arguments = event.get("tool_input").unwrap_or(&Value::Null);
        let edits =
            if own_name == "apply_patch" { patch::edits(own_arguments) } else { Vec::new() };
        if !edits.is_empty() {
            return edits;
        }
        let name = self.vocabulary.claude_tool(own_name);
        let mut arguments = own_arguments.as_object().cloned().unwrap_or_default();
        // To a search, Claude Code too gives a `path`.
        if FILE_TOOLS.contains(&name.as_str()) || name == "Bash" {
            let rename =
                |(key, value): (String, _)| (self.vocabulary.claude_argument(&key).into(), value);
            arguments = arguments.into_iter().map(rename).collect();
        }
        vec![(name, arguments)]
    }
}

fn absolute(folder: &str, path: &str) -> String {
    let has_drive = path.get(1..2) == Some(":");
    if has_drive || path.starts_with(['/', '\\']) {
        return path.into();
    }
    let mut parts: Vec<_> = folder.trim_end_matches('/').split('/').collect();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.len() > 1 => _ = parts.pop(),
            ".." => {}
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
