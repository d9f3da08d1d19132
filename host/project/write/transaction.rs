//! Stage, write the journal, take its steps, commit. Before the commit, any step can be taken back.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};
use cap_std::fs::Dir;

use super::files;
use crate::digest::Digest;
use crate::path::RelPath;
use crate::problem::problem;
use crate::project::journal::{self, FileStep, Journal, Step};
use crate::project::{Change, ChangeSet, Kind, Place, Project, Role, Run, state};

pub struct Transaction<'a> {
    project: &'a Project,
    folder: Dir,
    run: Run,
}

impl<'a> Transaction<'a> {
    /// Does everything that needs disk space, and touches nothing outside the state folder.
    pub fn begin(
        project: &'a Project,
        state: &Dir,
        key: Digest,
        label: &str,
        changes: &ChangeSet,
    ) -> Result<Self> {
        let number = project.run_numbers().last().map_or(1, |last| last.saturating_add(1));
        let path = format!("{}/{number}", state::RUNS);
        let unwritten = || format!("nothing was changed: cannot write to {}", state::FOLDER);
        let folder = state.create_dir(&path).and_then(|()| state.open_dir(&path));
        let folder = folder.with_context(unwritten)?;
        let prepare = || -> Result<Journal> {
            let staged = changes.files.iter().enumerate();
            let staged = staged.map(|(number, change)| stage(project, &folder, number, change));
            let steps = journal::order(project, changes, staged.collect::<Result<_>>()?)?;
            let lock = lock_after(project, changes)?;
            let journal = Journal { label: label.to_owned(), undoes: changes.undoes, lock, steps };
            let sealed = state::seal(key, &serde_json::to_string(&journal)?);
            files::put(&folder, journal::OPEN, sealed.as_bytes()).with_context(unwritten)?;
            Ok(journal)
        };
        let journal = prepare().inspect_err(|_| _ = state.remove_dir_all(&path))?;
        Ok(Self { project, folder, run: Run { number, journal } })
    }

    pub fn resume(project: &'a Project, state: &Dir, run: Run) -> Result<Self> {
        let folder = state.open_dir(format!("{}/{}", state::RUNS, run.number))?;
        Ok(Self { project, folder, run })
    }

    pub fn number(&self) -> u64 {
        self.run.number
    }

    pub fn steps(&self) -> &[Step] {
        &self.run.journal.steps
    }

    pub fn take_steps(&self) -> Result<()> {
        self.steps().iter().try_for_each(|step| self.take(step))
    }

    pub fn take(&self, step: &Step) -> Result<()> {
        match step {
            Step::MakeFolder(place) => self.make_folder(place),
            Step::RemoveFolder(place) => {
                // Fails while anything is in it, and then it is meant to stay.
                _ = self.dir(place)?.remove_dir(&place.path);
                Ok(())
            }
            Step::File(step) => {
                self.back_up(step)?;
                let (dir, path) = (self.dir(&step.place)?, &step.place.path);
                let done = match step.after {
                    Some(_) => {
                        files::transfer(&self.folder, step.staged().as_ref(), dir, path.as_ref())
                    }
                    None => dir.remove_file(path),
                };
                done.with_context(|| format!("cannot write {path}"))
            }
        }
    }

    /// Also makes sure that the file is the one that planning saw.
    pub fn back_up(&self, step: &FileStep) -> Result<()> {
        let Place { area, path } = &step.place;
        let is_as_planned = match step.before {
            Some(_) => self.digest(&step.place)? == step.before,
            None => self.project.area(*area)?.kind(path)? == Kind::Missing,
        };
        if !is_as_planned {
            return Err(problem(
                format!("{path} was edited during the run"),
                "run the command again",
            ));
        }
        if step.before.is_some() {
            files::duplicate(
                self.dir(&step.place)?,
                path.as_ref(),
                &self.folder,
                step.backup().as_ref(),
            )
            .with_context(|| format!("cannot back up {path}"))?;
        }
        Ok(())
    }

    pub fn commit(&self) -> Result<()> {
        let renamed = self.folder.rename(journal::OPEN, &self.folder, journal::DONE);
        renamed.context("cannot close the journal")
    }

    /// Can be cut short and repeated. Returns the files that were edited after their step.
    pub fn roll_back(self) -> Result<Vec<RelPath>> {
        let mut edited = Vec::new();
        for step in self.steps().iter().rev() {
            match step {
                Step::MakeFolder(place) => _ = self.dir(place)?.remove_dir(&place.path),
                Step::RemoveFolder(place) => _ = self.make_folder(place),
                Step::File(step) if self.take_back(step)? => {}
                Step::File(step) => edited.push(step.place.path.clone()),
            }
        }
        self.folder.remove_file(journal::OPEN).context("cannot close the journal")?;
        // The folder of a run that is not wholly taken back stays for its backups.
        if edited.is_empty() {
            self.discard()?;
        }
        Ok(edited)
    }

    /// False if the file holds a later edit, which stays.
    fn take_back(&self, step: &FileStep) -> Result<bool> {
        let (dir, path) = (self.dir(&step.place)?, &step.place.path);
        let has_backup = self.folder.exists(step.backup());
        let current = self.digest(&step.place)?;
        let is_untouched = match step.before {
            Some(_) => !has_backup,
            None => current.is_none() || self.folder.exists(step.staged()),
        };
        if is_untouched || current != step.after {
            return Ok(is_untouched || current == step.before);
        }
        let restored = match has_backup {
            true => files::transfer(&self.folder, Path::new(&step.backup()), dir, path.as_ref()),
            false => dir.remove_file(path),
        };
        restored.map(|()| true).with_context(|| format!("cannot restore {path}"))
    }

    pub fn discard(self) -> Result<()> {
        let shown = Run::folder(self.run.number);
        self.folder.remove_open_dir_all().with_context(|| format!("cannot remove {shown}"))
    }

    fn make_folder(&self, place: &Place) -> Result<()> {
        match self.dir(place)?.create_dir(&place.path) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                Err(error).with_context(|| format!("cannot make the folder {}", place.path))
            }
            _ => Ok(()),
        }
    }

    fn digest(&self, place: &Place) -> Result<Option<Digest>> {
        Ok(self.project.read_place(place)?.map(Digest::of))
    }

    fn dir(&self, place: &Place) -> Result<&Dir> {
        Ok(&self.project.area(place.area)?.dir)
    }
}

fn lock_after(project: &Project, changes: &ChangeSet) -> Result<Option<(Place, Digest)>> {
    if let Some(change) = changes.files.iter().find(|change| change.role == Role::Lock) {
        let digest = change.after.as_ref().map(|lock| lock.content_digest()).transpose()?;
        return Ok(digest.map(|digest| (change.place.clone(), digest)));
    }
    let lock = project.control_file(&RelPath::fixed(project.files().lock))?;
    Ok(lock.bytes.map(|bytes| (lock.place, Digest::of_content(&bytes))))
}

fn stage(project: &Project, folder: &Dir, number: usize, change: &Change) -> Result<FileStep> {
    let Change { place, before, role, .. } = change.clone();
    let mut step = FileStep { number, place, role, before, after: None };
    let Some(file) = &change.after else { return Ok(step) };
    let bytes = file.read()?;
    step.after = Some(Digest::of(&bytes));
    let dir = &project.area(step.place.area)?.dir;
    let replaced = before.and_then(|_| dir.metadata(&step.place.path).ok());
    let create = |name: &str| {
        let permissions = replaced.as_ref().map(cap_std::fs::Metadata::permissions);
        files::create(folder, name, &bytes, file.executable, permissions)
    };
    let staged = create(&step.staged()).and_then(|staged| match role {
        // These hold what people wrote, so they have to outlast a power cut too.
        Role::Shared | Role::Source => create(&step.written()).and_then(|_| staged.sync_all()),
        Role::Generated | Role::Lock | Role::Record => Ok(()),
    });
    staged.with_context(|| format!("nothing was changed: cannot write {}", step.place.path))?;
    Ok(step)
}
