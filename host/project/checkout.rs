//! Git's list of local excludes, which keeps the local scope out of its sight.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};

use super::{Area, Change, Place, Role, Root};
use crate::digest::Digest;
use crate::edit::{self, Comment};
use crate::limits::Limits;
use crate::path::RelPath;
use crate::problem::located;
use crate::source::{TreeFile, git_in};
use crate::text;

const EXCLUDES: &str = "info/exclude";

pub struct Checkout {
    /// Git's own folder, which all work trees of a repository share.
    pub(super) git: Root,
    /// Where the project lies in its work tree. Empty, or ending in `/`.
    prefix: String,
    /// Tells apart the projects that share one list of excludes.
    section: String,
}

impl Checkout {
    /// None outside a git repository.
    pub(super) fn of(root: &Path, limits: Limits) -> Result<Option<Self>> {
        if super::find_repository(root).is_none() {
            return Ok(None);
        }
        let places =
            git_in(root, &["rev-parse", "--git-common-dir", "--git-dir", "--show-prefix"])?;
        let mut places = places.splitn(3, '\n');
        let (common, own) =
            places.next().zip(places.next()).context("git did not say where its folder is")?;
        let prefix = places.next().unwrap_or_default().trim_end_matches('\n').to_owned();
        let work_tree = Path::new(own).file_name().unwrap_or_default().to_string_lossy();
        let section = format!("local-{}", Digest::of_parts([&*work_tree, &prefix]).short());
        Ok(Some(Self { git: Root::open(&root.join(common), &[], limits)?, prefix, section }))
    }

    /// The change after which git ignores exactly `paths` and `patterns` for this project.
    pub fn exclude(
        &self,
        paths: &BTreeSet<RelPath>,
        patterns: &[&String],
    ) -> Result<Option<Change>> {
        let (path, shown) = (RelPath::fixed(EXCLUDES), format!(".git/{EXCLUDES}"));
        let bytes = self.git.read(&path)?;
        let (before, encoding) = text::decode(&shown, bytes.as_deref().unwrap_or_default())?;
        let paths = paths.iter().map(|path| escaped(&format!("/{}{path}", self.prefix)));
        let lines = patterns.iter().map(|line| self.rooted(line)).chain(paths);
        let lines: String = lines.map(|line| line + "\n").collect();
        let section = [(self.section.clone(), Some(lines).filter(|lines| !lines.is_empty()))];
        let after = edit::edit_sections(Comment::Hash, &before, &section);
        let after = after.map_err(|error| located(&shown, error.line, error))?;
        Ok((after != before).then(|| Change {
            place: Place { area: Area::Git, path },
            before: bytes.map(Digest::of),
            after: Some(TreeFile::in_memory(encoding.encode(&after), false)),
            role: Role::Shared,
        }))
    }

    /// What a line of the project's own `.gitignore` would mean, said from the top of the tree.
    fn rooted(&self, line: &str) -> String {
        if self.prefix.is_empty() || line.starts_with('#') {
            return line.to_owned();
        }
        let (sign, line) = line.split_at(usize::from(line.starts_with('!')));
        let depth = if line.trim_end_matches('/').contains('/') { "" } else { "**/" };
        format!("{sign}/{}{depth}{}", escaped(&self.prefix), line.trim_start_matches('/'))
    }
}

/// Gitignore syntax that matches one path.
fn escaped(path: &str) -> String {
    let letters = path.chars().flat_map(|letter| match letter {
        '*' | '?' | '[' | '\\' => vec!['\\', letter],
        '\n' | '\r' => vec!['?'],
        _ => vec![letter],
    });
    letters.collect()
}
