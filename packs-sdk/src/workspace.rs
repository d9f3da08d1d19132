//! What a hook, a check or a command can ask of Packbox beyond files.

use std::fmt;

use crate::ReadError;

/// Packbox, as [`Context::workspace`](crate::Context::workspace) has it. The defaults are those of a
/// project with no commit and no programs, so a test implements only what it needs.
#[expect(unused_variables, reason = "the defaults' parameter names are documentation")]
pub trait Workspace {
    /// What differs from the last commit, untracked files included and the files that Packbox
    /// generates left out. `None` where there is no commit.
    fn changes(&self) -> Result<Option<Vec<Change>>, ReadError> {
        Ok(None)
    }

    /// The text of a file as the last commit has it.
    fn committed(&self, path: &str) -> Result<Option<String>, ReadError> {
        Ok(None)
    }

    /// The secrets in `text`, as `packbox audit` finds them.
    fn secrets(&self, text: &str) -> Vec<Secret> {
        Vec::new()
    }

    /// Whether [`run`](Self::run) would start it.
    fn probe(&self, launch: &Launch<'_>) -> Result<(), RunError> {
        Err(RunError::Missing(launch.program.into()))
    }

    /// Runs a program outside the sandbox, if the user has consented.
    fn run(&self, launch: &Launch<'_>) -> Result<Ended, RunError> {
        Err(RunError::Missing(launch.program.into()))
    }
}

pub(crate) struct Bare;

impl Workspace for Bare {}

impl fmt::Debug for dyn Workspace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Workspace")
    }
}

/// A file that differs from the last commit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// Relative to the root.
    pub path: String,
    /// Added and deleted together.
    pub lines: u64,
}

/// Where a text has a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Secret {
    /// The first is 1.
    pub line: u32,
    /// A private key or an issued token, and not merely named like one.
    pub certain: bool,
}

/// One of the command lines under `script.programs` in `techpack.yaml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launch<'a> {
    /// Its key there.
    pub program: &'a str,
    /// Where it runs, relative to the root. Empty for the root.
    pub folder: &'a str,
    /// What its `{file}` stands for, relative to the root.
    pub file: Option<&'a str>,
}

/// A program that has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ended {
    /// `None` if it was killed.
    pub code: Option<i32>,
    /// What it printed.
    pub stdout: String,
    /// Its messages.
    pub stderr: String,
}

/// Why a program has not run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunError {
    /// It is not installed. Holds its name.
    Missing(String),
    /// It may not run. Holds the command line, and what would allow it.
    Refused(String),
    /// It could not be started, or ran out of time.
    Failed(String),
}

impl fmt::Display for RunError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(name) => write!(formatter, "{name} is not installed"),
            Self::Refused(message) | Self::Failed(message) => formatter.write_str(message),
        }
    }
}

impl std::error::Error for RunError {}
