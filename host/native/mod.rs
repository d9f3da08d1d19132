//! Native steps: programs that Packbox starts for a pack, outside the sandbox.
//!
//! Each needs this user's consent, which is kept in their own folders against a digest of all
//! that decides what the step does. Nothing in a project can give it.

pub mod programs;
mod step;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

pub use step::{Launch, Step};

use crate::digest::Digest;
use crate::limits::Limits;
use crate::process::{self, Ended};
use crate::signature::PASSWORD_VARIABLE;
use crate::source::TOKEN_PREFIX;
use crate::user::{self, UserFolders};

/// The variables that the user's programs see.
pub type Environment = BTreeMap<String, OsString>;

/// What the command line says about the world outside. By default, no native step runs.
#[derive(Clone, Default)]
pub struct Terms {
    /// The packs named with `--allow-native`.
    pub allowed: Vec<String>,
    pub may_run: bool,
    /// The policy's refusal, which outranks any consent.
    pub ban: Option<String>,
    pub has_terminal: bool,
    pub is_offline: bool,
    pub environment: Environment,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Consent {
    Given,
    Refused,
    NotAsked,
}

/// This user's machine, seen from one project.
#[derive(Clone, Copy)]
pub struct Native<'a> {
    pub terms: &'a Terms,
    pub user: &'a UserFolders,
    pub limits: &'a Limits,
    pub root: &'a Path,
}

fn is_for_packbox_alone(variable: &str) -> bool {
    variable.starts_with(TOKEN_PREFIX) || variable == PASSWORD_VARIABLE
}

impl Native<'_> {
    pub fn consent(&self, step: &Step) -> Result<Consent> {
        if self.terms.ban.is_some() {
            return Ok(Consent::Refused);
        }
        if self.terms.allowed.contains(&step.pack) {
            return Ok(Consent::Given);
        }
        Ok(match user::read_if_present(&self.file("consent", step)?)?.as_deref() {
            Some(b"given") => Consent::Given,
            Some(_) => Consent::Refused,
            None => Consent::NotAsked,
        })
    }

    pub fn record_consent(&self, step: &Step, is_given: bool) -> Result<()> {
        user::write_private(
            &self.file("consent", step)?,
            if is_given { b"given" } else { b"refused" },
        )
    }

    pub fn can_run(&self, step: &Step) -> Result<bool> {
        Ok(self.terms.may_run && self.consent(step)? == Consent::Given)
    }

    pub fn run(&self, step: &Step) -> Result<Ended> {
        let (mut command, _copy_of_the_pack) = step.command()?;
        self.start(step, command.current_dir(self.root).env("MCS_PROJECT_PATH", self.root))
    }

    /// Every native step starts here.
    fn start(&self, step: &Step, command: &mut Command) -> Result<Ended> {
        ensure!(self.can_run(step)?, "it needs `--allow-native {}`", step.pack);
        self.record_consent(step, true)?;
        for name in self.terms.environment.keys().filter(|name| is_for_packbox_alone(name)) {
            command.env_remove(name);
        }
        let timeout = self.limits.native_timeout(step.seconds);
        if step.needs_terminal {
            ensure!(self.terms.has_terminal, "it needs a terminal");
            let code = process::run(command.stdout(Stdio::from(std::io::stderr())), timeout)?;
            return Ok(Ended { code, stdout: String::new(), stderr: String::new() });
        }
        // At a terminal it stays in our group, so that Ctrl-C reaches it.
        #[cfg(unix)]
        if !self.terms.has_terminal {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        process::capture(command, "", timeout, self.limits)
    }

    pub fn has_run(&self, step: &Step) -> Result<bool> {
        Ok(self.file("done", step)?.exists())
    }

    pub fn record_run(&self, step: &Step) -> Result<()> {
        user::write_private(&self.file("done", step)?, step.to_string().as_bytes())
    }

    pub fn find_program(&self, name: &str) -> Option<PathBuf> {
        which::which_in(name, self.terms.environment.get("PATH"), self.root).ok()
    }

    pub fn folder(&self, name: &str) -> PathBuf {
        self.user.data.join("native-v1").join(name)
    }

    /// The same command does something else in another project, so the root is part of the key.
    fn file(&self, folder: &str, step: &Step) -> Result<PathBuf> {
        let key =
            Digest::of_parts([self.root.as_os_str().as_encoded_bytes(), step.digest()?.as_ref()]);
        Ok(self.folder(folder).join(key.to_string()))
    }
}
