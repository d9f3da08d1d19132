//! bashkit's file system, passed on to the host.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use bashkit::{
    DirEntry, Error, FileSystem, FileSystemExt, FileType, Metadata, Result, async_trait,
};

use crate::commands::{Watch, check_syntax};
use crate::machine::{self, Fault, Kind, Obstacle};

pub struct HostFiles {
    watch: Arc<Watch>,
}

impl HostFiles {
    pub fn new(watch: Arc<Watch>) -> Self {
        Self { watch }
    }
}

#[async_trait]
impl FileSystemExt for HostFiles {}

#[async_trait]
impl FileSystem for HostFiles {
    async fn read_file(&self, path: &Path) -> Result<Vec<u8>> {
        let Some(start) = self.watch.start_of(path) else { return Ok(machine::read(&text(path))?) };
        let script = machine::read_script(&text(path), start)?;
        check_syntax(&script);
        Ok(script.into_bytes())
    }

    async fn write_file(&self, path: &Path, content: &[u8]) -> Result<()> {
        Ok(machine::write(&text(path), content, false)?)
    }

    async fn append_file(&self, path: &Path, content: &[u8]) -> Result<()> {
        Ok(machine::write(&text(path), content, true)?)
    }

    async fn mkdir(&self, path: &Path, recursive: bool) -> Result<()> {
        Ok(machine::make_folder(&text(path), recursive)?)
    }

    async fn remove(&self, path: &Path, recursive: bool) -> Result<()> {
        Ok(machine::remove(&text(path), recursive)?)
    }

    /// Does not follow a link at the end: a layer of bashkit's does that.
    async fn stat(&self, path: &Path) -> Result<Metadata> {
        let found = machine::stat(&text(path), false)?;
        self.watch.note_stat(path, found.executable);
        Ok(found.into())
    }

    async fn read_dir(&self, path: &Path) -> Result<Vec<DirEntry>> {
        let entries = machine::entries(&text(path))?.into_iter();
        Ok(entries
            .map(|entry| DirEntry { name: entry.name, metadata: entry.metadata.into() })
            .collect())
    }

    async fn exists(&self, path: &Path) -> Result<bool> {
        Ok(machine::stat(&text(path), true).is_ok())
    }

    async fn rename(&self, from: &Path, to: &Path) -> Result<()> {
        Ok(machine::rename(&text(from), &text(to))?)
    }

    async fn copy(&self, from: &Path, to: &Path) -> Result<()> {
        let (from, to) = (text(from), text(to));
        let bytes = machine::read(&from)?;
        let takes_mode =
            machine::stat(&from, true)?.executable && machine::stat(&to, true).is_err();
        machine::write(&to, &bytes, false)?;
        if takes_mode {
            machine::set_executable(&to, true)?;
        }
        Ok(())
    }

    async fn symlink(&self, _target: &Path, _link: &Path) -> Result<()> {
        machine::give_up(&Obstacle::Link);
        Err(Error::Cancelled)
    }

    async fn read_link(&self, path: &Path) -> Result<PathBuf> {
        Ok(machine::read_link(&text(path))?.into())
    }

    async fn chmod(&self, path: &Path, mode: u32) -> Result<()> {
        Ok(machine::set_executable(&text(path), mode & 0o100 != 0)?)
    }

    /// No file has a time here, so all that can go wrong is that it is missing.
    async fn set_modified_time(&self, path: &Path, _time: SystemTime) -> Result<()> {
        Ok(machine::stat(&text(path), true).map(drop)?)
    }
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

impl From<machine::Metadata> for Metadata {
    fn from(found: machine::Metadata) -> Self {
        let (file_type, mode) = match found.kind {
            Kind::File if found.executable => (FileType::File, 0o755),
            Kind::File => (FileType::File, 0o644),
            Kind::Folder => (FileType::Directory, 0o755),
            Kind::Link => (FileType::Symlink, 0o777),
        };
        Self { file_type, size: found.size, mode, modified: UNIX_EPOCH, created: UNIX_EPOCH }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let (kind, message) = match fault {
            Fault::Missing => (ErrorKind::NotFound, "No such file or directory"),
            Fault::Exists => (ErrorKind::AlreadyExists, "File exists"),
            Fault::IsFolder => (ErrorKind::IsADirectory, "Is a directory"),
            Fault::NotFolder => (ErrorKind::NotADirectory, "Not a directory"),
            Fault::NotEmpty => (ErrorKind::DirectoryNotEmpty, "Directory not empty"),
            Fault::NotLink => (ErrorKind::InvalidInput, "Invalid argument"),
        };
        std::io::Error::new(kind, message).into()
    }
}
