//! Installs packs of rules, skills, commands, subagents, hooks and MCP servers
//! into AI coding tools. `docs/architecture.md` has a map of these modules.
//!
//! The command line and the plugin interface are Packbox's stable surface, so
//! the stages behind them are private.

pub mod cli;

mod authoring;
mod catalog;
mod digest;
mod doctor;
mod edit;
mod grant;
mod hook;
mod interface;
mod item;
mod limits;
mod load;
mod lock;
mod manifest;
mod merge;
mod native;
mod path;
mod plan;
mod problem;
mod process;
mod progress;
mod project;
mod provision;
mod render;
mod sandbox;
mod shell;
mod source;
mod sync;
mod techpack;
mod text;
mod user;
mod yaml;
