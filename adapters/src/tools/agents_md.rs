//! Any tool that reads only the files that belong to no tool.

use super::{claude_code, codex, opencode};
use crate::dialect::body::Calls;
use crate::dialect::instructions::AGENTS_MD;
use crate::dialect::skills;
use crate::shelf::{ALWAYS_ON, Form, Paths, Source};
use crate::site::Site;
use crate::tool::Tool;

pub const NAME: &str = "agents-md";

pub static TOOL: Tool = Tool {
    sources: &[INSTRUCTIONS, SKILLS, claude_code::SERVERS.in_project()],
    consults: &[AGENTS_MD],
    ..Tool::new(NAME, "AGENTS.md")
};

pub const INSTRUCTIONS: Source =
    Source::new(Paths::project(AGENTS_MD).global(".agents/AGENTS.md"), Form::Instructions)
        .calls(Calls::Shared);
/// The project's file, for a tool that has a form of its own for the other rules.
pub const ALWAYS_ON_RULES: Source = INSTRUCTIONS.in_project().only(ALWAYS_ON);
pub const SKILLS: Source =
    Source::new(Paths::both(".agents/skills/"), Form::Skill(skills::write_with_policy))
        .calls(Calls::Shared);

/// Whether a tool is active that has no other file for its rules.
pub fn is_needed(site: &Site<'_>) -> bool {
    [NAME, codex::NAME, opencode::NAME].iter().any(|name| site.is_active(name))
}
