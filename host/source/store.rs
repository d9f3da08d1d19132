//! The per-user store: files by digest, and a listing for each commit that was fetched.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::listing::{Listed, Listing};
use super::tree::{Tree, TreeFile};
use crate::digest::Digest;
use crate::path::RelPath;
use crate::user;

/// Each layout has a folder of its own, so releases can share one machine.
const LAYOUT: &str = "store-v1";

#[derive(Clone, Debug)]
pub struct Store {
    root: PathBuf,
}

impl Store {
    pub fn new(data_folder: &Path) -> Self {
        Self { root: data_folder.join(LAYOUT) }
    }

    pub fn blob(&self, digest: Digest) -> Option<Vec<u8>> {
        fs::read(self.blob_path(digest)).ok().filter(|bytes| Digest::of(bytes) == digest)
    }

    pub fn put_blob(&self, digest: Digest, bytes: &[u8]) -> Result<()> {
        let path = self.blob_path(digest);
        if fs::read(&path).is_ok_and(|stored| stored == bytes) {
            return Ok(());
        }
        user::write_private(&path, bytes)
    }

    /// None if the commit was never fetched, or its listing is damaged.
    pub(super) fn listing(
        &self,
        revision: &str,
        folder: Option<&RelPath>,
    ) -> Result<Option<Listing>> {
        let bytes = user::read_if_present(&self.listing_path(revision, folder))?;
        Ok(bytes.and_then(|bytes| serde_json::from_slice(&bytes).ok()))
    }

    pub(super) fn put_listing(
        &self,
        revision: &str,
        folder: Option<&RelPath>,
        listing: &Listing,
    ) -> Result<()> {
        user::write_private(&self.listing_path(revision, folder), &serde_json::to_vec(listing)?)
    }

    /// Whether what is stored for a commit differs from `pinned`. Reads every file of it.
    pub fn is_damaged(
        &self,
        revision: &str,
        folder: Option<&RelPath>,
        pinned: Digest,
    ) -> Result<bool> {
        let is_sound = |file: &Listed| {
            self.blob(file.digest).is_some_and(|bytes| {
                Digest::of_content(&bytes) == file.content_digest.unwrap_or(file.digest)
                    && bytes.len() as u64 == file.size
            })
        };
        Ok(self.listing(revision, folder)?.is_some_and(|listing| {
            listing.digest() != pinned || !listing.files.values().all(is_sound)
        }))
    }

    pub fn has_damaged_blob(&self, digest: Digest) -> bool {
        self.blob_path(digest).exists() && self.blob(digest).is_none()
    }

    pub(super) fn has_all(&self, listing: &Listing) -> bool {
        listing.files.values().all(|file| self.blob(file.digest).is_some())
    }

    /// Makes the next run fetch a commit again.
    pub fn forget(&self, revision: &str, folder: Option<&RelPath>) -> Result<()> {
        let path = self.listing_path(revision, folder);
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))
    }

    pub(super) fn open(&self, listing: Listing) -> Tree {
        let files = listing.files.into_iter().map(|(path, listed)| {
            (path, TreeFile::in_store(self.blob_path(listed.digest), &listed))
        });
        Tree { files: files.collect(), left_out: listing.left_out }
    }

    pub(super) fn scratch_folder(&self) -> Result<tempfile::TempDir> {
        user::make_private_folder(&self.root)
            .and_then(|()| tempfile::Builder::new().prefix("fetch-").tempdir_in(&self.root))
            .with_context(|| format!("cannot write to {}", self.root.display()))
    }

    fn blob_path(&self, digest: Digest) -> PathBuf {
        self.root.join("blobs").join(digest.to_string())
    }

    fn listing_path(&self, revision: &str, folder: Option<&RelPath>) -> PathBuf {
        let key = Digest::of_parts([revision, folder.map_or("", RelPath::as_str)]);
        self.root.join("listings").join(key.to_string())
    }
}
