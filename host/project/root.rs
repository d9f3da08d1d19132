//! Reads a folder through a handle that cannot reach outside it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use cap_fs_ext::{FollowSymlinks, MetadataExt, OpenOptionsFollowExt, OpenOptionsSyncExt};
use cap_std::fs::{Dir, File, Metadata, OpenOptions};

use super::Clearance;
use crate::grant::{self, Refusal};
use crate::limits::Limits;
use crate::path::RelPath;

pub struct Root {
    pub(super) dir: Dir,
    pub(super) limits: Limits,
    path: PathBuf,
    /// The user's own Packbox folders, where they lie inside, as folded paths.
    private: Vec<RelPath>,
    /// What reads as gone, though it is still on disk.
    cleared: Clearance,
}

/// What is at a path. A link is not followed, and counts as `Other`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Missing,
    File { size: u64, executable: bool, links: u64 },
    Folder,
    Other,
}

impl Root {
    pub fn open(path: &Path, private: &[&PathBuf], limits: Limits) -> Result<Self> {
        let unopened = || format!("cannot open {}", path.display());
        let path = path.canonicalize().with_context(unopened)?;
        let dir =
            Dir::open_ambient_dir(&path, cap_std::ambient_authority()).with_context(unopened)?;
        let private = private.iter().filter_map(|folder| {
            Some(RelPath::inside(&path, &super::links::real_path(folder)?)?.folded())
        });
        Ok(Self { private: private.collect(), dir, limits, path, cleared: Clearance::default() })
    }

    /// This folder as it will read once `cleared` is carried out. For planning only.
    pub fn after(&self, cleared: Clearance) -> Result<Self> {
        let (path, private) = (self.path.clone(), self.private.clone());
        Ok(Self { dir: self.dir.try_clone()?, limits: self.limits, path, private, cleared })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Refuses what no guest and no lock may reach.
    pub fn check_reserved(&self, path: &RelPath) -> Result<(), Refusal> {
        grant::check_reserved(path)?;
        let is_private = self.private.iter().any(|folder| path.folded().is_within(folder.as_str()));
        if is_private { Err("belongs to Packbox") } else { Ok(()) }
    }

    pub fn kind(&self, path: &RelPath) -> Result<Kind> {
        Ok(match self.dir.symlink_metadata(path) {
            _ if self.cleared.hides(path) => Kind::Missing,
            Ok(found) if found.is_dir() => Kind::Folder,
            Ok(found) if found.is_file() => Kind::File {
                size: self.cleared.reduced(path).map_or(found.len(), |rest| rest.len() as u64),
                executable: is_executable(&found),
                links: found.nlink(),
            },
            Ok(_) => Kind::Other,
            Err(error) if is_absence(&error) => Kind::Missing,
            Err(error) => return Err(error).with_context(|| format!("cannot read {path}")),
        })
    }

    /// None if nothing is there.
    pub fn read(&self, path: &RelPath) -> Result<Option<Vec<u8>>> {
        self.open_file(path)?.map(|(file, found)| self.content(path, file, &found)).transpose()
    }

    /// For Packbox's own files, which grow with the packs and so share their limit.
    pub(super) fn read_own(&self, path: &RelPath) -> Result<Option<Vec<u8>>> {
        let file = self.open_file(path)?;
        file.map(|(file, found)| self.limits.pack().read(path, found.len(), file)).transpose()
    }

    /// Also refuses a hard link, whose other name may lie outside.
    pub fn read_for_guest(&self, path: &RelPath) -> Result<Option<Vec<u8>>> {
        let Some((file, found)) = self.open_file(path)? else { return Ok(None) };
        if found.nlink() > 1 {
            bail!("{path} is a hard link");
        }
        self.content(path, file, &found).map(Some)
    }

    fn content(&self, path: &RelPath, file: File, found: &Metadata) -> Result<Vec<u8>> {
        match self.cleared.reduced(path) {
            Some(rest) => Ok(rest.to_vec()),
            None => self.limits.file().read(path, found.len(), file),
        }
    }

    fn open_file(&self, path: &RelPath) -> Result<Option<(File, Metadata)>> {
        if self.cleared.hides(path) {
            return Ok(None);
        }
        let mut options = OpenOptions::new();
        // Opening a FIFO would otherwise wait for a writer.
        options.read(true).nonblock(true).follow(FollowSymlinks::No);
        let opened =
            self.dir.open_with(path, &options).and_then(|file| Ok((file.metadata()?, file)));
        match opened {
            Ok((found, file)) if found.is_file() => Ok(Some((file, found))),
            Ok(_) => bail!("{path} is not a plain file"),
            Err(error) if is_absence(&error) => Ok(None),
            Err(error) => Err(error).with_context(|| format!("cannot read {path}")),
        }
    }

    /// Everything but folders below `start`, sorted. Links are listed and not followed.
    pub fn walk(&self, start: Option<&RelPath>, enters: &dyn Fn(&RelPath) -> bool) -> Vec<RelPath> {
        let (mut found, mut pending) = (Vec::new(), vec![start.cloned()]);
        while let Some(folder) = pending.pop() {
            for (path, is_folder) in self.entries(folder.as_ref()) {
                match is_folder {
                    true => pending.extend(enters(&path).then_some(Some(path))),
                    false => found.push(path),
                }
            }
        }
        found.sort();
        found
    }

    /// What is in a folder, each with whether it is a folder too.
    pub(super) fn entries(&self, folder: Option<&RelPath>) -> Vec<(RelPath, bool)> {
        let entries = self.dir.read_dir(folder.map_or(".", RelPath::as_str));
        let entries = entries.into_iter().flatten().flatten().filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let path = folder.map_or_else(|| RelPath::new(&*name), |at| at.join(&name)).ok()?;
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            (!self.cleared.hides(&path)).then_some((path, is_folder))
        });
        entries.collect()
    }
}

pub(super) fn is_absence(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

#[cfg(unix)]
fn is_executable(found: &Metadata) -> bool {
    cap_std::fs::MetadataExt::mode(found) & 0o100 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}
