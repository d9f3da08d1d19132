//! Which of a project's files git carries to other checkouts.

use std::collections::HashSet;

use anyhow::Result;

use super::Root;
use crate::path::RelPath;
use crate::source::{git_ignored, git_in};

#[derive(Default)]
pub struct Tracking {
    pub tracked: HashSet<RelPath>,
    /// Those of the paths asked about that git ignores and does not track.
    pub ignored: HashSet<RelPath>,
    modified: HashSet<RelPath>,
}

impl Tracking {
    /// Outside a git repository, nothing is tracked or ignored.
    pub fn of<'a>(root: &Root, asked: impl Iterator<Item = &'a RelPath>) -> Result<Self> {
        if super::find_repository(root.path()).is_none() {
            return Ok(Self::default());
        }
        let paths = |listing: String| -> HashSet<RelPath> {
            listing.split('\0').filter_map(|path| RelPath::new(path).ok()).collect()
        };
        let list = |arguments: &[&str]| git_in(root.path(), arguments);
        let staged =
            list(&["diff", "-z", "--cached", "--name-only", "--no-renames", "--relative"])?;
        let asked: String = asked.map(|path| format!("./{path}\0")).collect();
        Ok(Self {
            tracked: paths(list(&["ls-files", "-z"])?),
            ignored: paths(git_ignored(root.path(), &asked)?.replace("./", "")),
            modified: paths(staged + &list(&["ls-files", "-z", "--modified"])?),
        })
    }

    pub fn is_as_committed(&self, path: &RelPath) -> bool {
        self.tracked.contains(path) && !self.modified.contains(path)
    }
}
