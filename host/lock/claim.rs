//! The smallest things that Packbox can own.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::digest::Digest;
use crate::edit::{Comment, Format, KeyPath};
use crate::path::RelPath;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit {
    pub path: RelPath,
    pub slot: Slot,
}

/// The part of a path that a unit takes up.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    File,
    Seed,
    SeedFolder,
    Section { comment: Comment, id: String },
    Key { format: Format, key: KeyPath },
    Element { format: Format, key: KeyPath, id: String },
}

/// How a path is read and written. Units of different forms cannot share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    File,
    Seed,
    SeedFolder,
    Sections(Comment),
    Keys(Format),
}

impl Slot {
    /// As opposed to a part of a file that others write to as well.
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::File | Self::Seed | Self::SeedFolder)
    }

    /// Its markers show that Packbox wrote it, even if no lock says so.
    pub fn is_marked(&self) -> bool {
        matches!(self, Self::Section { .. })
    }

    pub fn form(&self) -> Form {
        match *self {
            Self::File => Form::File,
            Self::Seed => Form::Seed,
            Self::SeedFolder => Form::SeedFolder,
            Self::Section { comment, .. } => Form::Sections(comment),
            Self::Key { format, .. } | Self::Element { format, .. } => Form::Keys(format),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = &self.path;
        match &self.slot {
            Slot::File | Slot::Seed | Slot::SeedFolder => write!(formatter, "{path}"),
            Slot::Section { id, .. } => write!(formatter, "section `{id}` in {path}"),
            Slot::Key { key, .. } => write!(formatter, "`{}` in {path}", key.join(".")),
            Slot::Element { key, .. } => {
                write!(formatter, "an entry of `{}` in {path}", key.join("."))
            }
        }
    }
}

/// What Packbox last wrote to a unit, and for whom.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub mark: Mark,
    pub executable: bool,
    pub origin: Origin,
}

/// Enough of some content to know it again.
#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Digest(Digest),
    /// Keys are small, and merging or removing one takes its value.
    Value(Value),
    Folder,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub by: BTreeSet<Writer>,
    /// The ids of the items that it carries, or the name of a pack.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub from: BTreeSet<String>,
    /// A key that its whole file needs, and so also what people add to a file that Packbox made.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub companion: bool,
}

impl Origin {
    pub fn absorb(&mut self, other: Self) {
        self.by.extend(other.by);
        self.from.extend(other.from);
        self.companion |= other.companion;
    }

    pub fn packs(&self) -> impl Iterator<Item = &str> {
        self.from.iter().filter_map(|id| id.split(':').next())
    }
}

/// Who asked for a unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Writer {
    /// The host, for the files that a pack's hooks and commands refer to.
    #[serde(rename = "pack:files")]
    Files,
    #[serde(rename = "pack:script")]
    Script,
    /// A techpack's configure script.
    #[serde(rename = "pack:shell")]
    Shell,
    #[serde(rename = "pack:command")]
    Command,
    #[serde(untagged)]
    Target(String),
}

impl fmt::Display for Writer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Files => "pack files",
            Self::Script => "pack scripts",
            Self::Shell => "shell scripts",
            Self::Command => "pack commands",
            Self::Target(name) => name,
        })
    }
}
