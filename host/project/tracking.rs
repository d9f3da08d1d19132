//! Which of a project's files git carries to other checkouts.

use std::collections::HashSet;

use anyhow::Result;

use super::Root;
use crate::path::RelPath;
use crate::source::git_in;

#[derive(Default)]
pub struct Tracking {
    pub paths: HashSet<RelPath>,
    modified: HashSet<RelPath>,
}

impl Tracking {
    /// None outside a git repository.
    pub fn of(root: &Root) -> Result<Option<Self>> {
        if super::find_repository(root.path()).is_none() {
            return Ok(None);
        }
        let listing = git_in(root.path(), &["ls-files", "-z", "-t", "--cached", "--modified"])?;
        let mut tracking = Self::default();
        for (tag, path) in listing.split('\0').filter_map(|entry| entry.split_once(' ')) {
            let set = if tag == "C" { &mut tracking.modified } else { &mut tracking.paths };
            set.extend(RelPath::new(path).ok());
        }
        Ok(Some(tracking))
    }

    pub fn is_as_committed(&self, path: &RelPath) -> bool {
        self.paths.contains(path) && !self.modified.contains(path)
    }
}
