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
mod path;
mod plan;
mod problem;
mod progress;
mod project;
mod render;
mod sandbox;
mod source;
mod sync;
mod text;
mod user;
mod yaml;
