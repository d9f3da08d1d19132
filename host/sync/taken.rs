//! Finds the items that a file of the user's is in the way of.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::Result;

use crate::digest::Digest;
use crate::lock::{Lock, Mark, Slot, Unit, Writer};
use crate::path::RelPath;
use crate::project::{Kind, Root};
use crate::render::Wanted;

/// The items, by id, that are new to a target and would replace something of the user's there.
pub fn places(root: &Root, wanted: &Wanted, locks: &[&Lock]) -> Result<BTreeMap<String, RelPath>> {
    let files = || wanted.units.iter().filter(|(unit, _)| unit.slot == Slot::File);
    let is_ours = |unit: &Unit| locks.iter().any(|lock| lock.claims.contains_key(unit));
    let mut settled: HashSet<(&String, &Writer)> = HashSet::new();
    for (_, want) in files().filter(|(unit, _)| is_ours(unit)) {
        settled.extend(
            want.origin.from.iter().flat_map(|id| want.origin.by.iter().map(move |by| (id, by))),
        );
    }
    let mut taken = BTreeMap::new();
    let mut neighbours = Neighbours { root, by_folder: HashMap::new() };
    for (unit, want) in files().filter(|(unit, _)| !is_ours(unit)) {
        let mut path = &unit.path;
        let is_taken = match root.kind(path)? {
            Kind::Missing => {
                let twin = neighbours.in_other_case(path);
                let twin =
                    twin.filter(|path| !is_ours(&Unit { path: (*path).clone(), slot: Slot::File }));
                path = twin.unwrap_or(path);
                twin.is_some()
            }
            Kind::File { .. } => {
                let digest = root.read(&unit.path)?.map(|bytes| Digest::of_content(&bytes));
                digest.map(Mark::Digest) != Some(want.body.mark()?)
            }
            Kind::Folder | Kind::Other => true,
        };
        let is_new = |id: &&String| want.origin.by.iter().any(|by| !settled.contains(&(*id, by)));
        for id in want.origin.from.iter().filter(|_| is_taken).filter(is_new) {
            taken.entry(id.clone()).or_insert_with(|| path.clone());
        }
    }
    Ok(taken)
}

struct Neighbours<'a> {
    root: &'a Root,
    /// The files in each folder, by their folded paths.
    by_folder: HashMap<Option<RelPath>, HashMap<RelPath, RelPath>>,
}

impl Neighbours<'_> {
    /// Such as `skill.md` for `SKILL.md`, which on many file systems is the same file.
    fn in_other_case(&mut self, path: &RelPath) -> Option<&RelPath> {
        let files = self.by_folder.entry(path.parent()).or_insert_with_key(|folder| {
            let files = self.root.walk(folder.as_ref(), &|_| false);
            files.into_iter().map(|file| (file.folded(), file)).collect()
        });
        files.get(&path.folded())
    }
}
