//! What git knows of a project's files.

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

/// For each file, the lines in which it differs from the last commit. None if there is no commit.
pub fn uncommitted_lines(root: &Root) -> Result<Option<Vec<(RelPath, u64)>>> {
    let git =
        |arguments: &[&str]| git_in(root.path(), &[&["--no-optional-locks"], arguments].concat());
    if super::find_repository(root.path()).is_none()
        || git(&["rev-parse", "--verify", "HEAD"]).is_err()
    {
        return Ok(None);
    }
    // What a merge brings in is not the work of whoever is settling it, and cannot be committed yet.
    let pending = git(&[
        "rev-parse",
        "--git-path",
        "MERGE_HEAD",
        "--git-path",
        "rebase-merge",
        "--git-path",
        "rebase-apply",
        "--git-path",
        "CHERRY_PICK_HEAD",
        "--git-path",
        "REVERT_HEAD",
    ])?;
    if pending.lines().any(|path| root.path().join(path).exists()) {
        return Ok(Some(Vec::new()));
    }
    let statistics = git(&[
        "diff",
        "-z",
        "--numstat",
        "--no-ext-diff",
        "--no-textconv",
        "--relative",
        "-M",
        "HEAD",
        "--",
    ])?;
    let (mut fields, mut changes) = (statistics.split('\0'), Vec::new());
    while let Some(field) = fields.next() {
        let [added, deleted, path] = Vec::from_iter(field.splitn(3, '\t'))[..] else { break };
        // A renamed file has its two names in the fields that follow.
        let path = if path.is_empty() { fields.nth(1).unwrap_or_default() } else { path };
        let lines = [added, deleted].iter().filter_map(|count| count.parse::<u64>().ok()).sum();
        changes.extend(RelPath::new(path).ok().map(|path| (path, lines)));
    }
    let untracked = git(&["ls-files", "-z", "--others", "--exclude-standard"])?;
    changes.extend(untracked.split('\0').filter_map(|path| {
        let path = RelPath::new(path).ok()?;
        let bytes = root.read(&path).ok()?.filter(|bytes| !bytes.contains(&0))?;
        Some((path, bytes.split_inclusive(|byte| *byte == b'\n').count() as u64))
    }));
    Ok(Some(changes))
}

/// None if the last commit has no such file, or there is no commit.
pub fn committed(root: &Root, path: &RelPath) -> Option<String> {
    super::find_repository(root.path())?;
    git_in(root.path(), &["cat-file", "blob", &format!("HEAD:./{path}")]).ok()
}
