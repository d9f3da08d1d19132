//! Formats and translations that are not tied to one tool.

pub mod body;
pub mod commands;
pub mod globs;
pub mod hooks;
pub mod instructions;
pub mod keys;
pub mod mcp;
pub mod patterns;
pub mod permissions;
pub mod placeholders;
pub mod rule_index;
pub mod rules;
pub mod sections;
pub mod settings;
pub mod shell;
pub mod skills;
pub mod subagents;
pub mod text;
pub mod toml;
pub mod vocabulary;
