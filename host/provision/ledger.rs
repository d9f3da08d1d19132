//! Which software Packbox installed for this user, and which projects still need it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::Software;
use crate::catalog::scope_word;
use crate::digest::Digest;
use crate::interface::items::Scope;
use crate::native::Native;
use crate::user;

/// A file for each project and each piece of software, so that runs never wait for each other.
pub struct Ledger<'a> {
    pub native: Native<'a>,
    pub scope: Scope,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Need {
    pub pack: String,
    pub software: Software,
}

#[derive(Default, Serialize, Deserialize)]
struct Needs {
    root: PathBuf,
    needs: Vec<Need>,
}

impl Ledger<'_> {
    /// What Packbox installed, and this project was the last to need.
    pub fn spent(&self, now: &[Need]) -> Result<Vec<Need>> {
        let own = self.needs_file();
        let is_among =
            |needs: &[Need], it: &Need| needs.iter().any(|need| need.software == it.software);
        let mut spent = read(&own)?.needs;
        spent.retain(|need| !is_among(now, need) && self.receipt(&need.software).exists());
        if spent.is_empty() {
            return Ok(spent);
        }
        for entry in std::fs::read_dir(self.native.folder("needs"))? {
            let file = entry?.path();
            let is_being_written =
                file.file_name().is_some_and(|it| it.to_string_lossy().starts_with('.'));
            let other = if is_being_written || file == own { continue } else { read(&file)? };
            if other.root.exists() {
                spent.retain(|need| !is_among(&other.needs, need));
            }
        }
        Ok(spent)
    }

    pub fn set_needs(&self, needs: &[Need]) -> Result<()> {
        let file = self.needs_file();
        if read(&file)?.needs == needs {
            return Ok(());
        }
        let needs = Needs { root: self.native.root.to_owned(), needs: needs.to_vec() };
        user::write_private(&file, &serde_json::to_vec(&needs)?)
    }

    pub fn set_installed(&self, software: &Software, is_installed: bool) -> Result<()> {
        let receipt = self.receipt(software);
        match is_installed {
            true => user::write_private(&receipt, software.to_string().as_bytes()),
            false => Ok(std::fs::remove_file(receipt)?),
        }
    }

    fn needs_file(&self) -> PathBuf {
        let key = format!("{} {}", scope_word(self.scope), self.native.root.display());
        self.native.folder("needs").join(Digest::of(key).short())
    }

    fn receipt(&self, software: &Software) -> PathBuf {
        let key = serde_json::to_string(software).unwrap_or_default();
        self.native.folder("installed").join(Digest::of(key).short())
    }
}

fn read(file: &Path) -> Result<Needs> {
    let needs = user::read_if_present(file)?.map(|bytes| serde_json::from_slice(&bytes));
    Ok(needs
        .transpose()
        .with_context(|| format!("{} is damaged", file.display()))?
        .unwrap_or_default())
}
