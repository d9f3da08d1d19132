//! The files that mcs copied from packs.

use std::collections::BTreeSet;

use anyhow::Result;

use super::Takeover;
use super::packs::Adopted;
use super::records::Artifacts;
use crate::digest::Digest;
use crate::path::RelPath;
use crate::project::Fate;
use crate::source::TreeFile;
use crate::techpack::{Action, Copy, FileType};

impl Takeover<'_> {
    /// A script stays where the hooks that are left in `settings` need it.
    pub(super) fn clear_files(&mut self, settings: &str) -> Result<()> {
        let settings = settings.replace("\\/", "/");
        for adopted in self.packs {
            let mut shipped = BTreeSet::new();
            for (component, artifacts) in adopted.components() {
                let Action::Copy(copy) = &component.action else { continue };
                for (path, file) in copies(adopted, copy) {
                    if !self.is_listed(artifacts, &path) || !shipped.insert(path.clone()) {
                        continue;
                    }
                    let moves = !path.is_within(&format!(".claude/hooks/{}", adopted.pack.name));
                    if !(copy.file_type == FileType::Hook
                        && moves
                        && settings.contains(path.as_str()))
                    {
                        self.clear_file(&path, file, artifacts)?;
                    }
                }
            }
            self.list_strays(adopted, &shipped)?;
        }
        Ok(())
    }

    fn clear_file(
        &mut self,
        path: &RelPath,
        original: &TreeFile,
        listed: &Artifacts,
    ) -> Result<()> {
        let Some((real, bytes)) = self.read_in_place(path)? else { return Ok(()) };
        let hash = self.as_listed(path).and_then(|path| listed.file_hashes.get(path));
        let original = original.read()?;
        let is_unchanged = hash == Some(&Digest::of(&bytes).to_string())
            || original == bytes
            || str::from_utf8(&original).is_ok_and(|text| self.fill(text).as_bytes() == bytes);
        if !is_unchanged {
            let message = format!("{path} was changed after mcs wrote it, and stays as it is");
            self.warn(
                message,
                "`packbox diff` shows the pack's version, and `packbox sync --force` takes it",
            );
        }
        self.clearance.add(
            self.root,
            real,
            &bytes,
            if is_unchanged { Fate::Removed } else { Fate::Edited },
        )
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
