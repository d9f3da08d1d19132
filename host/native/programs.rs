//! The programs that a pack lists for its script. The script chooses only the folder and the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::{Consent, Launch, Native, Step, Terms};
use crate::interface::workspace::{Ended, RunError};
use crate::limits::Limits;
use crate::load::Pack;
use crate::path::RelPath;
use crate::sandbox::Launcher;
use crate::techpack::placeholders;
use crate::user::UserFolders;

pub(super) const FILE_SLOT: &str = "{file}";
/// Where projects install their own tools, which outrank those on `PATH`.
const TOOL_FOLDERS: [&str; 4] = ["node_modules/.bin", ".venv/bin", "venv/bin", ".venv/Scripts"];

pub struct Programs {
    terms: Terms,
    user: UserFolders,
    limits: Limits,
    root: PathBuf,
    steps: BTreeMap<String, Step>,
    /// None for all the time that the limits allow.
    seconds: Option<u32>,
}

/// By name. A line with a placeholder that has no value is left out.
pub fn listed_by(pack: &Pack) -> Result<BTreeMap<String, Step>> {
    let lines = pack.techpack.script.iter().flat_map(|script| &script.programs);
    let lines = lines.map(|(name, line)| (name, placeholders::fill(line, &pack.values)));
    let steps =
        lines.filter(|(_, line)| placeholders::keys_in(line).is_empty()).map(|(name, line)| {
            let words = shlex::split(&line)
                .filter(|words| words.first().is_some_and(|it| !it.contains(FILE_SLOT)));
            let words = words.with_context(|| {
                format!("the program `{name}` of {} is no command line", pack.name)
            })?;
            Ok((name.clone(), Step::new(&pack.name, Launch::Words(words), None)))
        });
    steps.collect()
}

impl Programs {
    pub fn new(native: Native<'_>, pack: &Pack, seconds: Option<u32>) -> Result<Self> {
        let Native { terms, user, limits, root } = native;
        let (terms, user, steps) = (terms.clone(), user.clone(), listed_by(pack)?);
        Ok(Self { terms, user, limits: *limits, root: root.to_owned(), steps, seconds })
    }

    fn native(&self) -> Native<'_> {
        Native { terms: &self.terms, user: &self.user, limits: &self.limits, root: &self.root }
    }

    /// The step, where its program is, and its arguments.
    fn admit(&self, name: &str, folder: &Path) -> Result<(&Step, PathBuf, &[String]), RunError> {
        let unlisted = || RunError::Refused(format!("`script.programs` has no `{name}`"));
        let step = self.steps.get(name).ok_or_else(unlisted)?;
        let Launch::Words(words) = &step.launch else { return Err(unlisted()) };
        let (program, arguments) = words.split_first().ok_or_else(unlisted)?;
        let path =
            self.locate(program, folder).ok_or_else(|| RunError::Missing(program.clone()))?;
        let remedy = match (&self.terms.ban, self.native().consent(step).map_err(failed)?) {
            (Some(ban), _) => ban.clone(),
            (_, Consent::Given) if self.terms.may_run => return Ok((step, path, arguments)),
            (_, Consent::Given) => "nothing is run offline or in a dry run".to_owned(),
            _ => format!("the user can allow it with `packbox sync --allow-native {}`", step.pack),
        };
        Err(RunError::Refused(format!("`{step}` was not run: {remedy}")))
    }

    fn locate(&self, program: &str, folder: &Path) -> Option<PathBuf> {
        let above = folder.ancestors().take_while(|folder| folder.starts_with(&self.root));
        let own = above.flat_map(|folder| TOOL_FOLDERS.map(|tools| folder.join(tools)));
        let path = self.terms.environment.get("PATH").into_iter().flat_map(std::env::split_paths);
        which::which_in(program, std::env::join_paths(own.chain(path)).ok(), folder).ok()
    }

    fn place(&self, folder: Option<&RelPath>) -> PathBuf {
        folder.map_or(self.root.clone(), |folder| self.root.join(folder))
    }
}

impl Launcher for Programs {
    fn probe(&self, program: &str, folder: Option<&RelPath>) -> Result<(), RunError> {
        self.admit(program, &self.place(folder)).map(drop)
    }

    fn run(
        &self,
        program: &str,
        folder: Option<&RelPath>,
        file: Option<&RelPath>,
    ) -> Result<Ended, RunError> {
        let place = self.place(folder);
        let (step, path, arguments) = self.admit(program, &place)?;
        let file =
            file.and_then(|file| folder.map_or(Some(file.clone()), |it| file.below(it.as_str())));
        let mut command = Command::new(path);
        for word in arguments {
            command.arg(match &file {
                // With `./` before it, no name reads as an option.
                Some(file) => word.replace(FILE_SLOT, &format!("./{file}")),
                None if !word.contains(FILE_SLOT) => word.clone(),
                None => {
                    return Err(RunError::Refused(format!("`{step}` needs a file in its folder")));
                }
            });
        }
        let step = Step { seconds: self.seconds, ..step.clone() };
        let ended = self.native().start(&step, command.current_dir(place)).map_err(failed)?;
        Ok(Ended { code: ended.code, stdout: ended.stdout, stderr: ended.stderr })
    }
}

fn failed(error: anyhow::Error) -> RunError {
    RunError::Failed(format!("{error:#}"))
}
