//! Puts wasmtime's errors in words that the user of a guest can act on.

use anyhow::anyhow;
use wasmtime::Trap;
use wasmtime::component::ResourceTableError;

use super::state::MOST_HANDLES;
use crate::interface::VERSION;
use crate::limits::{Limits, exceeded};
use crate::problem::problem;

const LONGEST_MESSAGE: usize = 1000;

#[derive(Debug, thiserror::Error)]
#[error("the guest went past a limit")]
pub enum Overrun {
    Time,
    Memory,
    Log,
}

/// The types of a component's functions are checked only once it is instantiated.
#[derive(Debug, thiserror::Error)]
#[error("a function has the wrong type")]
pub struct Misfit;

pub fn of_host(error: wasmtime::Error) -> anyhow::Error {
    anyhow!("{error:#}")
}

pub fn of_compiling(error: wasmtime::Error) -> anyhow::Error {
    problem(
        format!("it is not a valid component: {}", shortened(&error.root_cause().to_string())),
        "the file may be cut short or damaged; build or download it again",
    )
}

pub fn of_linking(error: &wasmtime::Error) -> anyhow::Error {
    problem(
        format!("it does not fit the plugin interface: {}", shortened(&format!("{error:#}"))),
        format!("rebuild it against packbox:plugin@{VERSION}"),
    )
}

pub fn of_running(error: &wasmtime::Error, log: &str, limits: &Limits) -> anyhow::Error {
    let cause = error.root_cause().to_string();
    let (message, key) = match error.downcast_ref::<Overrun>() {
        Some(Overrun::Time) => {
            (format!("it ran for more than {} s", limits.guest_seconds), "guest-seconds")
        }
        Some(Overrun::Memory) => (
            format!("it asked for more than {} MiB of memory", limits.guest_memory_mib),
            "guest-memory-mib",
        ),
        Some(Overrun::Log) => {
            (format!("it printed more than {} MiB", limits.guest_log_mib), "guest-log-mib")
        }
        None if cause.contains("too much data is being copied") => (
            format!("it handed over more than {} MiB at once", limits.guest_result_mib),
            "guest-result-mib",
        ),
        None if error.is::<Misfit>() => return of_linking(error),
        None => return crashed(error, &cause, log),
    };
    exceeded(message, key)
}

fn crashed(error: &wasmtime::Error, cause: &str, log: &str) -> anyhow::Error {
    if matches!(error.downcast_ref(), Some(ResourceTableError::Full)) {
        return anyhow!("it held more than {MOST_HANDLES} handles");
    }
    if matches!(error.downcast_ref(), Some(Trap::StackOverflow)) {
        return anyhow!("it ran out of stack");
    }
    // A panic or an exception ends the log with its message.
    let last_words = log.lines().rfind(|line| !line.is_empty() && !line.starts_with("note: "));
    let cause = shortened(last_words.unwrap_or(cause));
    problem(format!("it crashed: {cause}"), "`-v` shows all that it printed")
}

pub fn reported(message: &str) -> anyhow::Error {
    anyhow!(shortened(message))
}

pub fn shortened(message: &str) -> String {
    match message.char_indices().nth(LONGEST_MESSAGE) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None => message.to_owned(),
    }
}
