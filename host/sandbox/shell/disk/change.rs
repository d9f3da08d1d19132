//! The changes that a script may make. None reaches the real project.

use std::collections::{BTreeMap, BTreeSet};

use super::Disk;
use super::layer::Node;
use crate::path::RelPath;
use crate::sandbox::shell::halt::{Step, needs_native};
use crate::sandbox::shell::place::{Area, Place, TOP};
use crate::sandbox::shell::wit::{Fault, Kind};
use crate::source::TreeFile;

impl Disk {
    pub fn write(&mut self, place: &Place, bytes: Vec<u8>) -> Step<()> {
        let executable = self.find(place)?.is_some_and(|found| found.executable);
        self.put(place, Node::File { bytes, executable })
    }

    pub fn append(&mut self, place: &Place, more: &[u8]) -> Step<()> {
        self.check_writable(place)?;
        let Some(found) = self.find(place)? else { return self.write(place, more.to_vec()) };
        let mut bytes = self.take_bytes(place)?;
        bytes.extend_from_slice(more);
        Ok(self.written.insert(place, Node::File { bytes, executable: found.executable })?)
    }

    pub fn set_executable(&mut self, place: &Place, executable: bool) -> Step<()> {
        let found = self.stat(place)?;
        if found.kind != Kind::File || found.executable == executable {
            return Ok(());
        }
        self.check_writable(place)?;
        let bytes = self.take_bytes(place)?;
        Ok(self.written.insert(place, Node::File { bytes, executable })?)
    }

    pub fn make_folder(&mut self, place: &Place, parents: bool) -> Step<()> {
        let mut missing = Vec::new();
        for folder in std::iter::successors(Some(place.clone()), Place::parent) {
            match self.find(&folder)? {
                None => missing.push(folder),
                Some(found) if found.kind == Kind::Folder => break,
                Some(_) if missing.is_empty() => return Err(Fault::Exists.into()),
                Some(_) => return Err(Fault::NotFolder.into()),
            }
        }
        match missing.len() {
            0 if !parents => Err(Fault::Exists.into()),
            2.. if !parents => Err(Fault::Missing.into()),
            _ => missing.iter().rev().try_for_each(|folder| self.put(folder, Node::Folder)),
        }
    }

    pub fn remove(&mut self, place: &Place, recursive: bool) -> Step<()> {
        if !recursive && self.written.below(place).next().is_some() {
            return Err(Fault::NotEmpty.into());
        }
        self.check_own(place, "deletes")?;
        self.take_content(place);
        self.written.remove(place);
        Ok(())
    }

    pub fn rename(&mut self, old: &Place, new: &Place) -> Step<()> {
        self.check_own(old, "renames")?;
        if old == new {
            return Ok(());
        }
        if old.area == new.area && new.path.starts_with(&old.prefix()) {
            return Err(Fault::NotEmpty.into());
        }
        self.check_room(new, self.stat(old)?.kind)?;
        let node = self.written.remove(old).ok_or(Fault::Missing)?;
        let content = self.take_content(old);
        self.put(new, node)?;
        content.into_iter().try_for_each(|(rest, node)| self.put(&new.join(&rest), node))
    }

    /// The project's written files, and its new folders that are empty.
    pub fn take_changes(&mut self) -> Step<(BTreeMap<RelPath, TreeFile>, BTreeSet<RelPath>)> {
        let (mut files, mut folders) = (BTreeMap::new(), BTreeSet::new());
        for (path, node) in self.take_content(&Place { area: Area::Project, path: String::new() }) {
            let path = RelPath::new(path).map_err(anyhow::Error::new)?;
            if let Some(parent) = path.parent() {
                folders.remove(&parent);
            }
            match node {
                Node::File { bytes, .. } if String::from_utf8_lossy(&bytes).contains(TOP) => {
                    return needs_native(format!("writes an absolute path into {path}"));
                }
                Node::File { bytes, executable } => {
                    files.insert(path, TreeFile::in_memory(bytes, executable));
                }
                Node::Folder => _ = folders.insert(path),
            }
        }
        Ok((files, folders))
    }

    fn put(&mut self, place: &Place, node: Node) -> Step<()> {
        self.check_room(
            place,
            if matches!(node, Node::Folder) { Kind::Folder } else { Kind::File },
        )?;
        Ok(self.written.insert(place, node)?)
    }

    /// The file's bytes, moved rather than copied if the script wrote them.
    fn take_bytes(&mut self, place: &Place) -> Step<Vec<u8>> {
        if self.stat(place)?.kind == Kind::Folder {
            return Err(Fault::IsFolder.into());
        }
        match self.written.remove(place) {
            Some(Node::File { bytes, .. }) => Ok(bytes),
            _ => self.read(place),
        }
    }

    fn take_content(&mut self, folder: &Place) -> Vec<(String, Node)> {
        let paths: Vec<_> = self.written.below(folder).map(|(rest, _)| rest.to_owned()).collect();
        let take = |rest: String| self.written.remove(&folder.join(&rest)).map(|node| (rest, node));
        paths.into_iter().filter_map(take).collect()
    }

    /// Only what the script made may go away.
    fn check_own(&self, place: &Place, verb: &str) -> Step<()> {
        if self.find_before(place)?.is_some() {
            return needs_native(format!("{verb} {place}"));
        }
        self.stat(place).map(drop)
    }

    fn check_room(&self, place: &Place, kind: Kind) -> Step<()> {
        self.check_writable(place)?;
        if self.stat(&place.parent().ok_or(Fault::IsFolder)?)?.kind != Kind::Folder {
            return Err(Fault::NotFolder.into());
        }
        match (self.find(place)?.map(|found| found.kind), kind) {
            (Some(Kind::Link), _) => needs_native(format!("replaces the link {place}")),
            (Some(_), Kind::Folder) => Err(Fault::Exists.into()),
            (Some(Kind::Folder), _) => Err(Fault::IsFolder.into()),
            _ => Ok(()),
        }
    }

    fn check_writable(&self, place: &Place) -> Step<()> {
        let refusal = match place.area {
            Area::Pack => return needs_native(format!("writes {place}")),
            Area::Project if !place.path.is_empty() => match RelPath::new(&*place.path) {
                Ok(path) => self.root.check_reserved(&path).err(),
                Err(bad) => Some(bad.reason),
            },
            Area::Project | Area::Scratch => None,
        };
        refusal.map_or(Ok(()), |refusal| needs_native(format!("writes {place}, which {refusal}")))
    }
}
