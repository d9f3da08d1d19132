//! End-to-end tests: the real binary, real components and real git, in a scratch home.

#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking too")]

mod support;
mod teams;
mod techpacks;

mod adapters;
mod approval;
mod archives;
mod authoring;
mod built_in;
mod bundle;
mod compatibility;
mod compile_cache;
mod config;
mod doctor;
mod downloads;
mod enterprise;
mod errors;
mod export;
mod guards;
mod hand_edits;
mod history;
mod hooks;
mod import;
mod input;
mod local;
mod monorepo;
mod ownership;
mod plugins;
mod properties;
mod registry;
mod repository;
mod scripts;
mod sources;
mod targets;
mod transactions;
mod updates;
mod workflow;
