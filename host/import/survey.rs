//! Finds and reads the files that an importer asks for, less what Packbox owns in them.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::document::{self, Keys};
use super::finds::{Origin, Remark};
use crate::edit::{self, Comment};
use crate::grant::{Globs, is_personal, is_secret};
use crate::interface::importer::Document;
use crate::limits::Limits;
use crate::lock::{Lock, Mark, Slot};
use crate::path::RelPath;
use crate::project::{Kind, Links, Root, Tracking};
use crate::render::element_id;
use crate::source::{Files, TreeFile, folder};
use crate::{manifest, techpack, text};

/// A folder that has one of these belongs to another project, a pack or a build.
const BORDERS: [&str; 7] = [
    ".git",
    manifest::FILE,
    techpack::FILE,
    "SKILL.md",
    ".claude-plugin",
    "CACHEDIR.TAG",
    "pyvenv.cfg",
];

/// A file that was given to an importer.
pub struct Sheet {
    pub real: RelPath,
    pub bytes: Vec<u8>,
    /// Those of Packbox's sections that it has.
    pub sections: Vec<(Comment, String, String)>,
    document: Document,
}

pub struct Surveyor<'a> {
    pub root: &'a Root,
    pub limits: &'a Limits,
    pub origins: &'a [Origin<'a>],
    pub locks: &'a [Lock],
    /// Whether a file counts that is only a link to one in some other place.
    pub follows_links: bool,
    /// By the path at which a tool finds each.
    pub sheets: BTreeMap<RelPath, Sheet>,
    pub left: BTreeSet<Remark>,
    pub everywhere: OnceCell<Vec<RelPath>>,
}

impl Surveyor<'_> {
    pub fn has_any(&self, globs: &Globs) -> Result<bool> {
        Ok(!self.list(globs)?.is_empty())
    }

    /// Those that `admits`, both where they are found and where they really are.
    pub fn documents(
        &mut self,
        globs: &Globs,
        admits: impl Fn(&RelPath) -> bool,
    ) -> Result<Vec<Document>> {
        let (mut documents, mut links) = (Vec::new(), Links::new(self.root));
        for path in self.list(globs)?.into_iter().filter(&admits) {
            let real = links.follow(&path);
            if real.as_ref().is_some_and(|real| !admits(real)) {
                continue;
            }
            if !self.sheets.contains_key(&path) {
                match self.read(&path, real, &mut links) {
                    Ok(sheet) => self.sheets.extend(sheet.map(|sheet| (path.clone(), sheet))),
                    Err(error) => self.leave(path.as_str(), &error),
                }
            }
            documents.extend(self.sheets.get(&path).map(|sheet| sheet.document.clone()));
        }
        Ok(documents)
    }

    pub fn leave(&mut self, path: &str, error: &anyhow::Error) {
        let message = format!("{error:#}");
        let message = match message.strip_prefix(&format!("{path}:")) {
            Some(rest) if rest.starts_with(char::is_numeric) => format!("line {rest}"),
            rest => rest.unwrap_or(&message).trim_start().to_owned(),
        };
        self.left.insert(Remark { path: path.to_owned(), message });
    }

    /// The other files in the folder of a skill's main file.
    pub fn skill_files(&self, main: &RelPath) -> Result<Files> {
        let (folder, mut files, mut size) =
            (main.parent().context("it has no folder")?, Files::new(), 0);
        for foreign in [".git", "node_modules", ".venv"] {
            if self.root.kind(&folder.join(foreign)?)? != Kind::Missing {
                bail!("its folder has a {foreign}: add it as a pack instead");
            }
        }
        let place = self.root.path().join(&folder);
        if let Some(name) = folder::scan(&place, &place, &[], self.limits)?.left_out.keys().next() {
            bail!("its file {name} cannot be part of a pack");
        }
        for path in self.root.walk(Some(&folder), &|inside| !folder::is_litter(inside.name())) {
            if path == *main || is_personal(&path) || folder::is_litter(path.name()) {
                continue;
            }
            let Kind::File { executable, .. } = self.root.kind(&path)? else {
                bail!("{path} is not a plain file");
            };
            let file = TreeFile::in_memory(self.root.read(&path)?.unwrap_or_default(), executable);
            size += file.size;
            self.limits.check_pack(files.len(), size)?;
            files.extend(path.below(folder.as_str()).map(|inside| (inside, file)));
        }
        Ok(files)
    }

    /// Also lists a link that hides where it leads, so that it is reported.
    fn list(&self, globs: &Globs) -> Result<BTreeSet<RelPath>> {
        let (floating, anchored): (Vec<_>, Vec<_>) =
            globs.patterns().iter().partition(|it| it.starts_with('*'));
        let mut found = BTreeSet::new();
        self.list_below(None, &Globs::new(&anchored)?, 2, &mut found);
        if !floating.is_empty() {
            let floating = Globs::new(&floating)?;
            let paths =
                Vec::from_iter(self.everywhere().iter().filter(|path| floating.matches(path)));
            if !paths.is_empty() {
                let ignored = Tracking::of(self.root, paths.iter().copied())?.ignored;
                found.extend(paths.into_iter().filter(|path| !ignored.contains(*path)).cloned());
            }
        }
        Ok(found)
    }

    fn list_below(
        &self,
        start: Option<&RelPath>,
        globs: &Globs,
        links_left: u8,
        found: &mut BTreeSet<RelPath>,
    ) {
        let mut links = Links::new(self.root);
        let real = start.and_then(|start| links.follow(start));
        let as_seen = |path: &RelPath| match start.zip(real.as_ref()) {
            Some((start, real)) => start.join(path.below(real.as_str())?.as_str()).ok(),
            None => Some(path.clone()),
        };
        let enters = |folder: &RelPath| {
            as_seen(folder).is_some_and(|it| globs.reaches_into(&it))
                && self.root.check_reserved(folder).is_ok()
        };
        for inside in self.root.walk(real.as_ref(), &enters) {
            let Some(path) = as_seen(&inside) else { continue };
            let may_hold_more = globs.reaches_into(&path)
                && self.root.kind(&inside).is_ok_and(|it| it == Kind::Other);
            match may_hold_more.then(|| links.follow(&inside).map(|real| self.root.kind(&real))) {
                Some(Some(Ok(Kind::Folder))) if links_left > 0 => {
                    self.list_below(Some(&path), globs, links_left - 1, found);
                }
                Some(None) => _ = found.insert(path),
                _ => found.extend(globs.matches(&path).then_some(path)),
            }
        }
    }

    fn everywhere(&self) -> &[RelPath] {
        let enters = |folder: &RelPath| {
            let has = |name| {
                folder
                    .join(name)
                    .is_ok_and(|it| self.root.kind(&it).is_ok_and(|it| it != Kind::Missing))
            };
            !folder.name().starts_with('.')
                && folder.name() != "node_modules"
                && !BORDERS.into_iter().any(has)
        };
        self.everywhere.get_or_init(|| self.root.walk(None, &enters))
    }

    fn read(
        &self,
        path: &RelPath,
        real: Option<RelPath>,
        links: &mut Links<'_>,
    ) -> Result<Option<Sheet>> {
        let real = real.context("it is a link to somewhere else")?;
        // People keep a tool's whole folder with their dotfiles.
        let in_place = path
            .ancestors()
            .next()
            .and_then(|top| links.follow(&top)?.join(path.below(top.as_str())?.as_str()).ok());
        if real != *path && self.origins.iter().any(|origin| origin.files.matches(&real)) {
            return Ok(None);
        }
        let is_guarded = is_secret(&real) && real != *path;
        if is_guarded
            || self.root.check_reserved(&real).is_err()
            || (real != *in_place.as_ref().unwrap_or(path) && !self.follows_links)
        {
            bail!("it is a link to {real}");
        }
        let units = || {
            self.locks.iter().flat_map(|lock| {
                lock.units_in(&real).filter_map(|it| lock.claims.get_key_value(it))
            })
        };
        let Some(bytes) =
            self.root.read(&real)?.filter(|_| units().all(|(unit, _)| !unit.slot.is_whole()))
        else {
            return Ok(None);
        };
        let (mut text, mut sections) = (text::decode_clean(path, &bytes)?, Vec::new());
        if self.is_link_as_text(path, &text) {
            return Ok(None);
        }
        for comment in [Comment::Html, Comment::Hash] {
            let ids = BTreeSet::from_iter(units().filter_map(|(unit, _)| match &unit.slot {
                Slot::Section { comment: own, id } if *own == comment => Some(id),
                _ => None,
            }));
            if !ids.is_empty() {
                let owned = edit::read_sections(comment, &text)?
                    .into_iter()
                    .filter(|(id, _)| ids.contains(id));
                sections.extend(owned.map(|(id, body)| (comment, id, body)));
                text = edit::edit_sections(
                    comment,
                    &text,
                    &Vec::from_iter(ids.into_iter().map(|id| (id.clone(), None))),
                )?;
            }
        }
        let (mut keys, body) = document::parse(path, &text, self.limits)?;
        for (unit, claims) in BTreeMap::from_iter(units()) {
            claims.first().and_then(|claim| take_out(&mut keys, &unit.slot, &claim.mark));
        }
        let document = document::for_guest(path, (keys, body));
        Ok(Some(Sheet { real, bytes, sections, document }))
    }

    /// Where git cannot make a link, it writes a file that holds the link's target.
    fn is_link_as_text(&self, path: &RelPath, text: &str) -> bool {
        let is_path = text.ends_with(".md") && !text.contains(char::is_whitespace);
        is_path && self.root.path().join(path).with_file_name(text).is_file()
    }
}

fn take_out(keys: &mut Keys, slot: &Slot, mark: &Mark) -> Option<()> {
    let (Slot::Key { key, .. } | Slot::Element { key, .. }) = slot else { return None };
    let (last, parents) = key.split_last()?;
    let parent =
        parents.iter().try_fold(&mut *keys, |keys, key| keys.get_mut(key)?.as_object_mut())?;
    match (slot, mark, parent.get_mut(last)?) {
        (Slot::Element { .. }, Mark::Value(written), Value::Array(elements)) => {
            let is_ours = |it: &Value| it == written;
            let same_id = || elements.iter().position(|it| element_id(it) == element_id(written));
            elements.remove(elements.iter().position(is_ours).or_else(same_id)?);
        }
        _ => _ = parent.shift_remove(last),
    }
    prune(keys, parents)
}

/// Drops the tables along `path` that held nothing but Packbox's keys.
fn prune(keys: &mut Keys, path: &[String]) -> Option<()> {
    let (first, rest) = path.split_first()?;
    let table = keys.get_mut(first)?.as_object_mut()?;
    prune(table, rest);
    table.is_empty().then(|| _ = keys.shift_remove(first))
}
