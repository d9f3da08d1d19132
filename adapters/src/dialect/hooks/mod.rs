//! Hooks written for Claude Code, in other tools.
//!
//! A tool is told to call `packbox hook` ([`register`]), which has the tool's input translated
//! ([`event`]), runs the hook, and has its answer translated ([`reply`]).

mod event;
mod patch;
pub mod register;
pub mod reply;

use packs_sdk::hooks::Reply;
use packs_sdk::{Hook, Severity};

use super::vocabulary::Vocabulary;

/// Events whose matcher is over tool names.
const TOOL_EVENTS: [&str; 4] =
    ["PreToolUse", "PostToolUse", "PostToolUseFailure", "PermissionRequest"];

/// Events on which a hook can stop an action.
const GUARD_EVENTS: [&str; 3] = ["PreToolUse", "PermissionRequest", "UserPromptSubmit"];

/// How one tool's hooks differ from Claude Code's.
pub struct Hooks {
    /// Claude Code's name for each event that the tool has, and the tool's.
    pub events: &'static [(&'static str, &'static str)],
    pub vocabulary: &'static Vocabulary,
    /// Keys of Claude Code's input, and JSON pointers to where the tool's input has them instead.
    pub fields: &'static [(&'static str, &'static str)],
    pub reply: fn(&reply::Verdict<'_>) -> Reply,
    /// The events on which the tool cannot be told of a block, or of text for the model, and which of the two.
    pub deaf: &'static [(&'static str, &'static str)],
    /// A variable that the tool sets to the project's folder, and Claude Code does not.
    /// It is given for the tools that run Claude Code's hooks as well as their own.
    pub project_variable: Option<&'static str>,
}

/// How bad it is to lose the hook: one that can stop an action is a restriction.
pub fn severity(hook: &Hook) -> Severity {
    if GUARD_EVENTS.contains(&hook.event.as_str()) { Severity::Warning } else { Severity::Loss }
}

pub fn is_about_tools(event: &str) -> bool {
    TOOL_EVENTS.contains(&event)
}
