//! One path, as it is on disk and as the plan would leave it.

use std::collections::HashSet;

use anyhow::Result;

use crate::digest::Digest;
use crate::path::RelPath;
use crate::project::{Change, Kind, Place, Role, Root};
use crate::source::TreeFile;

pub struct Draft<'a> {
    pub path: &'a RelPath,
    pub file: Option<TreeFile>,
    /// What keeps a file from being there, as the end of a sentence about the path.
    pub obstacle: Option<String>,
    pub is_folder: bool,
    pub is_empty_folder: bool,
    pub role: Role,
    original: Option<TreeFile>,
    is_changed: bool,
}

impl<'a> Draft<'a> {
    /// `removed` has the folded paths of the files that the plan deletes.
    pub fn open(
        root: &Root,
        path: &'a RelPath,
        removed: &HashSet<RelPath>,
        is_live: bool,
    ) -> Result<Self> {
        let is_going = |path: &RelPath| removed.contains(&path.folded());
        let kind = root.kind(path)?;
        let (mut file, mut obstacle) = (None, None);
        match kind {
            // On a file system that ignores case, this is the file that is being renamed.
            Kind::File { .. } if is_going(path) => {}
            Kind::File { executable, .. } => {
                file = root.read(path)?.map(|bytes| TreeFile::in_memory(bytes, executable));
            }
            Kind::Folder => {
                let inside = root.walk(Some(path), &|_| true);
                let is_emptied = !inside.is_empty() && inside.iter().all(is_going);
                obstacle = (!is_emptied).then(|| "is a folder".to_owned());
            }
            Kind::Other => obstacle = Some("is not a plain file".to_owned()),
            Kind::Missing => {
                for above in path.ancestors().rev() {
                    match root.kind(&above)? {
                        Kind::Missing => continue,
                        Kind::Folder => {}
                        _ if is_going(&above) => {}
                        _ => obstacle = Some(format!("cannot be made, as {above} is not a folder")),
                    }
                    break;
                }
            }
        }
        let role = if is_live { Role::Shared } else { Role::Generated };
        let is_folder = kind == Kind::Folder;
        let is_empty_folder = is_folder && root.walk(Some(path), &|_| true).is_empty();
        Ok(Self {
            path,
            original: file.clone(),
            file,
            obstacle,
            is_folder,
            is_empty_folder,
            role,
            is_changed: false,
        })
    }

    pub fn set(&mut self, file: Option<TreeFile>) {
        self.file = file;
        self.is_changed = true;
    }

    pub fn into_change(self) -> Result<Option<Change>> {
        if !self.is_changed || (self.original.is_none() && self.file.is_none()) {
            return Ok(None);
        }
        let before = self.original.map(|file| file.read().map(Digest::of)).transpose()?;
        let place = Place::in_root(self.path.clone());
        Ok(Some(Change { place, before, after: self.file, role: self.role }))
    }
}
