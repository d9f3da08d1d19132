//! The script world.

use crate::{Error, Files, Item, Object, Output, Place, Result, Scope, Value};

/// The logic of one pack. Export it with [`export_script!`](crate::export_script).
///
/// Packbox calls only the functions that the pack declares in `techpack.yaml`,
/// so implement those and leave the rest. An error stops the run.
#[expect(unused_variables, reason = "the defaults' parameter names are documentation")]
pub trait Script {
    /// Adds edits to `output`, and returns items to be rendered for every
    /// target like those in the pack's files.
    ///
    /// Called on every sync. It must give the same answer for the same context
    /// and files, also once its own edits have been applied.
    fn configure(context: &Context, output: &mut Output) -> Result<Vec<Item>> {
        Ok(Vec::new())
    }

    /// Answers the prompt `key`. `None` leaves it to its default or to the user.
    fn resolve(context: &Context, key: &str) -> Result<Option<String>> {
        Ok(None)
    }

    /// The pack's lines in `packbox doctor`.
    fn check(context: &Context) -> Result<Vec<Finding>> {
        Ok(Vec::new())
    }

    /// Runs the hook `name`.
    fn hook(context: &Context, name: &str, event: &Event) -> Result<Verdict> {
        Err(Error::new(format!("the script has no hook named {name}")))
    }

    /// Runs the command `name` for `packbox run`. Its edits stay until the pack
    /// is removed, and its notes are printed after its text.
    fn command(
        context: &Context,
        name: &str,
        arguments: &[String],
        output: &mut Output,
    ) -> Result<Outcome> {
        Err(Error::new(format!("the script has no command named {name}")))
    }
}

/// Where a script runs. Packbox makes it; the `with_` methods are for tests.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Context {
    /// The name under which the pack is installed.
    pub pack: String,
    /// Whom the installation is for.
    pub scope: Scope,
    /// The active targets.
    pub targets: Vec<String>,
    /// The pack's `values`, and the answers to its prompts so far.
    pub values: Vec<(String, String)>,
    /// Keys from a later Packbox.
    pub extras: Object,
    /// The project and the pack.
    pub files: Files,
}

impl Context {
    /// A context in project scope with no targets, values or files.
    pub fn new(pack: impl Into<String>) -> Self {
        Self {
            pack: pack.into(),
            scope: Scope::Project,
            targets: Vec::new(),
            values: Vec::new(),
            extras: Object::new(),
            files: Files::memory(),
        }
    }

    /// The value or answer named `key`.
    pub fn value(&self, key: &str) -> Option<&str> {
        self.values.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// Sets the scope.
    #[must_use]
    pub fn with_scope(mut self, scope: Scope) -> Self {
        self.scope = scope;
        self
    }

    /// Adds active targets.
    #[must_use]
    pub fn with_targets(mut self, targets: impl IntoIterator<Item: Into<String>>) -> Self {
        self.targets.extend(targets.into_iter().map(Into::into));
        self
    }

    /// Adds a value.
    #[must_use]
    pub fn with_value(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.values.push((key.into(), value.into()));
        self
    }

    /// Adds a file, held in memory.
    #[must_use]
    pub fn with_file(mut self, place: Place<'_>, path: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(place, path, content.into());
        self
    }
}

/// One line of `packbox doctor`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked.
    pub name: String,
    /// How it went.
    pub health: Health,
    /// What was found.
    pub message: String,
    /// What the user should do about a warning or a failure.
    pub remedy: Option<String>,
}

impl Finding {
    /// A finding without a remedy.
    pub fn new(health: Health, name: impl Into<String>, message: impl Into<String>) -> Self {
        Self { name: name.into(), health, message: message.into(), remedy: None }
    }

    /// Says what the user should do.
    #[must_use]
    pub fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

/// How a check went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Health {
    /// All is well.
    Pass,
    /// The check does not apply.
    Skip,
    /// The pack works, but not fully.
    Warn,
    /// The pack does not work.
    Fail,
}

/// Something that happened in a coding tool, in Claude Code's terms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Such as `PreToolUse`.
    pub name: String,
    /// The target whose tool sent it.
    pub target: String,
    /// What Claude Code would give a hook on standard input.
    pub input: Value,
}

impl Event {
    /// An event, for a test.
    pub fn new(name: impl Into<String>, target: impl Into<String>, input: Value) -> Self {
        Self { name: name.into(), target: target.into(), input }
    }
}

/// A hook's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the tool should do.
    pub decision: Decision,
    /// The reason to ask or block; otherwise context for the model.
    pub message: Option<String>,
}

impl Verdict {
    /// Lets the tool go on.
    pub fn proceed() -> Self {
        Self { decision: Decision::Proceed, message: None }
    }

    /// Lets the tool go on, and tells the model `context`.
    pub fn inform(context: impl Into<String>) -> Self {
        Self { decision: Decision::Proceed, message: Some(context.into()) }
    }

    /// Has the tool ask the user.
    pub fn ask(reason: impl Into<String>) -> Self {
        Self { decision: Decision::Ask, message: Some(reason.into()) }
    }

    /// Stops what the tool was about to do.
    pub fn block(reason: impl Into<String>) -> Self {
        Self { decision: Decision::Block, message: Some(reason.into()) }
    }
}

/// What a tool should do after a hook.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Go on.
    Proceed,
    /// Ask the user.
    Ask,
    /// Stop.
    Block,
}

/// The result of `packbox run`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Printed on standard output.
    pub text: String,
    /// The exit code is 0 if true, else 1. Edits are applied either way.
    pub success: bool,
}

impl Outcome {
    /// Prints `text` and exits with 0.
    pub fn success(text: impl Into<String>) -> Self {
        Self { text: text.into(), success: true }
    }

    /// Prints `text` and exits with 1.
    pub fn failure(text: impl Into<String>) -> Self {
        Self { text: text.into(), success: false }
    }
}
