//! Formats and translations that are not tied to one tool.

pub mod agents_md;
pub mod commands;
pub mod globs;
pub mod hooks;
pub mod keys;
pub mod mcp;
pub mod patterns;
pub mod rule_index;
pub mod sections;
pub mod settings;
pub mod sharing;
pub mod shell;
pub mod skills;
pub mod subagents;
pub mod text;
pub mod toml;
