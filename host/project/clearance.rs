//! Takes another tool's output out of a project, in the transaction that puts Packbox's in.
//!
//! The plan is made against a root that reads as if that output were gone already, so the planner
//! needs to know nothing of it. The two sets of changes are then joined.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::{Change, ChangeSet, Kind, Place, Role, Root};
use crate::digest::Digest;
use crate::path::RelPath;
use crate::source::TreeFile;

#[derive(Clone, Default)]
pub struct Clearance {
    files: BTreeMap<RelPath, Cleared>,
    /// The folders that hold nothing but what goes.
    folders: BTreeSet<RelPath>,
}

#[derive(Clone)]
pub enum Fate {
    Removed,
    /// What is left of a file that others write to as well.
    Reduced(Vec<u8>),
    /// A person changed it. It stays, as a hand edit of whatever the plan puts in its place.
    Edited,
}

#[derive(Clone)]
struct Cleared {
    found: Digest,
    executable: bool,
    fate: Fate,
}

impl Clearance {
    /// `found` is the content that the decision rests on. Any other stops the transaction.
    pub fn add(&mut self, root: &Root, path: RelPath, found: &[u8], fate: Fate) -> Result<()> {
        let executable = matches!(root.kind(&path)?, Kind::File { executable: true, .. });
        let above: Vec<RelPath> = path.ancestors().rev().collect();
        self.files.insert(path, Cleared { found: Digest::of(found), executable, fate });
        for folder in above {
            let is_gone = |entry: std::io::Result<cap_std::fs::DirEntry>| {
                let name = entry.ok().and_then(|entry| entry.file_name().into_string().ok());
                name.and_then(|name| folder.join(&name).ok()).is_some_and(|path| self.hides(&path))
            };
            if !root.dir.read_dir(&folder).is_ok_and(|mut entries| entries.all(is_gone)) {
                break;
            }
            self.folders.insert(folder);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub(super) fn hides(&self, path: &RelPath) -> bool {
        let is_whole = |file: &Cleared| matches!(file.fate, Fate::Removed | Fate::Edited);
        self.folders.contains(path) || self.files.get(path).is_some_and(is_whole)
    }

    pub(super) fn reduced(&self, path: &RelPath) -> Option<&[u8]> {
        match &self.files.get(path)?.fate {
            Fate::Reduced(bytes) => Some(bytes),
            Fate::Removed | Fate::Edited => None,
        }
    }

    /// Makes changes that were planned for the cleared project start from the real one.
    pub fn precede(self, changes: &mut ChangeSet) -> Result<()> {
        for (path, Cleared { found, executable, fate }) in self.files {
            let place = Place::in_root(path);
            let planned = changes.files.extract_if(.., |change| change.place == place).next();
            let (after, role) = match (fate, planned) {
                (Fate::Edited, _) => continue,
                (_, Some(Change { after, role, .. })) => (after, role),
                (Fate::Removed, None) => (None, Role::Shared),
                (Fate::Reduced(rest), None) => {
                    (Some(TreeFile::in_memory(rest, executable)), Role::Shared)
                }
            };
            let is_same = match &after {
                Some(file) => file.executable == executable && Digest::of(file.read()?) == found,
                None => false,
            };
            if !is_same {
                changes.files.push(Change { place, before: Some(found), after, role });
            }
        }
        changes.files.sort_by(|left, right| left.place.cmp(&right.place));
        let spent = self.folders.into_iter().map(Place::in_root);
        changes.spent_folders.extend(spent.filter(|folder| !changes.new_folders.contains(folder)));
        Ok(())
    }
}
