//! Lists a pack that lies in a folder.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::tree::{LeftOut, Tree, TreeFile};
use crate::grant::is_secret;
use crate::limits::Limits;
use crate::path::RelPath;

/// Left by tools on one machine only, so it would make the lock differ between clones.
pub fn is_litter(name: &str) -> bool {
    [".git", ".DS_Store", "Thumbs.db", "__pycache__"].contains(&name)
        || [".swp", ".swo", ".pyc", "~"].iter().any(|ending| name.ends_with(ending))
        || name.starts_with(".#")
}

/// Lists `start`, less the top-level names in `skipped`. Links are followed within `boundary`.
pub fn scan(start: &Path, boundary: &Path, skipped: &[&str], limits: &Limits) -> Result<Tree> {
    let real = |path: &Path| {
        path.canonicalize().with_context(|| format!("cannot open {}", path.display()))
    };
    let (start, boundary) = (real(start)?, real(boundary)?);
    if !start.starts_with(&boundary) {
        bail!("{} lies outside {}", start.display(), boundary.display());
    }
    if !start.is_dir() {
        bail!("it is a file, and a pack is a folder, an archive or a Markdown file");
    }
    let mut scan = Scan {
        boundary,
        skipped,
        limits,
        open: Vec::new(),
        seen: 0,
        bytes: 0,
        tree: Tree::default(),
    };
    scan.folder(start, "")?;
    Ok(scan.tree)
}

struct Scan<'a> {
    boundary: PathBuf,
    skipped: &'a [&'a str],
    limits: &'a Limits,
    /// The folders being listed, outermost first.
    open: Vec<PathBuf>,
    seen: usize,
    bytes: u64,
    tree: Tree,
}

impl Scan<'_> {
    fn folder(&mut self, real: PathBuf, prefix: &str) -> Result<()> {
        let unreadable = || format!("cannot read {}", real.display());
        let entries = fs::read_dir(&real).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let entries = entries.with_context(unreadable)?;
        // Build tools mark their output folders this way.
        if !prefix.is_empty() && entries.iter().any(|entry| entry.file_name() == "CACHEDIR.TAG") {
            return Ok(());
        }
        self.open.push(real.clone());
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = format!("{prefix}{name}");
            if is_litter(&name) || self.skipped.contains(&path.as_str()) {
                continue;
            }
            self.seen += 1;
            self.limits.check_pack(self.seen, self.bytes)?;
            let found = entry.metadata().with_context(unreadable)?;
            if let Some(reason) = self.entry(entry.path(), found, &path)? {
                self.tree.left_out.insert(path, reason);
            }
        }
        self.open.pop();
        self.limits.check_pack(self.seen, self.bytes)
    }

    fn entry(
        &mut self,
        mut real: PathBuf,
        mut found: Metadata,
        path: &str,
    ) -> Result<Option<LeftOut>> {
        let path = match RelPath::new(path) {
            Ok(_) if path.contains('\u{fffd}') => {
                return Ok(Some(LeftOut::because("has a name that is not UTF-8")));
            }
            Ok(path) => path,
            Err(bad) => return Ok(Some(LeftOut::because(bad.reason))),
        };
        if found.is_symlink() {
            let Ok(target) = real.canonicalize() else {
                return Ok(Some(LeftOut::because("is a link that leads nowhere")));
            };
            let inside = RelPath::inside(&self.boundary, &target);
            if inside.is_none_or(|path| path.is_in_git_folder() || is_secret(&path)) {
                return Ok(Some(LeftOut::because("is a link that leads out of the pack")));
            }
            if self.open.iter().any(|folder| folder.starts_with(&target)) {
                return Ok(Some(LeftOut::because("is a link to a folder above it")));
            }
            found = fs::metadata(&target).with_context(|| format!("cannot read {path}"))?;
            real = target;
        }
        if found.is_dir() {
            self.folder(real, &format!("{path}/"))?;
        } else if !found.is_file() {
            return Ok(Some(LeftOut::because("is not a plain file")));
        } else if found.len() > self.limits.file().bytes() {
            return Ok(Some(LeftOut::TooLarge(found.len())));
        } else {
            self.bytes += found.len();
            let file = TreeFile::in_folder(real, found.len(), is_executable(&found));
            self.tree.files.insert(path, file);
        }
        Ok(None)
    }
}

#[cfg(unix)]
fn is_executable(found: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(found) & 0o100 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}
