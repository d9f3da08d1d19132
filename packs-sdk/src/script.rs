//! The script world.

use std::rc::Rc;

use crate::workspace::{Bare, Workspace};
use crate::{Error, Event, Files, Item, Object, Output, Place, Result, Scope, Verdict};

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
    /// Git and the pack's programs. `configure` and `resolve` can use only its `secrets`.
    pub workspace: Rc<dyn Workspace>,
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
            workspace: Rc::new(Bare),
        }
    }

    /// The value or answer named `key`.
    pub fn value(&self, key: &str) -> Option<&str> {
        self.values.iter().rfind(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// The date in UTC, as `2026-01-31`. `configure` and `resolve` are not told.
    pub fn today(&self) -> Option<&str> {
        self.extras.get("today")?.as_str()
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

    /// Stands in for git and the programs.
    #[must_use]
    pub fn with_workspace(mut self, workspace: impl Workspace + 'static) -> Self {
        self.workspace = Rc::new(workspace);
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

/// The result of `packbox run`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Printed on standard output.
    pub text: String,
    /// The exit code is 0 if true, else 1. Edits are applied either way.
    pub success: bool,
    /// See [`Outcome::if_confirmed`].
    pub question: Option<String>,
}

impl Outcome {
    /// Prints `text` and exits with 0.
    pub fn success(text: impl Into<String>) -> Self {
        Self { text: text.into(), success: true, question: None }
    }

    /// Prints `text` and exits with 1.
    pub fn failure(text: impl Into<String>) -> Self {
        Self { text: text.into(), success: false, question: None }
    }

    /// Has a person answer `question` at a terminal first. Without their yes, no edit is made.
    #[must_use]
    pub fn if_confirmed(mut self, question: impl Into<String>) -> Self {
        self.question = Some(question.into());
        self
    }
}
