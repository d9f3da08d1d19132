//! A project's manifest and lock, as they are before a run.

use anyhow::Result;

use crate::interface::items::Scope;
use crate::lock::{Approval, Lock};
use crate::manifest::{self, Manifest};
use crate::path::RelPath;
use crate::problem::problem;
use crate::project::{ControlFile, Files, Kind, Project, TEAM_FILES};

pub struct Stored {
    pub manifest: Option<Manifest>,
    pub lock: Lock,
    /// In the local scope, what the team has.
    pub team: Option<Box<Stored>>,
    files: Files,
    pub(super) manifest_file: ControlFile,
    pub(super) lock_file: ControlFile,
    pub(super) is_salvaged: bool,
    has_only_local: bool,
}

impl Stored {
    /// With `rebuild_lock`, a damaged lock gives up what it can and is written afresh.
    pub fn read(project: &Project, rebuild_lock: bool) -> Result<Self> {
        let team =
            (project.scope == Scope::Local).then(|| Self::read_files(project, TEAM_FILES, false));
        let team = team.transpose()?.filter(|team| team.manifest.is_some()).map(Box::new);
        Ok(Self { team, ..Self::read_files(project, project.files(), rebuild_lock)? })
    }

    fn read_files(project: &Project, files: Files, rebuild_lock: bool) -> Result<Self> {
        let (manifest_file, manifest) = project.manifest(files)?;
        let lock_file = project.control_file(&RelPath::fixed(files.lock))?;
        let read = if rebuild_lock { Lock::salvage } else { Lock::parse };
        let lock = lock_file.bytes.as_deref().map(read).transpose()?.unwrap_or_default();
        let has_local =
            project.control.kind(&RelPath::fixed(manifest::LOCAL_FILE))? != Kind::Missing;
        Ok(Self {
            has_only_local: has_local && manifest.is_none(),
            manifest,
            lock,
            team: None,
            files,
            manifest_file,
            lock_file,
            is_salvaged: rebuild_lock,
        })
    }

    pub fn has_lock(&self) -> bool {
        self.lock_file.bytes.is_some()
    }

    pub fn manifest(&self) -> Result<Manifest> {
        if self.has_only_local {
            let message = format!("there is only a {} here", manifest::LOCAL_FILE);
            return Err(problem(message, "pass `--local`, or run `packbox init` for the team"));
        }
        self.manifest.clone().ok_or_else(|| no_manifest(self.files))
    }

    /// The manifest to add to. A local one can start empty, since the team's has the targets.
    pub fn manifest_or_first(&self) -> Result<Manifest> {
        match (&self.manifest, &self.team) {
            (None, Some(_)) => Manifest::empty(self.files.manifest),
            _ => self.manifest(),
        }
    }

    pub fn approves(&self, approval: &Approval) -> bool {
        self.lock.approvals.contains(approval)
            || self.team.as_ref().is_some_and(|team| team.approves(approval))
    }
}

pub fn no_manifest(Files { manifest: name, .. }: Files) -> anyhow::Error {
    let flag = if name == manifest::LOCAL_FILE { " --local" } else { "" };
    problem(format!("there is no {name} here"), format!("run `packbox init{flag}` to make one"))
}
