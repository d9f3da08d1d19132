//! The files that a script sees: what it wrote, over what is planned, over the real project.

mod change;
mod layer;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::halt::{Step, needs_native};
use super::place::{Area, Place};
use super::wit::{Entry, Fault, Kind, Metadata};
use crate::grant::is_secret;
use crate::limits::Limits;
use crate::path::RelPath;
use crate::project::{self, Links, Root};
use crate::source::{Tree, TreeFile};
use layer::{Layer, Node};

pub const FOLDER: Metadata = Metadata { kind: Kind::Folder, size: 0, executable: false };
const LINK: Metadata = Metadata { kind: Kind::Link, size: 0, executable: false };

pub const fn file(size: u64, executable: bool) -> Metadata {
    Metadata { kind: Kind::File, size, executable }
}

pub struct Disk {
    root: Arc<Root>,
    planned: Tree,
    pack: Arc<Tree>,
    written: Layer,
}

impl Disk {
    pub fn new(
        root: Arc<Root>,
        planned: BTreeMap<RelPath, TreeFile>,
        pack: Arc<Tree>,
        limits: Limits,
    ) -> Self {
        let planned = Tree { files: planned, ..Tree::default() };
        Self { root, planned, pack, written: Layer::new(limits) }
    }

    /// Where `place` leads. `verb` says what the script does to it.
    pub fn follow(&self, place: &Place, verb: &str) -> Step<Place> {
        let Some(path) = on_disk(place) else { return Ok(place.clone()) };
        match Links::new(&self.root).follow(&path) {
            Some(real) if self.is_hidden(place) && !self.is_hidden(&place.at(real.as_str())) => {
                needs_native(format!("{verb} {place}"))
            }
            Some(real) => Ok(place.at(real.as_str())),
            None => needs_native(format!("{verb} {place}, a link that leads out of the project")),
        }
    }

    pub fn follow_parent(&self, place: &Place, verb: &str) -> Step<Place> {
        let Some(parent) = place.parent() else { return Ok(place.clone()) };
        Ok(self.follow(&parent, verb)?.join(place.name()))
    }

    pub fn stat(&self, place: &Place) -> Step<Metadata> {
        Ok(self.find(place)?.ok_or(Fault::Missing)?)
    }

    pub fn read(&self, place: &Place) -> Step<Vec<u8>> {
        if let Some(Node::File { bytes, .. }) = self.written.get(place) {
            return Ok(bytes.clone());
        }
        if self.stat(place)?.kind == Kind::Folder {
            return Err(Fault::IsFolder.into());
        }
        if self.is_hidden(place) {
            return needs_native(format!("reads {place}"));
        }
        if let Some(file) = self.tree(place).and_then(|tree| tree.get(&place.path)) {
            return Ok(file.read()?);
        }
        let path = on_disk(place).ok_or(Fault::Missing)?;
        match self.root.kind(&path)? {
            project::Kind::File { links: 2.., .. } => {
                needs_native(format!("reads {place}, a hard link"))
            }
            project::Kind::Other => {
                needs_native(format!("reads {place}, which is not a plain file"))
            }
            _ => Ok(self.root.read_for_guest(&path)?.ok_or(Fault::Missing)?),
        }
    }

    /// The way from the link to where it leads in the end.
    pub fn read_link(&self, place: &Place) -> Step<String> {
        if self.stat(place)?.kind != Kind::Link {
            return Err(Fault::NotLink.into());
        }
        let target = self.follow(place, "follows")?;
        let folders = || place.path.split_inclusive('/').filter(|name| name.ends_with('/'));
        let steps = || target.path.split_inclusive('/');
        let shared = folders().zip(steps()).take_while(|(left, right)| left == right).count();
        Ok(folders().skip(shared).map(|_| "../").chain(steps().skip(shared)).collect())
    }

    pub fn entries(&self, folder: &Place) -> Step<Vec<Entry>> {
        if self.stat(folder)?.kind != Kind::Folder {
            return Err(Fault::NotFolder.into());
        }
        if self.is_hidden(folder) && self.written.get(folder).is_none() {
            return needs_native(format!("lists {folder}"));
        }
        let mut names = self.names_before(folder);
        names.retain(|name| !self.is_hidden(&folder.join(name)));
        names.extend(self.written.below(folder).map(|(rest, _)| first_name(rest)));
        let mut entries = Vec::new();
        for name in names {
            entries
                .extend(self.find(&folder.join(&name))?.map(|metadata| Entry { name, metadata }));
        }
        Ok(entries)
    }

    fn find(&self, place: &Place) -> Step<Option<Metadata>> {
        Ok(match self.written.get(place) {
            Some(Node::File { bytes, executable }) => Some(file(bytes.len() as u64, *executable)),
            Some(Node::Folder) => Some(FOLDER),
            // `test -s` works, but the length of a secret stays one.
            None if self.is_hidden(place) => {
                self.find_before(place)?.map(|found| Metadata { size: found.size.min(1), ..found })
            }
            None => self.find_before(place)?,
        })
    }

    /// What was there before the script started.
    fn find_before(&self, place: &Place) -> Step<Option<Metadata>> {
        let tree = self.tree(place);
        if let Some(found) = tree.and_then(|tree| tree.get(&place.path)) {
            return Ok(Some(file(found.size, found.executable)));
        }
        if place.path.is_empty()
            || tree.is_some_and(|tree| tree.under(&place.path).next().is_some())
        {
            return Ok(Some(FOLDER));
        }
        let Some(path) = on_disk(place) else { return Ok(None) };
        Ok(match self.root.kind(&path)? {
            project::Kind::Missing => None,
            project::Kind::File { size, executable, .. } => Some(file(size, executable)),
            project::Kind::Folder => Some(FOLDER),
            project::Kind::Other if Links::new(&self.root).follow(&path) != Some(path) => {
                Some(LINK)
            }
            project::Kind::Other => Some(file(0, false)),
        })
    }

    fn names_before(&self, folder: &Place) -> BTreeSet<String> {
        let start = folder.prefix().len();
        let listed = self.tree(folder).into_iter().flat_map(|tree| tree.under(&folder.path));
        let mut names: BTreeSet<_> =
            listed.map(|(path, _)| first_name(&path.as_str()[start..])).collect();
        if folder.area == Area::Project {
            let folders = RefCell::new(Vec::new());
            let files = self.root.walk(folder.portable().as_ref(), &|inner| {
                folders.borrow_mut().push(inner.clone());
                false
            });
            names.extend(files.iter().chain(&folders.take()).map(|path| path.name().to_owned()));
        }
        names
    }

    fn tree(&self, place: &Place) -> Option<&Tree> {
        match place.area {
            Area::Project => Some(&self.planned),
            Area::Pack => Some(&self.pack),
            Area::Scratch => None,
        }
    }

    fn is_hidden(&self, place: &Place) -> bool {
        place.portable().is_some_and(|path| match place.area {
            Area::Project => is_secret(&path) || self.root.check_reserved(&path).is_err(),
            Area::Pack => is_secret(&path),
            Area::Scratch => false,
        })
    }
}

fn on_disk(place: &Place) -> Option<RelPath> {
    place.portable().filter(|_| place.area == Area::Project)
}

fn first_name(path: &str) -> String {
    path.split('/').next().unwrap_or_default().to_owned()
}
