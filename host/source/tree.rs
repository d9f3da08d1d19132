//! The files of one pack, wherever they are kept.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::path::RelPath;
use crate::problem::problem;

pub type Files = BTreeMap<RelPath, TreeFile>;

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub files: Files,
    /// What could not be taken, by path. It matters only where the pack keeps content.
    pub left_out: BTreeMap<String, LeftOut>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LeftOut {
    TooLarge(u64),
    /// Holds the reason, as the end of a sentence about the path.
    Unusable(String),
}

impl LeftOut {
    pub fn because(reason: &str) -> Self {
        Self::Unusable(reason.to_owned())
    }
}

#[derive(Clone, Debug)]
pub struct TreeFile {
    pub size: u64,
    pub executable: bool,
    bytes: Bytes,
    content_digest: Arc<OnceLock<Digest>>,
}

#[derive(Clone, Debug)]
enum Bytes {
    Folder(PathBuf),
    Store(PathBuf, Digest),
    Memory(Arc<[u8]>),
}

impl Tree {
    pub fn get(&self, path: &str) -> Option<&TreeFile> {
        self.files.get(path)
    }

    pub fn paths(&self) -> impl Iterator<Item = &RelPath> {
        self.files.keys()
    }

    /// The files in `folder` and below it. The empty string is the root.
    pub fn under(&self, folder: &str) -> impl Iterator<Item = (&RelPath, &TreeFile)> + use<'_> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let rest = self.files.range::<str, _>((Bound::Included(&*prefix), Bound::Unbounded));
        rest.take_while(move |(path, _)| path.as_str().starts_with(&prefix))
    }

    /// The file at `path`, or else those below it.
    pub fn at(&self, path: &str) -> impl Iterator<Item = (&RelPath, &TreeFile)> + use<'_> {
        self.files.get_key_value(path).into_iter().chain(self.under(path))
    }

    /// The digest that a pin has.
    pub fn digest(&self) -> Result<Digest> {
        self.digest_by(TreeFile::digest)
    }

    /// The same, but for the line ends that git may convert.
    pub fn content_digest(&self) -> Result<Digest> {
        self.digest_by(TreeFile::content_digest)
    }

    fn digest_by(&self, digest_of: fn(&TreeFile) -> Result<Digest>) -> Result<Digest> {
        let files = self.files.iter().map(|(path, it)| Ok((path, digest_of(it)?, it.executable)));
        Ok(digest_of_files(files.collect::<Result<Vec<_>>>()?))
    }

    /// Moves what is in `folder` to a tree of its own.
    pub fn split_off(&mut self, folder: &str) -> Self {
        let inside = self.files.extract_if(.., |path, _| path.is_within(folder));
        let files = inside.filter_map(|(path, file)| Some((path.below(folder)?, file))).collect();
        Self { files, left_out: BTreeMap::new() }
    }
}

/// Covers each file's path, bytes and mode.
pub(super) fn digest_of_files<'a>(
    files: impl IntoIterator<Item = (&'a RelPath, Digest, bool)>,
) -> Digest {
    Digest::of_parts(files.into_iter().map(|(path, digest, is_executable)| {
        format!("{digest} {} {path}", if is_executable { "755" } else { "644" })
    }))
}

impl TreeFile {
    pub(super) fn in_folder(path: PathBuf, size: u64, executable: bool) -> Self {
        Self { size, executable, bytes: Bytes::Folder(path), content_digest: Arc::default() }
    }

    pub(super) fn in_store(path: PathBuf, listed: &super::listing::Listed) -> Self {
        Self {
            size: listed.size,
            executable: listed.executable,
            bytes: Bytes::Store(path, listed.digest),
            content_digest: Arc::new(listed.content_digest.unwrap_or(listed.digest).into()),
        }
    }

    pub fn in_memory(bytes: impl Into<Vec<u8>>, executable: bool) -> Self {
        let bytes: Vec<u8> = bytes.into();
        let size = bytes.len() as u64;
        Self {
            size,
            executable,
            bytes: Bytes::Memory(bytes.into()),
            content_digest: Arc::default(),
        }
    }

    /// Fails unless the bytes are those whose digest was listed, planned or approved.
    pub fn read(&self) -> Result<Vec<u8>> {
        match &self.bytes {
            Bytes::Memory(bytes) => Ok(bytes.to_vec()),
            Bytes::Store(path, digest) => {
                let bytes = std::fs::read(path).ok().filter(|bytes| Digest::of(bytes) == *digest);
                bytes.ok_or_else(|| {
                    let message = format!("the store's copy of {} is damaged", digest.short());
                    problem(message, "run `packbox doctor --fix` to fetch it again")
                })
            }
            Bytes::Folder(path) => {
                let shown = path.display();
                let bytes = std::fs::read(path).with_context(|| format!("cannot read {shown}"))?;
                let digest = Digest::of_content(&bytes);
                if *self.content_digest.get_or_init(|| digest) != digest {
                    return Err(problem(format!("{shown} changed during the run"), "run it again"));
                }
                Ok(bytes)
            }
        }
    }

    /// Of its exact bytes.
    pub fn digest(&self) -> Result<Digest> {
        match &self.bytes {
            Bytes::Store(_, digest) => Ok(*digest),
            _ => self.read().map(Digest::of),
        }
    }

    /// See [`Digest::of_content`].
    pub fn content_digest(&self) -> Result<Digest> {
        if let Some(digest) = self.content_digest.get() {
            return Ok(*digest);
        }
        let bytes = self.read()?;
        Ok(*self.content_digest.get_or_init(|| Digest::of_content(&bytes)))
    }
}
