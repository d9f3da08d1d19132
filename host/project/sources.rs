//! The files that people work on: the same in every clone, with or without git.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::{Kind, Root};
use crate::path::RelPath;
use crate::text;

const INSTALLED: [&str; 3] = ["node_modules", "__pycache__", "bower_components"];
/// A folder that has one of these is another repository, build output or a Python environment.
const BORDERS: [&str; 3] = [".git", "CACHEDIR.TAG", "pyvenv.cfg"];

impl Root {
    /// Sorted. Only the project's own `.gitignore` files count, and not a person's.
    pub fn sources(&self, enters: &dyn Fn(&RelPath) -> bool) -> Vec<RelPath> {
        let mut found = Vec::new();
        self.add_sources(None, &mut Vec::new(), enters, &mut found);
        found.sort();
        found
    }

    fn add_sources(
        &self,
        folder: Option<&RelPath>,
        rules: &mut Vec<Gitignore>,
        enters: &dyn Fn(&RelPath) -> bool,
        found: &mut Vec<RelPath>,
    ) {
        let entries = self.entries(folder);
        let has =
            |name: &str| entries.iter().map(|(path, _)| path).find(|path| path.name() == name);
        if folder.is_some() && BORDERS.into_iter().any(|name| has(name).is_some()) {
            return;
        }
        let depth = rules.len();
        rules.extend(has(".gitignore").and_then(|file| self.rules_in(file)));
        for (path, is_folder) in &entries {
            let verdicts = rules.iter().rev().map(|rules| rules.matched(path, *is_folder));
            match verdicts.into_iter().find(|verdict| !verdict.is_none()) {
                Some(verdict) if verdict.is_ignore() => {}
                _ if !is_folder => found.push(path.clone()),
                _ if INSTALLED.contains(&path.name()) || !enters(path) => {}
                _ => self.add_sources(Some(path), rules, enters, found),
            }
        }
        rules.truncate(depth);
    }

    fn rules_in(&self, file: &RelPath) -> Option<Gitignore> {
        let Ok(Kind::File { .. }) = self.kind(file) else { return None };
        let text = text::decode_clean(file, &self.read(file).ok()??).ok()?;
        let mut rules = GitignoreBuilder::new(file.parent().as_ref().map_or(".", RelPath::as_str));
        // Git passes over a bad pattern too.
        text.lines().for_each(|line| _ = rules.add_line(None, line));
        rules.build().ok()
    }
}
