//! Translates hooks from Claude Code's events, tool names and shape.

use packs_sdk::{Handler, Hook, Object, Output, Severity, Value, json};

use super::keys;

/// Events whose matcher is over tool names.
const TOOL_EVENTS: [&str; 4] =
    ["PreToolUse", "PostToolUse", "PostToolUseFailure", "PermissionRequest"];

/// Events on which a hook can stop a tool call.
const GUARD_EVENTS: [&str; 2] = ["PreToolUse", "PermissionRequest"];

/// Claude Code's tools that a matcher may name, to tell them from regular expressions.
const CLAUDE_TOOLS: [&str; 15] = [
    "Agent",
    "Bash",
    "Edit",
    "ExitPlanMode",
    "Glob",
    "Grep",
    "MultiEdit",
    "NotebookEdit",
    "Read",
    "Skill",
    "Task",
    "TodoWrite",
    "WebFetch",
    "WebSearch",
    "Write",
];

/// How one tool's hooks differ from Claude Code's.
pub struct HookDialect {
    /// Claude Code's name for each event that the tool has, and the tool's.
    pub events: &'static [(&'static str, &'static str)],
    /// The same for tools. `Write` stands for every tool that edits.
    pub tools: &'static [(&'static str, &'static str)],
    /// Respells a pattern that starts with `mcp__`.
    pub mcp_tool: fn(&str) -> String,
}

impl HookDialect {
    /// `hook` with the tool's event and tool names. `None`, with a note, if it could never run.
    pub fn translate(&self, hook: &Hook, output: &mut Output) -> Option<Hook> {
        let Some(event) = look_up(self.events, &hook.event) else {
            output.note(severity(hook), format!("there is no {} event", hook.event));
            return None;
        };
        let mut translated = hook.clone();
        translated.event = event.into();
        translated.matcher = match hook.matcher.as_deref() {
            None | Some("" | "*" | ".*") => None,
            Some(matcher) if is_about_tools(hook) => {
                Some(self.tool_matcher(hook, matcher, output)?)
            }
            Some(matcher) => Some(matcher.into()),
        };
        Some(translated)
    }

    /// Renames the tools wherever they stand as words, so `^(Edit|Write)$` keeps its form.
    fn tool_matcher(&self, hook: &Hook, matcher: &str, output: &mut Output) -> Option<String> {
        let is_list = !matcher.contains(['(', '[']);
        let mut missing = Vec::new();
        let mut kept: Vec<String> = Vec::new();
        let mut can_match = false;
        for choice in matcher.split('|') {
            let bare = choice
                .trim_start_matches(['^', '(', '?', ':', ' '])
                .trim_end_matches([')', '$', ' ']);
            let renamed = self.tool_name(bare);
            can_match |= renamed.is_some();
            let choice = match renamed {
                Some(name) => choice.replacen(bare, &name, 1),
                None => {
                    missing.push(bare);
                    if is_list {
                        continue;
                    }
                    choice.into()
                }
            };
            if !(is_list && kept.contains(&choice)) {
                kept.push(choice);
            }
        }
        if !missing.is_empty() {
            output.note(
                severity(hook),
                format!("does not run for {}: there is no such tool", missing.join(", ")),
            );
        }
        can_match.then(|| kept.join("|"))
    }

    fn tool_name(&self, pattern: &str) -> Option<String> {
        match pattern {
            "Edit" | "MultiEdit" | "NotebookEdit" => self.tool_name("Write"),
            _ if pattern.starts_with("mcp__") => Some((self.mcp_tool)(pattern)),
            _ if CLAUDE_TOOLS.contains(&pattern) => look_up(self.tools, pattern).map(Into::into),
            _ => Some(pattern.into()),
        }
    }
}

/// Whether the hook's matcher is over tool names.
pub fn is_about_tools(hook: &Hook) -> bool {
    TOOL_EVENTS.contains(&hook.event.as_str())
}

/// How bad it is to lose the hook: one that can stop a tool call is a restriction.
pub fn severity(hook: &Hook) -> Severity {
    if GUARD_EVENTS.contains(&hook.event.as_str()) { Severity::Warning } else { Severity::Loss }
}

/// Reports a hook that is left out for the kind of its handler.
pub fn report_handler(hook: &Hook, output: &mut Output) {
    match &hook.handler {
        Handler::Script(_) => output.loss("hooks in a pack's script cannot be run yet"),
        Handler::Prompt(_) => output.note(severity(hook), "there are no prompt hooks"),
        Handler::Other(kind) => output.note(severity(hook), format!("there are no {kind} hooks")),
        _ => output.note(severity(hook), "there are no hooks of this type"),
    }
}

/// `command`, preceded by the shell code `setup` if it needs `$CLAUDE_PROJECT_DIR`.
pub fn with_project_variable(command: &str, setup: &str) -> String {
    // A pack's own script may read the variable without the command naming it.
    if command.contains("CLAUDE_PROJECT_DIR") || command.contains(".packbox/files/") {
        format!("{setup}; {command}")
    } else {
        command.into()
    }
}

/// A handler of the type `kind`, whose text goes under a key of the same name.
pub fn handler(kind: &str, text: &str, hook: &Hook) -> Object {
    keys::object([
        ("type", kind.into()),
        (kind, text.into()),
        ("timeout", hook.timeout_seconds.into()),
    ])
}

/// An element of an event's array in Claude Code's shape. An overridden
/// `matcher` is moved out of the handler, to where it counts.
pub fn matcher_group(hook: &Hook, mut handler: Object) -> Value {
    let matcher = handler.shift_remove("matcher").unwrap_or_else(|| hook.matcher.clone().into());
    keys::object([("matcher", matcher), ("hooks", json!([handler]))]).into()
}

fn look_up(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(claude, _)| *claude == name).map(|(_, own)| *own)
}
