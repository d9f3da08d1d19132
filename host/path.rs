//! Paths that mean the same on every system and cannot climb out of their root.

use std::borrow::Borrow;
use std::fmt;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

const LONGEST_PATH: usize = 1024;
const DEEPEST: usize = 32;
const LONGEST_NAME: usize = 255;

/// A relative path of plain names with `/` between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct RelPath(String);

#[derive(Debug, thiserror::Error)]
#[error("the path `{path}` {reason}")]
pub struct BadPath {
    path: String,
    pub reason: &'static str,
}

impl RelPath {
    pub fn new(path: impl Into<String>) -> Result<Self, BadPath> {
        let path = path.into();
        match fault(&path) {
            None => Ok(Self(path)),
            Some(reason) => Err(BadPath { path: path.chars().take(200).collect(), reason }),
        }
    }

    /// For paths that are written in the source code.
    pub fn fixed(path: &'static str) -> Self {
        debug_assert_eq!(fault(path), None);
        Self(path.to_owned())
    }

    /// Reads a path as people type it, with `./`, `\` or a final `/`. `None` is the root itself.
    pub fn typed(path: &str) -> Result<Option<Self>, BadPath> {
        if path.starts_with(['/', '\\']) {
            return Err(BadPath { path: path.to_owned(), reason: "is absolute" });
        }
        let names: Vec<&str> =
            path.split(['/', '\\']).filter(|name| !matches!(*name, "" | ".")).collect();
        (!names.is_empty()).then(|| Self::new(names.join("/"))).transpose()
    }

    /// Where `path` lies inside `root`, if it does.
    pub fn inside(root: &Path, path: &Path) -> Option<Self> {
        let names = path.strip_prefix(root).ok()?.components().map(|part| match part {
            Component::Normal(name) => name.to_str(),
            _ => None,
        });
        Self::new(names.collect::<Option<Vec<_>>>()?.join("/")).ok()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }

    pub fn join(&self, rest: &str) -> Result<Self, BadPath> {
        Self::new(format!("{self}/{rest}"))
    }

    pub fn parent(&self) -> Option<Self> {
        self.0.rsplit_once('/').map(|(parent, _)| Self(parent.to_owned()))
    }

    /// The folders above this path, outermost first.
    pub fn ancestors(&self) -> impl DoubleEndedIterator<Item = Self> {
        self.0.match_indices('/').map(|(end, _)| Self(self.0[..end].to_owned()))
    }

    /// The rest of this path after `folder`.
    pub fn below(&self, folder: &str) -> Option<Self> {
        Some(Self(self.0.strip_prefix(folder)?.strip_prefix('/')?.to_owned()))
    }

    /// Whether this is `folder` or lies in it.
    pub fn is_within(&self, folder: &str) -> bool {
        self.0.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    /// Equal for paths that macOS or Windows would take for the same file.
    pub fn folded(&self) -> Self {
        if self.0.is_ascii() {
            return Self(self.0.to_ascii_lowercase());
        }
        let is_ignored = |letter: &char| matches!(letter, '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{206a}'..='\u{206f}' | '\u{feff}');
        let visible: String = self.0.nfc().filter(|letter| !is_ignored(letter)).collect();
        Self(visible.to_uppercase().to_lowercase())
    }

    /// Whether some file system would take a part of this path for `.git`.
    pub fn is_in_git_folder(&self) -> bool {
        self.folded().0.split('/').any(|name| matches!(name, ".git" | "git~1"))
    }
}

fn fault(path: &str) -> Option<&'static str> {
    if path.is_empty() {
        Some("is empty")
    } else if path.len() > LONGEST_PATH {
        Some("is longer than 1,024 bytes")
    } else if path.bytes().filter(|byte| *byte == b'/').count() > DEEPEST {
        Some("is more than 32 folders deep")
    } else if path.starts_with('/') {
        Some("is absolute")
    } else if path.contains(['\\', ':']) {
        Some("has `\\` or `:`, which Windows reads as a folder or a drive")
    } else if path.contains(char::is_control) {
        Some("has a control character")
    } else {
        path.split('/').find_map(|name| match name {
            ".." => Some("climbs out with `..`"),
            "" | "." => Some("has an empty or `.` part"),
            _ if name.ends_with(['.', ' ']) => {
                Some("has a name that ends in a dot or a space, which Windows drops")
            }
            _ if name.len() > LONGEST_NAME => Some("has a name longer than 255 bytes"),
            _ => None,
        })
    }
}

impl TryFrom<String> for RelPath {
    type Error = BadPath;

    fn try_from(path: String) -> Result<Self, BadPath> {
        Self::new(path)
    }
}

impl Borrow<str> for RelPath {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl AsRef<Path> for RelPath {
    fn as_ref(&self) -> &Path {
        Path::new(&self.0)
    }
}

impl fmt::Display for RelPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_that_could_leave_the_root_are_refused() {
        for path in ["", "/a", "../a", "a/../b", "a//b", "a/", "C:a", "a\\b", "a\0", ".git./x"] {
            assert!(RelPath::new(path).is_err(), "{path:?}");
        }
    }

    #[test]
    fn typed_paths_are_tidied() {
        assert_eq!(RelPath::typed(".\\a//é b/").unwrap().unwrap().as_str(), "a/é b");
        assert_eq!(RelPath::typed("./").unwrap(), None);
        assert!(RelPath::typed("a/../..").is_err());
    }

    #[test]
    fn the_git_folder_is_known_by_all_its_names() {
        for path in [".git/x", "a/.GIT/x", "GIT~1/x", ".g\u{200c}it/x"] {
            assert!(RelPath::fixed(path).is_in_git_folder(), "{path:?}");
        }
        assert!(!RelPath::fixed(".github/x").is_in_git_folder());
    }
}
