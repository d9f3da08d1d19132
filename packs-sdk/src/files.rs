//! A guest's only view of any file system.

use std::collections::BTreeMap;
use std::fmt;

use crate::{abi_files, glob};

/// Where to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place<'a> {
    /// The scope's root, limited to the granted `read` globs.
    Project,
    /// A pack, by name: for a script its own, for an adapter those whose items it was given.
    Pack(&'a str),
}

/// A file that [`Files::find`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// Relative to the place.
    pub path: String,
    /// In bytes.
    pub size: u64,
    /// Whether it can be run.
    pub executable: bool,
}

/// Why a file could not be read. Each holds a message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// Outside the grant, or not a plain file.
    Denied(String),
    /// Anything else, such as text that is not UTF-8.
    Failed(String),
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Denied(message) | Self::Failed(message)) = self;
        formatter.write_str(message)
    }
}

impl std::error::Error for ReadError {}

/// The files that a guest can read: Packbox's in a component, and ones held in memory in a test.
#[derive(Clone, Debug)]
pub struct Files(Source);

#[derive(Clone, Debug)]
enum Source {
    Host,
    Memory {
        /// By pack, or `None` for the project, and then path.
        files: BTreeMap<(Option<String>, String), Vec<u8>>,
        /// The globs readable in the project, if they are limited.
        grant: Option<Vec<String>>,
    },
}

impl Files {
    /// The bytes of a file, or `None` if it does not exist.
    pub fn read(&self, place: Place<'_>, path: &str) -> Result<Option<Vec<u8>>, ReadError> {
        match &self.0 {
            Source::Host => abi_files::read(place, path),
            Source::Memory { .. } if !self.is_granted(place, path) => {
                Err(ReadError::Denied(format!("{path} is outside the grant")))
            }
            Source::Memory { files, .. } => Ok(files.get(&(pack_of(place), path.into())).cloned()),
        }
    }

    /// The text of a file with `\n` line ends, or `None` if it does not exist. A byte-order mark is
    /// obeyed and left out.
    pub fn read_text(&self, place: Place<'_>, path: &str) -> Result<Option<String>, ReadError> {
        self.read(place, path)?.map(|bytes| decode(path, bytes)).transpose()
    }

    /// The readable files that people work on, sorted by path. Left out are those that a
    /// `.gitignore` names, installed dependencies, build output and other repositories.
    pub fn sources(&self) -> Result<Vec<Entry>, ReadError> {
        match self.0 {
            Source::Host => crate::abi_workspace::sources(),
            Source::Memory { .. } => self.find(Place::Project, "**"),
        }
    }

    /// The readable files that match `glob`, sorted by path. In a test, the
    /// only wildcards are `*`, `?` and `**`.
    pub fn find(&self, place: Place<'_>, glob: &str) -> Result<Vec<Entry>, ReadError> {
        let Source::Memory { files, .. } = &self.0 else {
            return abi_files::find(place, glob);
        };
        let wanted = pack_of(place);
        let found = files
            .iter()
            .filter(|((pack, path), _)| {
                *pack == wanted && glob::matches(glob, path) && self.is_granted(place, path)
            })
            .map(|((_, path), bytes)| Entry {
                path: path.clone(),
                size: bytes.len() as u64,
                executable: false,
            });
        Ok(found.collect())
    }

    pub(crate) fn host() -> Self {
        Self(Source::Host)
    }

    pub(crate) fn memory() -> Self {
        Self(Source::Memory { files: BTreeMap::new(), grant: None })
    }

    pub(crate) fn insert(&mut self, place: Place<'_>, path: &str, bytes: Vec<u8>) {
        if let Source::Memory { files, .. } = &mut self.0 {
            files.insert((pack_of(place), path.into()), bytes);
        }
    }

    pub(crate) fn limit_to(&mut self, globs: &[String]) {
        if let Source::Memory { grant, .. } = &mut self.0 {
            *grant = Some(globs.to_vec());
        }
    }

    fn is_granted(&self, place: Place<'_>, path: &str) -> bool {
        match (&self.0, place) {
            (Source::Memory { grant: Some(globs), .. }, Place::Project) => {
                globs.iter().any(|glob| glob::matches(glob, path))
            }
            _ => true,
        }
    }
}

pub(crate) fn decode(path: &str, bytes: Vec<u8>) -> Result<String, ReadError> {
    let wide = |bytes: &[u8], order: fn([u8; 2]) -> u16| {
        char::decode_utf16(bytes.as_chunks().0.iter().copied().map(order)).map(Result::ok).collect()
    };
    let text: Option<String> = match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => String::from_utf8(bytes).ok(),
    };
    let text =
        text.ok_or_else(|| ReadError::Failed(format!("cannot read {path}: it is not UTF-8")))?;
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

fn pack_of(place: Place<'_>) -> Option<String> {
    match place {
        Place::Project => None,
        Place::Pack(name) => Some(name.into()),
    }
}
