//! The files that mcs copied from packs.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::Takeover;
use super::packs::Adopted;
use super::records::Artifacts;
use crate::digest::Digest;
use crate::path::RelPath;
use crate::project::Fate;
use crate::source::TreeFile;
use crate::techpack::{Action, Copy, FileType};

/// A pack's file, and the hash that the state has for its copy.
struct Copied<'a> {
    original: &'a TreeFile,
    hash: Option<&'a String>,
}

impl Takeover<'_> {
    /// A script stays where the hooks that are left in `settings` need it.
    pub(super) fn clear_files(&mut self, settings: &str) -> Result<()> {
        let settings = settings.replace("\\/", "/");
        // An older mcs let several packs write to one path, and the last one won.
        let mut shipped: BTreeMap<RelPath, Vec<Copied<'_>>> = BTreeMap::new();
        let mut in_use = BTreeSet::new();
        for adopted in self.packs {
            let own_folder = format!(".claude/hooks/{}", adopted.pack.name);
            for (component, artifacts) in adopted.components() {
                let Action::Copy(copy) = &component.action else { continue };
                for (path, original) in copies(adopted, copy) {
                    let moves = copy.file_type == FileType::Hook && !path.is_within(&own_folder);
                    if moves && settings.contains(path.as_str()) {
                        in_use.insert(path);
                    } else if self.is_listed(artifacts, &path) {
                        let hash =
                            self.as_listed(&path).and_then(|it| artifacts.file_hashes.get(it));
                        shipped.entry(path).or_default().push(Copied { original, hash });
                    }
                }
            }
        }
        shipped.iter().try_for_each(|(path, copies)| self.clear_file(path, copies))?;
        let known = shipped.into_keys().chain(in_use).collect();
        self.packs.iter().try_for_each(|adopted| self.list_strays(adopted, &known))
    }

    fn clear_file(&mut self, path: &RelPath, copies: &[Copied<'_>]) -> Result<()> {
        let Some((real, bytes)) = self.read_in_place(path)? else { return Ok(()) };
        for Copied { original, hash } in copies {
            let original = original.read()?;
            if *hash == Some(&Digest::of(&bytes).to_string())
                || original == bytes
                || str::from_utf8(&original).is_ok_and(|text| self.fill(text).as_bytes() == bytes)
            {
                return self.clearance.add(self.root, real, &bytes, Fate::Removed);
            }
        }
        let message = format!("{path} was changed after mcs wrote it, and stays as it is");
        self.warn(
            message,
            "where it takes the place of the pack's file, `packbox diff` compares them",
        );
        self.clearance.add(self.root, real, &bytes, Fate::Edited)
    }

    /// Such as what an earlier version of the pack had.
    fn list_strays(&mut self, adopted: &Adopted, shipped: &BTreeSet<RelPath>) -> Result<()> {
        let Some(Artifacts { files, file_hashes, .. }) = &adopted.artifacts else { return Ok(()) };
        for listed in BTreeSet::from_iter(files.iter().chain(file_hashes.keys())) {
            if let Ok(path) = RelPath::new(format!("{}{listed}", self.places.prefix))
                && path.is_within(".claude")
                && !shipped.contains(&path)
                && self.read_in_place(&path)?.is_some()
            {
                let pack = &adopted.pack.name;
                let message =
                    format!("{path} stays: mcs lists it for {pack}, which has no such file");
                self.warn(message, "delete it if it is not yours");
            }
        }
        Ok(())
    }

    fn is_listed(&self, artifacts: &Artifacts, path: &RelPath) -> bool {
        self.as_listed(path).is_some_and(|path| artifacts.file_hashes.contains_key(path))
            || artifacts
                .files
                .iter()
                .any(|it| path.is_within(&format!("{}{it}", self.places.prefix)))
    }

    fn as_listed<'p>(&self, path: &'p RelPath) -> Option<&'p str> {
        path.as_str().strip_prefix(self.places.prefix)
    }
}

/// Each file of a component, at each place that mcs may have chosen for it.
fn copies<'a>(Adopted { pack, .. }: &'a Adopted, copy: &Copy) -> Vec<(RelPath, &'a TreeFile)> {
    let Ok(source) = RelPath::typed(&copy.source) else { return Vec::new() };
    let source = source.as_ref().map_or("", RelPath::as_str);
    let mut copies = Vec::new();
    for destination in destinations(&pack.name, copy) {
        for (path, file) in pack.original.at(source) {
            let inside = path.as_str().strip_prefix(source).unwrap_or_default();
            let place = RelPath::typed(&format!("{destination}/{inside}")).ok().flatten();
            copies.extend(place.map(|place| (place, file)));
        }
    }
    copies
}

/// Its own name, and the one that it gets where that is taken.
pub fn destinations(pack: &str, Copy { destination, file_type, .. }: &Copy) -> [String; 2] {
    let destination = destination.trim_end_matches('/');
    let folder = match file_type {
        FileType::Hook => ".claude/hooks",
        FileType::Command => ".claude/commands",
        FileType::Agent => ".claude/agents",
        FileType::Skill => ".claude/skills",
        FileType::Generic => ".claude",
    };
    let qualified = match file_type {
        FileType::Skill => format!("{destination}-{pack}"),
        _ => format!("{pack}/{destination}"),
    };
    [destination, &qualified].map(|name| format!("{folder}/{name}"))
}
