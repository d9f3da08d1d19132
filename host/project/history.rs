//! Earlier runs, and the changes that reverse one.

use std::collections::HashSet;

use anyhow::{Context, Result};

use super::journal::{self, FileStep, Journal, Step};
use super::{Change, ChangeSet, Kind, Project, Role, state};
use crate::digest::Digest;
use crate::merge;
use crate::path::RelPath;
use crate::problem::problem;
use crate::source::TreeFile;

pub struct Run {
    pub number: u64,
    pub(super) journal: Journal,
}

impl Run {
    pub fn label(&self) -> &str {
        &self.journal.label
    }

    /// Where its backups are, relative to the manifest's folder.
    pub fn folder(number: u64) -> String {
        format!("{}/{}/{number}", state::FOLDER, state::RUNS)
    }

    fn file(number: u64, name: &str) -> Result<RelPath> {
        Ok(RelPath::new(format!("{}/{name}", Self::folder(number)))?)
    }
}

impl Project {
    /// Oldest first.
    pub fn run_numbers(&self) -> Vec<u64> {
        let runs = self.control.dir.read_dir(format!("{}/{}", state::FOLDER, state::RUNS));
        let names = runs.into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut numbers: Vec<u64> = names.filter_map(|name| name.to_str()?.parse().ok()).collect();
        numbers.sort_unstable();
        numbers
    }

    /// The run that was cut short. Every run first recovers the one before, so it is the newest.
    pub fn interrupted_run(&self) -> Result<Option<Run>> {
        let newest = self.run_numbers().pop();
        Ok(newest.map(|number| self.run(number, journal::OPEN)).transpose()?.flatten())
    }

    /// The newest run that is in effect and is not an undo itself.
    pub fn run_to_undo(&self) -> Result<Option<Run>> {
        let mut undone = HashSet::new();
        for number in self.run_numbers().into_iter().rev() {
            let Some(run) = self.run(number, journal::DONE)? else { continue };
            match run.journal.undoes {
                Some(earlier) => _ = undone.insert(earlier),
                None if undone.contains(&number) => {}
                None => return Ok(Some(run)),
            }
        }
        Ok(None)
    }

    /// Whether a recovery or an undo may have to touch git's list of excludes.
    pub(super) fn has_local_runs(&self) -> bool {
        let touches_git =
            |step: &Step| matches!(step, Step::File(file) if file.place.area == super::Area::Git);
        let has_local_manifest = self.control.dir.exists(super::LOCAL_FILES.manifest);
        let interrupted = self.interrupted_run().ok().flatten();
        has_local_manifest
            || interrupted.is_some_and(|run| run.journal.steps.iter().any(touches_git))
    }

    fn run(&self, number: u64, journal: &str) -> Result<Option<Run>> {
        let path = Run::file(number, journal)?;
        let Some(text) = self.read_sealed(&path)? else { return Ok(None) };
        let journal = serde_json::from_str(&text).with_context(|| format!("{path} is damaged"))?;
        Ok(Some(Run { number, journal }))
    }

    /// Edits made since the run are kept where they merge. With `force`, the others give way.
    pub fn reversal(&self, run: &Run, force: bool) -> Result<ChangeSet> {
        if let Some((place, digest)) = run.journal.lock.as_ref().filter(|_| !force)
            && self.read_place(place)?.map(|lock| Digest::of_content(&lock)) != Some(*digest)
        {
            let message = format!("{} has changed since `{}`", place.path, run.label());
            let hint = "go back to the branch that it ran on, or pass `--force`";
            return Err(problem(message, hint));
        }
        let mut changes = ChangeSet { undoes: Some(run.number), ..ChangeSet::default() };
        for step in &run.journal.steps {
            match step {
                Step::MakeFolder(place) => _ = changes.spent_folders.insert(place.clone()),
                Step::RemoveFolder(place) => _ = changes.new_folders.insert(place.clone()),
                Step::File(step) => changes.files.extend(self.reverse(run, step, force)?),
            }
        }
        Ok(changes)
    }

    fn reverse(&self, run: &Run, step: &FileStep, force: bool) -> Result<Option<Change>> {
        let path = &step.place.path;
        let current = self.read_place(&step.place)?;
        let before = current.as_ref().map(Digest::of);
        let mut after = step.before.map(|digest| self.backup(run, step, digest)).transpose()?;
        if before == step.before && (before != step.after || before.is_none()) {
            return Ok(None);
        }
        if let Some(current) = current.filter(|_| before != step.after && step.role != Role::Record)
        {
            let written = self.control.read_own(&Run::file(run.number, &step.written())?)?;
            let old = after.as_ref().map(TreeFile::read).transpose()?.unwrap_or_default();
            let executable = after.as_ref().is_some_and(|file| file.executable);
            let merged = written.and_then(|base| match merge::bytes(&base, &current, &old) {
                None if step.role == Role::Shared => merge::shared_file(&base, &current, &old),
                merged => merged,
            });
            match merged {
                Some(merged) => after = Some(TreeFile::in_memory(merged, executable)),
                None if force => {}
                None => {
                    let message = format!("{path} has changed since `{}`", run.label());
                    return Err(problem(message, "`packbox undo --force` backs it up and goes on"));
                }
            }
        }
        Ok(Some(Change { place: step.place.clone(), before, after, role: step.role }))
    }

    fn backup(&self, run: &Run, step: &FileStep, digest: Digest) -> Result<TreeFile> {
        let path = Run::file(run.number, &step.backup())?;
        let bytes = self.control.read_own(&path)?.filter(|bytes| Digest::of(bytes) == digest);
        let bytes = bytes.with_context(|| format!("the backup {path} is missing or changed"))?;
        let executable = matches!(self.control.kind(&path)?, Kind::File { executable: true, .. });
        Ok(TreeFile::in_memory(bytes, executable))
    }

    /// None unless a file is there.
    pub fn read_place(&self, place: &super::Place) -> Result<Option<Vec<u8>>> {
        let root = self.area(place.area)?;
        match root.kind(&place.path)? {
            Kind::File { .. } => root.read_own(&place.path),
            Kind::Missing | Kind::Folder | Kind::Other => Ok(None),
        }
    }
}
