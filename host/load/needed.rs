//! Finds the files of a pack that its items refer to.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use super::layout::join;
use super::support::{PLUGIN_ROOT, VARIABLE};
use crate::grant::is_personal;
use crate::limits::MIB;
use crate::path::RelPath;
use crate::source::{Tree, TreeFile};

/// The files of one plugin that are referred to, directly or by a script that is.
pub struct Needed<'a> {
    tree: &'a Tree,
    root: &'a str,
    pub files: BTreeSet<&'a RelPath>,
    /// The files and folders that were looked for already.
    places: HashSet<String>,
    pub reads_variable: bool,
    /// Also takes what Markdown refers to, and every name that a script has in quotes.
    is_thorough: bool,
}

impl<'a> Needed<'a> {
    pub fn new(tree: &'a Tree, root: &'a str, is_thorough: bool) -> Self {
        let (files, places) = (BTreeSet::new(), HashSet::new());
        Self { tree, root, files, places, reads_variable: false, is_thorough }
    }

    pub fn add_references(&mut self, text: &str) -> Result<()> {
        let mut pending = Vec::new();
        top_names(text).for_each(|name| self.keep(name, &mut pending));
        while let Some((path, file)) = pending.pop() {
            let is_prose = path.name().ends_with(".md");
            if file.size > MIB || (is_prose && !self.is_thorough) || path.name().ends_with(".json")
            {
                continue;
            }
            let Ok(text) = String::from_utf8(file.read()?) else { continue };
            let mut names = Vec::new();
            if self.is_thorough {
                let quoted = text.split(['"', '\'']).filter(|_| !is_prose);
                names.extend(quoted.filter(|it| it.chars().all(is_name_letter)));
                names.extend(top_names(&text));
            }
            if !is_prose {
                self.reads_variable |= text.contains(VARIABLE);
                names.extend(text.lines().flat_map(mentioned_paths));
            }
            for name in names.into_iter().filter(|name| !name.is_empty()) {
                self.keep(name, &mut pending);
            }
        }
        Ok(())
    }

    fn keep(&mut self, inside: &str, pending: &mut Vec<(&'a RelPath, &'a TreeFile)>) {
        let path = if inside.is_empty() { self.root.to_owned() } else { join(self.root, inside) };
        if !self.places.insert(path.clone()) {
            return;
        }
        let files = self.tree.at(&path);
        pending.extend(files.filter(|(path, _)| !is_personal(path) && self.files.insert(path)));
    }
}

/// Scripts lean on their neighbours, so the whole top-level folder comes along.
fn top_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(PLUGIN_ROOT).skip(1).map(|rest| {
        let path = rest.trim_start_matches(['"', '\'']).strip_prefix('/').unwrap_or_default();
        path.split(|c| !is_name_letter(c)).next().unwrap_or_default().trim_end_matches('.')
    })
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || "-_.".contains(letter)
}

/// What in a line of a script could be a path from the plugin's root.
fn mentioned_paths(line: &str) -> Vec<&str> {
    let line = line.trim_start();
    if line.starts_with('#') || line.starts_with("//") {
        return Vec::new();
    }
    let words = line.split(|letter| !is_name_letter(letter) && letter != '/');
    let paths = words.filter(|word| word.contains('/')).flat_map(|word| {
        // The first name may be a variable that holds the root.
        [word, word.split_once('/').map_or("", |(_, rest)| rest)]
    });
    let mut paths: Vec<&str> = paths.map(without_dots).collect();
    if line.starts_with("import ") || line.starts_with("from ") {
        paths.extend(line.split([' ', '.', ',']));
    }
    paths.retain(|path| !path.is_empty());
    paths
}

fn without_dots(mut path: &str) -> &str {
    while let Some(rest) = ["/", "./", "../"].iter().find_map(|start| path.strip_prefix(start)) {
        path = rest;
    }
    path.trim_end_matches('/')
}
