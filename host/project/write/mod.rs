//! Apply: the only code that changes a project.

mod files;
mod folders;
#[cfg(test)]
mod tests;
mod transaction;

use std::io::Write;

use anyhow::{Context, Result};
use cap_std::fs::{Dir, OpenOptions};

use super::{Bases, ChangeSet, LOCAL_FILES, Project, Role, Run, TEAM_FILES, state};
use crate::lock::Mark;
use crate::path::RelPath;
use crate::problem::problem;
use crate::source::TreeFile;
pub use folders::{check_vacant, create_folder, replace_folder, update_folder};
use transaction::Transaction;

impl Project {
    /// Makes all of the changes or none. Returns the number of the run, if it can be undone.
    pub fn apply(&self, label: &str, mut changes: ChangeSet) -> Result<Option<u64>> {
        if !changes.is_visible() && changes.record.is_none() {
            return Ok(None);
        }
        let state = self.make_state_folder()?;
        let key = self.user.make_seal_key()?;
        self.user.remember_project(self.control.path())?;
        if let Some(record) = changes.record.take() {
            let file = self.control_file(&RelPath::fixed(self.files().record))?;
            changes.files.extend(file.change_to(state::seal(key, &record).into(), Role::Record));
        }
        add_bases(&state, &changes.bases)?;
        let transaction = Transaction::begin(self, &state, key, label, &changes)?;
        if let Err(error) = transaction.take_steps().and_then(|()| transaction.commit()) {
            return Err(match transaction.roll_back() {
                Ok(_) => error.context("nothing was changed"),
                Err(_) => problem(format!("{error:#}"), "the next run rolls this one back"),
            });
        }
        if changes.is_visible() {
            return Ok(Some(transaction.number()));
        }
        transaction.discard().map(|()| None)
    }

    /// Rolls back a run that was cut short. Returns the files that were edited since, and so stay.
    pub fn recover(&self, run: Run) -> Result<Vec<RelPath>> {
        Transaction::resume(self, &self.make_state_folder()?, run)?.roll_back()
    }

    /// Deletes the backups of `runs`, and the merge bases that nothing is based on.
    pub fn clean_up(&self, runs: &[u64]) -> Result<()> {
        let state = self.make_state_folder()?;
        for number in runs {
            let removed = state.remove_dir_all(format!("{}/{number}", state::RUNS));
            removed.with_context(|| format!("cannot remove {}", Run::folder(*number)))?;
        }
        // An undo brings back an earlier record, which needs its own bases.
        if self.run_to_undo()?.is_some() {
            return Ok(());
        }
        let (bases, records) =
            (self.bases(), [self.record_of(TEAM_FILES)?, self.record_of(LOCAL_FILES)?]);
        let claims = records.iter().flatten().flat_map(|record| record.claims.values().flatten());
        let texts = claims.filter_map(|claim| match claim.mark {
            Mark::Digest(digest) => bases.get(digest),
            Mark::Value(_) | Mark::Folder => None,
        });
        let lines: String = texts.map(|text| Bases::line(&text)).collect();
        files::put(&state, state::BASES, lines.as_bytes()).context("cannot write the merge bases")
    }

    fn make_state_folder(&self) -> Result<Dir> {
        let make = || {
            self.control.dir.create_dir_all(state::FOLDER)?;
            let state = self.control.dir.open_dir(state::FOLDER)?;
            if !state.metadata(".gitignore").is_ok_and(|found| found.len() > 0) {
                state.write(".gitignore", "*\n")?;
            }
            state.create_dir_all(state::RUNS).map(|()| state)
        };
        make().with_context(|| format!("cannot write to {}", state::FOLDER))
    }
}

fn add_bases(state: &Dir, bases: &[TreeFile]) -> Result<()> {
    if bases.is_empty() {
        return Ok(());
    }
    let unwritten = || format!("cannot write to {}", state::FOLDER);
    let file = state.open_with(state::BASES, OpenOptions::new().create(true).append(true));
    let mut lines = std::io::BufWriter::new(file.with_context(unwritten)?);
    // Ends a line that a killed run left unfinished.
    lines.write_all(b"\n").with_context(unwritten)?;
    for base in bases {
        if let Ok(text) = String::from_utf8(base.read()?) {
            lines.write_all(Bases::line(&text).as_bytes()).with_context(unwritten)?;
        }
    }
    lines.flush().with_context(unwritten)
}
