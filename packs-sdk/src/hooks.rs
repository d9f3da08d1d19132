//! Lets a hook that was written for Claude Code work in another tool.
//!
//! The adapter registers `packbox hook EVENT --target NAME --command LINE` with the tool.
//! Packbox then translates the tool's input, runs the hook, and translates its answer.
//!
//! ```
//! use packs_sdk::hooks::{Answer, Call, Decision, HookDialect, Reply};
//! use packs_sdk::{Result, Value, json};
//!
//! struct Windcode;
//!
//! impl HookDialect for Windcode {
//!     fn read_event(call: &Call) -> Result<Vec<Value>> {
//!         let command = &call.json()?["shell"];
//!         Ok(vec![json!({"tool_name": "Bash", "tool_input": {"command": command}})])
//!     }
//!
//!     fn write_reply(_: &Call, answer: &Answer) -> Result<Reply> {
//!         Ok(Reply::json(&json!({"stop": answer.decision == Decision::Block})))
//!     }
//! }
//!
//! packs_sdk::export_hook_dialect!(Windcode);
//!
//! let call = Call::new("windcode", "PreToolUse", r#"{"shell": "ls"}"#);
//! assert_eq!(Windcode::read_event(&call)?[0]["tool_input"]["command"], "ls");
//! # Ok::<(), packs_sdk::Error>(())
//! ```

use crate::{Object, Result, Value};

/// Translates hooks while they run. No file can be read during these calls. Export it with
/// [`export_hook_dialect!`](crate::export_hook_dialect), beside the adapter.
pub trait HookDialect {
    /// What Claude Code would give the hook. The hook is run for each, so a patch to three
    /// files can be three edits; the strictest answer counts. Packbox adds `hook_event_name`,
    /// `cwd` and `session_id` where they are missing.
    fn read_event(call: &Call) -> Result<Vec<Value>>;

    /// What the tool is given. It is called after an error of `read_event` too, with that failure.
    fn write_reply(call: &Call, answer: &Answer) -> Result<Reply>;
}

/// One event in a tool.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// The target whose tool sent it.
    pub target: String,
    /// Claude Code's name for the event, such as `PreToolUse`.
    pub event: String,
    /// What the tool wrote to standard input.
    pub input: String,
    /// The absolute path of the project.
    pub root: String,
    /// Keys from a later Packbox.
    pub extras: Object,
}

impl Call {
    /// A call for a test, in a project at `/project`.
    pub fn new(target: &str, event: &str, input: impl Into<String>) -> Self {
        Self {
            target: target.into(),
            event: event.into(),
            input: input.into(),
            root: "/project".into(),
            extras: Object::new(),
        }
    }

    /// The input, which has to be a JSON object or nothing at all.
    pub fn json(&self) -> Result<Value> {
        Ok(crate::abi_items::lift_object(self.input.trim())?.into())
    }
}

/// What a hook wants done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decision {
    /// It has no objection.
    #[default]
    Proceed,
    /// The user need not be asked.
    Allow,
    /// The user has to be asked.
    Ask,
    /// The action must not happen.
    Block,
}

/// What a hook said, by its exit code and output.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// What it wants done.
    pub decision: Decision,
    /// Why, for any decision but [`Decision::Proceed`].
    pub reason: Option<String>,
    /// Text for the model.
    pub context: Option<String>,
    /// Why the hook could not run, or failed. That must not block.
    pub failure: Option<String>,
    /// The object that the hook printed, for keys with no field here.
    pub extras: Object,
}

/// How `packbox hook` ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
    /// Its exit code.
    pub exit_code: u8,
}

impl Reply {
    /// Prints `value` on one line and exits with 0.
    pub fn json(value: &Value) -> Self {
        Self { stdout: format!("{value}\n"), ..Self::default() }
    }

    /// Prints `message` on standard error and exits with `exit_code`.
    pub fn exit(exit_code: u8, message: &str) -> Self {
        Self { stderr: format!("{message}\n"), exit_code, ..Self::default() }
    }
}
