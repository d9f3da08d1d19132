//! The list of steps that a transaction writes down before it takes the first.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Change, ChangeSet, Kind, Place, Project, Role};
use crate::digest::Digest;

/// The journal's name while its run is under way, and once that is complete.
pub const OPEN: &str = "journal";
pub const DONE: &str = "done";

#[derive(Debug, Serialize, Deserialize)]
pub struct Journal {
    /// The command that made it.
    pub label: String,
    pub undoes: Option<u64>,
    /// The lock that the run leaves. Under any other, the project is no longer the one it changed.
    pub lock: Option<(Place, Digest)>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    MakeFolder(Place),
    RemoveFolder(Place),
    File(FileStep),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FileStep {
    /// Names its files in the run's folder.
    pub number: usize,
    pub place: Place,
    pub role: Role,
    pub before: Option<Digest>,
    pub after: Option<Digest>,
}

impl FileStep {
    /// The new content, until the step moves it into place.
    pub fn staged(&self) -> String {
        format!("{}.new", self.number)
    }

    /// The old content. It ends in the file's name, so that people can find it.
    pub fn backup(&self) -> String {
        let name: String = self.place.path.name().chars().take(50).collect();
        format!("{}-{name}", self.number)
    }

    /// A lasting copy of the new content, which lets `undo` keep later edits.
    pub fn written(&self) -> String {
        format!("{}.written", self.number)
    }
}

/// Puts the steps in the order that keeps the project usable between any two of them.
pub fn order(project: &Project, changes: &ChangeSet, files: Vec<FileStep>) -> Result<Vec<Step>> {
    let (mut writes, removals): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.after.is_some());
    writes.sort_by_key(|file| file.role);

    // What stands where something new must go has to leave first.
    let written: HashSet<Place> = writes.iter().map(|file| file.place.folded()).collect();
    let holders: HashSet<Place> = written.iter().flat_map(Place::ancestors).collect();
    let is_under_a_write = |place: &Place| {
        let place = place.folded();
        written.contains(&place) || place.ancestors().any(|folder| written.contains(&folder))
    };
    let (early, mut late): (Vec<_>, Vec<_>) = removals
        .into_iter()
        .partition(|file| is_under_a_write(&file.place) || holders.contains(&file.place.folded()));
    // A hook is unregistered before its script goes.
    late.sort_by_key(|file| file.role != Role::Shared);
    let spent = changes.spent_folders.iter().rev().cloned();
    let spent = spent.filter(|folder| !holders.contains(&folder.folded()));
    let (early_folders, late_folders): (Vec<_>, Vec<_>) = spent.partition(is_under_a_write);

    let mut steps: Vec<Step> = early.into_iter().map(Step::File).collect();
    steps.extend(early_folders.into_iter().map(Step::RemoveFolder));
    steps.extend(missing_folders(project, changes)?.into_iter().map(Step::MakeFolder));
    let bookkeeping = writes.split_off(writes.partition_point(|file| file.role < Role::Source));
    steps.extend(writes.into_iter().chain(late).map(Step::File));
    steps.extend(late_folders.into_iter().map(Step::RemoveFolder));
    steps.extend(bookkeeping.into_iter().map(Step::File));
    Ok(steps)
}

fn missing_folders(project: &Project, changes: &ChangeSet) -> Result<Vec<Place>> {
    let created = changes.files.iter().filter(|Change { before, .. }| before.is_none());
    let places = created.map(|change| &change.place).chain(&changes.new_folders);
    let above = places.flat_map(Place::ancestors);
    let mut missing = Vec::new();
    for folder in above.chain(changes.new_folders.iter().cloned()).collect::<BTreeSet<_>>() {
        if project.area(folder.area)?.kind(&folder.path)? != Kind::Folder {
            missing.push(folder);
        }
    }
    Ok(missing)
}
