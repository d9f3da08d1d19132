//! Which files of a project a guest may read and write.

use anyhow::{Context, Result, ensure};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::path::RelPath;

const MOST_GLOBS: usize = 256;

/// Names that belong to Packbox wherever they stand, since projects can nest.
const OWN_NAMES: [&str; 5] =
    [".packbox", "packbox.yaml", "packbox.lock", "packbox.local.yaml", "packbox.policy.yaml"];

const SECRET_FOLDERS: [&str; 6] = [".ssh", ".aws", ".azure", ".gnupg", ".kube", ".docker"];
const SECRET_NAMES: [&str; 8] = [
    ".netrc",
    "_netrc",
    ".npmrc",
    ".pypirc",
    ".pgpass",
    ".htpasswd",
    ".git-credentials",
    "auth.json",
];
const SECRET_STARTS: [&str; 8] = [
    ".env",
    "id_rsa",
    "id_dsa",
    "id_ecdsa",
    "id_ed25519",
    "credentials",
    ".credentials",
    "secrets.",
];
const SECRET_ENDS: [&str; 9] =
    [".env", ".pem", ".key", ".p12", ".pfx", ".jks", ".keystore", ".tfstate", ".tfvars"];

/// A set of globs in which `*` stops at `/`.
#[derive(Clone, Debug, Default)]
pub struct Globs {
    patterns: Vec<String>,
    set: GlobSet,
}

impl Globs {
    pub fn new(patterns: &[impl AsRef<str>]) -> Result<Self> {
        ensure!(patterns.len() <= MOST_GLOBS, "there are more than {MOST_GLOBS} globs");
        let patterns: Vec<String> = patterns.iter().map(|glob| glob.as_ref().to_owned()).collect();
        let mut set = GlobSetBuilder::new();
        for pattern in &patterns {
            RelPath::new(pattern.as_str())?;
            let glob = GlobBuilder::new(pattern).literal_separator(true).build();
            set.add(glob.with_context(|| format!("`{pattern}` is not a glob"))?);
        }
        Ok(Self { set: set.build()?, patterns })
    }

    pub fn patterns(&self) -> &[String] {
        &self.patterns
    }

    pub fn matches(&self, path: &RelPath) -> bool {
        self.set.is_match(path)
    }

    /// Whether a match could lie in `folder`, so that a search has to enter it.
    pub fn reaches_into(&self, folder: &RelPath) -> bool {
        let depth = folder.as_str().split('/').count();
        self.patterns.iter().any(|pattern| {
            let is_deep = pattern.contains("**") || pattern.split('/').count() > depth;
            let fixed = pattern.split('/').take_while(|name| !name.contains(['*', '?', '[', '{']));
            is_deep && fixed.zip(folder.as_str().split('/')).all(|(left, right)| left == right)
        })
    }

    fn names_exactly(&self, path: &RelPath) -> bool {
        self.patterns.iter().any(|pattern| pattern == path.as_str())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Grant {
    pub read: Globs,
    pub write: Globs,
}

/// Why a guest may not touch a path. Reads as the end of a sentence about it.
pub type Refusal = &'static str;

impl Grant {
    pub fn new(read: &[String], write: &[String]) -> Result<Self> {
        Ok(Self { read: Globs::new(read)?, write: Globs::new(write)? })
    }

    /// For a shell script or a bundler, which names no files beforehand.
    pub fn to_write_anywhere() -> Result<Self> {
        Self::new(&[], &["**".to_owned()])
    }

    /// What a pack's shell scripts amount to.
    pub fn to_everything(may_write: bool) -> Result<Self> {
        let all = ["**".to_owned()];
        Self::new(&all, if may_write { &all } else { &[] })
    }

    pub fn may_read(&self, path: &RelPath) -> Result<(), Refusal> {
        check_reserved(path)?;
        if !self.read.matches(path) {
            Err("is outside the grant")
        } else if is_secret(path) && !self.read.names_exactly(path) {
            Err("may hold secrets, and the grant does not name it exactly")
        } else {
            Ok(())
        }
    }

    pub fn may_write(&self, path: &RelPath) -> Result<(), Refusal> {
        check_reserved(path)?;
        if self.write.matches(path) { Ok(()) } else { Err("is outside the grant") }
    }
}

/// Refuses what no grant can reach.
pub fn check_reserved(path: &RelPath) -> Result<(), Refusal> {
    if path.is_in_git_folder() {
        return Err("belongs to git");
    }
    // Windows also knows a file by a short name such as `PACKBO~1.LOC`.
    let is_own = |name: &str| OWN_NAMES.contains(&name) || name.starts_with("packbo~");
    if path.folded().as_str().split('/').any(is_own) {
        return Err("belongs to Packbox");
    }
    Ok(())
}

pub fn is_secret(path: &RelPath) -> bool {
    let path = path.folded();
    let name = path.name();
    path.as_str().split('/').any(|folder| SECRET_FOLDERS.contains(&folder))
        || SECRET_NAMES.contains(&name)
        || SECRET_STARTS.iter().any(|start| name.starts_with(start))
        || SECRET_ENDS.iter().any(|end| name.ends_with(end))
}

/// A secret file such as `.env`. Source code with a name such as `credentials.py` is none.
pub fn is_personal(path: &RelPath) -> bool {
    path.name().starts_with('.') && is_secret(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(globs: &[&str]) -> Grant {
        Grant { read: Globs::new(globs).unwrap(), write: Globs::default() }
    }

    #[test]
    fn a_secret_needs_its_exact_name() {
        for secret in [".env", "app/.ENV.local", "tls/site.pem", ".aws/config"] {
            let path = RelPath::fixed(secret);
            assert!(reading(&["**"]).may_read(&path).is_err(), "{secret}");
            assert_eq!(reading(&[secret]).may_read(&path), Ok(()));
        }
    }

    #[test]
    fn no_name_opens_what_is_reserved() {
        for reserved in [".git/config", "Packbox.lock", "web/.packbox/rules/a.md"] {
            assert!(reading(&[reserved]).may_read(&RelPath::fixed(reserved)).is_err());
        }
    }

    #[test]
    fn a_search_enters_only_folders_that_can_match() {
        let globs = Globs::new(&["docs/*/index.md", "src/**"]).unwrap();
        let entered = ["docs", "docs/a", "docs/a/b", "src/a/b", "target"]
            .map(|folder| globs.reaches_into(&RelPath::fixed(folder)));
        assert_eq!(entered, [true, true, false, true, false]);
    }
}
