//! What a guest hands back. [`Output`](crate::Output) makes these.

use crate::{Object, PackFile, Value};

/// One thing that should exist in one file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edit {
    /// Relative to the root, with `/` between its parts.
    pub path: String,
    /// What should be there.
    pub change: Change,
    /// The index in the request of the item that it carries.
    pub item: Option<u32>,
    /// Keys that a later Packbox may understand.
    pub extras: Object,
}

/// How much of a file Packbox owns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// A whole file that is kept up to date.
    File(File),
    /// A file that is made once and then belongs to the user.
    Seed(File),
    /// A folder that is made once and then belongs to the user.
    SeedFolder,
    /// Text between markers, in a file that others write to as well.
    Section(Section),
    /// One key or array element, in a file that others write to as well.
    Key(Key),
}

/// A whole file. Text, bytes and a [`PackFile`] all convert into one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// What it holds.
    pub data: Data,
    /// Whether it can be run.
    pub executable: bool,
}

impl File {
    /// A file that can be run.
    pub fn executable(content: impl Into<Self>) -> Self {
        Self { executable: true, ..content.into() }
    }

    fn plain(data: Data) -> Self {
        Self { data, executable: false }
    }
}

impl From<String> for File {
    fn from(text: String) -> Self {
        Self::plain(Data::Text(text))
    }
}

impl From<&str> for File {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Vec<u8>> for File {
    fn from(bytes: Vec<u8>) -> Self {
        Self::plain(Data::Bytes(bytes))
    }
}

impl From<PackFile> for File {
    fn from(source: PackFile) -> Self {
        Self::plain(Data::Copy(source))
    }
}

/// What a file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Data {
    /// Text with `\n` line ends.
    Text(String),
    /// Exactly these bytes.
    Bytes(Vec<u8>),
    /// Copied by Packbox, so it never passes through the guest's memory.
    Copy(PackFile),
}

/// Text between markers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Unique in the file. Letters, digits and `-_./:`.
    pub id: String,
    /// How the markers are written.
    pub comment: Comment,
    /// What goes between them.
    pub text: String,
}

/// How a section's markers are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comment {
    /// `<!-- ... -->`, for Markdown.
    Html,
    /// `# ...`
    Hash,
}

/// One key or array element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// The syntax of the file.
    pub format: Format,
    /// The keys that lead to it. Missing parents are made.
    pub path: Vec<String>,
    /// What it holds.
    pub value: Value,
    /// If true, `path` names an array and `value` is one of its elements.
    pub element: bool,
}

/// The syntax of a settings file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Strict JSON.
    Json,
    /// JSON with comments and trailing commas.
    Jsonc,
    /// TOML, which has no null.
    Toml,
    /// YAML.
    Yaml,
}

/// Something the user should know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// How loudly it is said.
    pub severity: Severity,
    /// The index in the request of the item that it is about.
    pub item: Option<u32>,
    /// One line for the user.
    pub message: String,
}

/// How loudly a note is said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The tool gets less than the pack has. Counted, and listed with `-v`.
    Loss,
    /// A restriction is lost, or the user has to act. Always shown.
    Warning,
}
