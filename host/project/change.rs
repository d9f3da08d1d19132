//! What one transaction is to do.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::path::RelPath;
use crate::source::TreeFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Area {
    Root,
    Control,
    /// Git's folder, for its list of excludes.
    Git,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub area: Area,
    pub path: RelPath,
}

impl Place {
    pub fn in_root(path: RelPath) -> Self {
        Self { area: Area::Root, path }
    }

    pub(super) fn folded(&self) -> Self {
        Self { area: self.area, path: self.path.folded() }
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = Self> {
        self.path.ancestors().map(|path| Self { area: self.area, path })
    }
}

/// What a file is for. Files are written in this order, so that a hook's script is there
/// before the hook is, and the lock claims nothing that has not been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Generated,
    /// Others write to it as well, or a tool takes commands from it.
    Shared,
    /// The manifest, or the project's own content.
    Source,
    Lock,
    Record,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub place: Place,
    /// The bytes that planning saw. Any others stop the transaction.
    pub before: Option<Digest>,
    /// None deletes the file.
    pub after: Option<TreeFile>,
    pub role: Role,
}

#[derive(Default)]
pub struct ChangeSet {
    pub files: Vec<Change>,
    /// Folders to make though no file goes in them.
    pub new_folders: BTreeSet<Place>,
    /// Folders to remove if they end up empty.
    pub spent_folders: BTreeSet<Place>,
    /// This checkout's record of what it owns, if that changes.
    pub record: Option<String>,
    /// Texts that a later merge may need as its base.
    pub bases: Vec<TreeFile>,
    /// The number of the run that this one reverses.
    pub undoes: Option<u64>,
}

impl ChangeSet {
    /// Whether anyone could see its effect outside the state folder.
    pub fn is_visible(&self) -> bool {
        self.files.iter().any(|change| change.role != Role::Record) || !self.new_folders.is_empty()
    }
}
