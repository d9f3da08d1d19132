//! When a hook's file is run, and by which program.

use super::Copy;

/// The events that mcs accepts.
pub const EVENTS: [&str; 22] = [
    "SessionStart",
    "SessionEnd",
    "UserPromptSubmit",
    "PreToolUse",
    "PostToolUse",
    "PostToolUseFailure",
    "PermissionRequest",
    "Notification",
    "SubagentStart",
    "SubagentStop",
    "Stop",
    "StopFailure",
    "TeammateIdle",
    "TaskCompleted",
    "ConfigChange",
    "InstructionsLoaded",
    "WorktreeCreate",
    "WorktreeRemove",
    "PreCompact",
    "PostCompact",
    "Elicitation",
    "ElicitationResult",
];

#[derive(Clone, Default, PartialEq)]
pub struct Trigger {
    pub event: String,
    pub matcher: Option<String>,
    pub timeout_seconds: Option<u32>,
    pub is_async: Option<bool>,
    pub status_message: Option<String>,
    pub(super) interpreter: Option<String>,
}

impl Trigger {
    /// Words that need no quoting. The file's own shebang has no say.
    pub fn interpreter(&self, file: &Copy) -> &str {
        let written = self.interpreter.as_deref().filter(|written| is_interpreter(written));
        written.unwrap_or(match ending(file).as_str() {
            "zsh" => "zsh",
            "js" | "mjs" | "cjs" => "node",
            "py" => "python3",
            "rb" => "ruby",
            "pl" => "perl",
            _ => "bash",
        })
    }
}

pub fn ending(file: &Copy) -> String {
    let ending = |path: &str| Some(path.rsplit('/').next()?.rsplit_once('.')?.1.to_lowercase());
    ending(&file.destination).or_else(|| ending(&file.source)).unwrap_or_default()
}

pub fn is_interpreter(text: &str) -> bool {
    let is_word = |word: &str, signs: &str| {
        word.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && word.chars().all(|letter| letter.is_ascii_alphanumeric() || signs.contains(letter))
    };
    let mut words = text.split(' ').filter(|word| !word.is_empty());
    let is_program = |program: &str| match program.strip_prefix('/') {
        Some(path) => path.split('/').all(|name| is_word(name, "._+-")),
        None => is_word(program, "._+-"),
    };
    text.len() <= 200
        && words.next().is_some_and(is_program)
        && words.all(|word| is_word(word.trim_start_matches('-'), "._+=-"))
}
