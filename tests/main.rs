//! End-to-end tests: the real binary, real components and real git, in a scratch home.

#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking too")]

mod support;

mod approval;
mod doctor;
mod errors;
mod hand_edits;
mod history;
mod hooks;
mod input;
mod local;
mod monorepo;
mod ownership;
mod plugins;
mod repository;
mod sources;
mod transactions;
mod workflow;
