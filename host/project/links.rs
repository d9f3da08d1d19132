//! Finds where a path leads, so that checks and ownership apply to the real file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Root;
use super::root::is_absence;
use crate::path::RelPath;

const MOST_LINKS: u32 = 16;

pub struct Links<'a> {
    root: &'a Root,
    folders: HashMap<RelPath, Option<RelPath>>,
}

impl<'a> Links<'a> {
    pub fn new(root: &'a Root) -> Self {
        Self { root, folders: HashMap::new() }
    }

    /// `path` with no link left in it. None if it leaves the root or goes in a circle.
    pub fn follow(&mut self, path: &RelPath) -> Option<RelPath> {
        let path = match path.parent() {
            Some(parent) => self.follow_folder(parent)?.join(path.name()).ok()?,
            None => path.clone(),
        };
        if !self.root.dir.symlink_metadata(&path).is_ok_and(|found| found.is_symlink()) {
            return Some(path);
        }
        RelPath::inside(self.root.path(), &real_path(&self.root.path().join(&path))?)
    }

    fn follow_folder(&mut self, folder: RelPath) -> Option<RelPath> {
        if let Some(real) = self.folders.get(&folder) {
            return real.clone();
        }
        let real = self.follow(&folder);
        self.folders.insert(folder, real.clone());
        real
    }
}

/// Like `canonicalize`, but also for a path or a link whose end does not exist yet.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let mut above = path.ancestors().map(|above| (above, above.canonicalize()));
        let (existing, real) = above.find(|(_, real)| !real.as_ref().is_err_and(is_absence))?;
        let (real, mut rest) = (real.ok()?, path.strip_prefix(existing).ok()?.components());
        let Some(missing) = rest.next().map(|name| real.join(name)) else { return Some(real) };
        match missing.read_link() {
            Ok(target) => path = real.join(target).components().chain(rest).collect(),
            Err(_) => return Some(missing.components().chain(rest).collect()),
        }
    }
    None
}
