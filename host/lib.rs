//! Installs packs of rules, skills, commands, subagents, hooks and MCP servers
//! into AI coding tools. `docs/architecture.md` has a map of these modules.
//!
//! The command line and the plugin interface are Packbox's stable surface, so
//! the stages behind them are private.

pub mod cli;

mod audit;
mod authoring;
mod bundle;
mod catalog;
mod compose;
mod config;
mod digest;
mod doctor;
mod edit;
mod export;
mod grant;
mod hook;
mod import;
mod installation;
mod interface;
mod item;
mod limits;
mod load;
mod lock;
mod manifest;
mod merge;
mod native;
mod package;
mod path;
mod plan;
mod policy;
mod problem;
mod process;
mod progress;
mod project;
mod provision;
mod registry;
mod render;
mod sandbox;
mod sbom;
mod secret;
mod shell;
mod signature;
mod source;
mod sync;
mod techpack;
mod text;
mod updates;
mod user;
mod vet;
mod yaml;
