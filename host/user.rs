//! This user's own folders and config, which no project can write.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::digest::Digest;
use crate::limits::Limits;
use crate::{text, yaml};

#[derive(Clone, Debug)]
pub struct UserFolders {
    pub home: PathBuf,
    pub config: PathBuf,
    pub data: PathBuf,
    pub cache: PathBuf,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Config {
    #[serde(rename = "version")]
    _version: serde::de::IgnoredAny,
    #[serde(deserialize_with = "yaml::or_default")]
    limits: Limits,
}

impl UserFolders {
    pub fn limits(&self) -> Result<Limits> {
        let path = self.config.join("config.yaml");
        let Some(bytes) = read_if_present(&path)? else { return Ok(Limits::default()) };
        let text = text::decode_clean(path.display(), &bytes)?;
        Ok(yaml::read::<Config>(path.display(), &text, ("version", 1))?.limits)
    }

    pub fn knows_project(&self, root: &Path) -> bool {
        self.index_entry(root).exists()
    }

    pub fn remember_project(&self, root: &Path) -> Result<()> {
        match self.knows_project(root) {
            true => Ok(()),
            false => write_private(&self.index_entry(root), root.as_os_str().as_encoded_bytes()),
        }
    }

    /// A file for each project, so that runs in different ones never wait for each other.
    fn index_entry(&self, root: &Path) -> PathBuf {
        self.data.join("projects-v1").join(Digest::of(root.as_os_str().as_encoded_bytes()).short())
    }

    /// The key that tells state written here from state that came with a repository.
    pub fn seal_key(&self) -> Result<Option<Digest>> {
        Ok(read_if_present(&self.data.join("seal-key"))?.map(Digest::of))
    }

    pub fn make_seal_key(&self) -> Result<Digest> {
        let path = self.data.join("seal-key");
        if !path.exists() {
            let mut key = [0; 32];
            getrandom::fill(&mut key).context("the system gave no random bytes")?;
            let made = stage(&path, &key).and_then(|file| Ok(file.persist_noclobber(&path)?));
            // Another run may have been first, and then its key counts.
            if let Err(error) = made
                && !path.exists()
            {
                return Err(error).with_context(|| format!("cannot write {}", path.display()));
            }
        }
        self.seal_key()?.with_context(|| format!("{} has vanished", path.display()))
    }
}

pub fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
    }
}

/// Writes a file in one step, readable by this user alone.
pub fn write_private(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = stage(path, bytes).and_then(|file| Ok(file.persist(path)?));
    written.map(drop).with_context(|| format!("cannot write {}", path.display()))
}

pub fn make_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    make_private_folder(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    Ok(file)
}
