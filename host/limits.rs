//! How much input Packbox accepts. Only the user's own config can change these.

use std::fmt::Display;
use std::io::Read;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::problem::problem;

pub const MIB: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Limits {
    pub file_mib: u32,
    pub document_mib: u32,
    pub pack_mib: u32,
    pub pack_files: u32,
    pub guest_seconds: u32,
    pub guest_memory_mib: u32,
    pub guest_result_mib: u32,
    pub guest_edits: u32,
    pub guest_log_mib: u32,
    pub network_seconds: u32,
    pub native_seconds: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_mib: 64,
            document_mib: 4,
            pack_mib: 1024,
            pack_files: 100_000,
            guest_seconds: 10,
            guest_memory_mib: 512,
            guest_result_mib: 128,
            guest_edits: 200_000,
            guest_log_mib: 1,
            network_seconds: 30,
            native_seconds: 1800,
        }
    }
}

impl Limits {
    pub fn file(&self) -> SizeLimit {
        SizeLimit { key: "file-mib", mib: self.file_mib }
    }

    /// For manifests, frontmatter, and a pack's JSON files.
    pub fn document(&self) -> SizeLimit {
        SizeLimit { key: "document-mib", mib: self.document_mib }
    }

    pub fn pack(&self) -> SizeLimit {
        SizeLimit { key: "pack-mib", mib: self.pack_mib }
    }

    pub fn network_timeout(&self) -> Duration {
        Duration::from_secs(self.network_seconds.into())
    }

    /// `own` is what the format allows that kind of step.
    pub fn native_timeout(&self, own: Option<u32>) -> Duration {
        Duration::from_secs(own.unwrap_or(u32::MAX).min(self.native_seconds).into())
    }

    pub fn check_pack(&self, files: usize, bytes: u64) -> Result<()> {
        if files as u64 > self.pack_files.into() {
            let message = format!("the pack has more than {} files", self.pack_files);
            return Err(exceeded(message, "pack-files"));
        }
        self.pack().check("the pack", bytes)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SizeLimit {
    key: &'static str,
    mib: u32,
}

impl SizeLimit {
    pub fn bytes(self) -> u64 {
        u64::from(self.mib) * MIB
    }

    pub fn check(self, what: impl Display, size: u64) -> Result<()> {
        if size > self.bytes() {
            return Err(exceeded(format!("{what} is larger than {} MiB", self.mib), self.key));
        }
        Ok(())
    }

    /// Reads to the end, but never far past the limit, whatever size the source announced.
    pub fn read(self, what: impl Display, announced: u64, source: impl Read) -> Result<Vec<u8>> {
        self.check(&what, announced)?;
        let mut bytes = Vec::with_capacity(usize::try_from(announced)?);
        source
            .take(self.bytes() + 1)
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {what}"))?;
        self.check(what, bytes.len() as u64)?;
        Ok(bytes)
    }
}

pub fn exceeded(message: String, key: &str) -> anyhow::Error {
    problem(message, format!("if that is intended, raise `limits.{key}` in your own config.yaml"))
}
