//! `.packbox/state/`: what one checkout remembers.
//!
//! A repository could ship such a folder too, so what steers a write is sealed
//! with this user's key, and is ignored without that seal.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::{Files, Kind, OWN_FOLDER, Project, Root};
use crate::digest::Digest;
use crate::lock::Lock;
use crate::path::RelPath;
use crate::yaml;

pub const FOLDER: &str = ".packbox/state";
pub const RUNS: &str = "runs";
/// One text on each line, after its digest. Lines are only ever added.
pub const BASES: &str = "bases-v1";
const VERSION: u64 = 1;

pub(super) fn check_folder(control: &Root) -> Result<()> {
    for path in [OWN_FOLDER, FOLDER].map(RelPath::fixed) {
        if !matches!(control.kind(&path)?, Kind::Folder | Kind::Missing) {
            bail!("{path} has to be a real folder, not a file or a link");
        }
    }
    Ok(())
}

pub(super) fn seal(key: Digest, text: &str) -> String {
    format!("packbox-state {VERSION} {}\n{text}", Digest::of_parts([key.as_ref(), text.as_bytes()]))
}

impl Project {
    /// The lock as this checkout last applied it. It still knows what a `git pull` took out.
    pub fn record(&self) -> Result<Option<Lock>> {
        self.record_of(self.files())
    }

    /// Whether this folder has had a record, even one that is gone or is another user's.
    pub fn was_synced_before(&self) -> bool {
        self.control.dir.exists(self.files().record) || self.user.knows_project(self.control.path())
    }

    pub(super) fn record_of(&self, files: Files) -> Result<Option<Lock>> {
        let text = self.read_sealed(&RelPath::fixed(files.record))?;
        text.map(|text| Lock::parse(text.as_bytes())).transpose()
    }

    pub fn bases(&self) -> Bases {
        let path = RelPath::fixed(FOLDER).join(BASES).ok();
        let bytes = path.and_then(|path| self.control.read_own(&path).ok()?).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let lines = text.lines().filter_map(|line| {
            let (digest, json) = line.split_once(' ')?;
            Some((digest.parse().ok()?, json.to_owned()))
        });
        Bases(lines.collect())
    }

    pub(super) fn read_sealed(&self, path: &RelPath) -> Result<Option<String>> {
        if !matches!(self.control.kind(path)?, Kind::File { .. }) {
            return Ok(None);
        }
        let sealed =
            String::from_utf8(self.control.read_own(path)?.unwrap_or_default()).unwrap_or_default();
        let Some((header, text)) = sealed.split_once('\n') else { return Ok(None) };
        if let Some(Ok(version)) = header.split(' ').nth(1).map(str::parse) {
            yaml::check_version(path, version, VERSION)?;
        }
        let is_ours = self.user.seal_key()?.is_some_and(|key| seal(key, text) == sealed);
        Ok(is_ours.then(|| text.to_owned()))
    }
}

/// Earlier versions of generated texts.
pub struct Bases(HashMap<Digest, String>);

impl Bases {
    pub fn get(&self, digest: Digest) -> Option<String> {
        let text: String = serde_json::from_str(self.0.get(&digest)?).ok()?;
        (Digest::of_content(text.as_bytes()) == digest).then_some(text)
    }

    pub(super) fn line(text: &str) -> String {
        format!("{} {}\n", Digest::of_content(text.as_bytes()), serde_json::Value::from(text))
    }
}
