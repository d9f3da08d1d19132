//! The `workspace` import: a project's sources and history, and the programs of a pack.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use super::state::State;
use crate::interface::files::{Entry, ReadError};
use crate::interface::workspace::{Change, Ended, Host, Launch, RunError, Secret};
use crate::path::RelPath;
use crate::project::{self, Kind, Links, Root};
use crate::secret;

const WHILE_PLANNING: &str = "only a hook, a check or a command can ask for that";

/// What a script may use when its answer need not be the same on every machine.
#[derive(Clone)]
pub struct Outside {
    pub launcher: Arc<dyn Launcher>,
    /// The files that Packbox writes to.
    pub generated: Arc<HashSet<RelPath>>,
}

/// Gets only places that lie in the project, and within the grant.
pub trait Launcher: Send + Sync {
    fn probe(&self, program: &str, folder: Option<&RelPath>) -> Result<(), RunError>;

    fn run(
        &self,
        program: &str,
        folder: Option<&RelPath>,
        file: Option<&RelPath>,
    ) -> Result<Ended, RunError>;
}

/// A launch's folder and file, with links followed.
type Admitted<'a> = (&'a dyn Launcher, Option<RelPath>, Option<RelPath>);

impl Host for State {
    fn sources(&mut self) -> wasmtime::Result<Result<Vec<Entry>, ReadError>> {
        let found = self.view.list(&|| self.check_time().is_ok(), Root::sources);
        self.check_time().map(|()| found)
    }

    fn changes(&mut self) -> wasmtime::Result<Result<Option<Vec<Change>>, ReadError>> {
        self.check_time().map(|()| self.list_changes())
    }

    fn committed(&mut self, path: String) -> wasmtime::Result<Result<Vec<u8>, ReadError>> {
        let read = || {
            self.outside()?;
            let text = project::committed(&self.view.project()?.0, &self.view.resolve(&path)?);
            text.map(String::into_bytes).ok_or(ReadError::NotFound)
        };
        self.check_time().map(|()| read())
    }

    fn secrets(&mut self, text: String) -> wasmtime::Result<Vec<Secret>> {
        self.check_time()?;
        let secret =
            |(line, certain)| Secret { line: u32::try_from(line).unwrap_or(u32::MAX), certain };
        Ok(secret::in_file(&text).into_iter().map(secret).collect())
    }

    fn probe(&mut self, launch: Launch) -> wasmtime::Result<Result<(), RunError>> {
        self.check_time()?;
        Ok(self
            .admit(&launch)
            .and_then(|(launcher, folder, _)| launcher.probe(&launch.program, folder.as_ref())))
    }

    fn run(&mut self, launch: Launch) -> wasmtime::Result<Result<Ended, RunError>> {
        self.check_time()?;
        let start = Instant::now();
        let ended = self.admit(&launch).and_then(|(launcher, folder, file)| {
            launcher.run(&launch.program, folder.as_ref(), file.as_ref())
        });
        // A refusal buys no time, or a script could ask for ever.
        if ended.is_ok() || matches!(ended, Err(RunError::Failed(_))) {
            self.deadline += start.elapsed();
        }
        Ok(ended)
    }
}

impl State {
    fn outside(&self) -> Result<&Outside, ReadError> {
        self.outside.as_ref().ok_or_else(|| ReadError::Denied(WHILE_PLANNING.to_owned()))
    }

    fn list_changes(&self) -> Result<Option<Vec<Change>>, ReadError> {
        let (generated, (root, grant)) = (&self.outside()?.generated, self.view.project()?);
        let changes = project::uncommitted_lines(root);
        let changes =
            changes.map_err(|_| ReadError::Failed("git cannot list the changes".to_owned()))?;
        let shown = |(path, lines): (RelPath, u64)| {
            let is_open = root.check_reserved(&path).and(grant.may_read(&path)).is_ok();
            (is_open && !generated.contains(&path))
                .then(|| Change { path: path.to_string(), lines })
        };
        Ok(changes.map(|changes| changes.into_iter().filter_map(shown).collect()))
    }

    fn admit(&self, launch: &Launch) -> Result<Admitted<'_>, RunError> {
        let admit = || {
            let (outside, (root, grant)) = (self.outside()?, self.view.project()?);
            let file = launch.file.as_ref().map(|file| self.view.resolve(file)).transpose()?;
            if launch.folder.is_empty() {
                return Ok((&*outside.launcher, None, file));
            }
            let folder =
                RelPath::new(&*launch.folder).ok().and_then(|it| Links::new(root).follow(&it));
            let folder = folder.filter(|it| {
                root.check_reserved(it).is_ok()
                    && grant.read.reaches_into(it)
                    && root.kind(it).is_ok_and(|it| it == Kind::Folder)
            });
            let refusal =
                || ReadError::Denied(format!("{} is no folder within the grant", launch.folder));
            Ok((&*outside.launcher, Some(folder.ok_or_else(refusal)?), file))
        };
        admit().map_err(|error| match error {
            ReadError::Denied(reason) | ReadError::Failed(reason) => RunError::Refused(reason),
            ReadError::NotFound => RunError::Refused("there is no such file".to_owned()),
        })
    }
}
