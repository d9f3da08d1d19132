//! Tries a techpack's shell script in the sandbox, before anyone is asked to run it natively.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use crate::native::{Launch, Step};
use crate::path::RelPath;
use crate::project::Project;
use crate::sandbox::{Ran, Sandbox, ShellJob, ShellSource};
use crate::source::{Tree, TreeFile};
use crate::techpack::path_in_pack;

/// What a configure script sees that is not on disk yet.
pub struct Prospect<'a> {
    pub project_name: &'a str,
    pub files: BTreeMap<RelPath, TreeFile>,
}

pub fn file_or_inline(pack: &Arc<Tree>, script: &str) -> Launch {
    match path_in_pack(script).filter(|path| pack.get(path.as_str()).is_some()) {
        Some(path) => Launch::Script(pack.clone(), path),
        None => Launch::Shell(script.to_owned()),
    }
}

pub fn attempt(
    sandbox: &Sandbox,
    project: &Project,
    pack: &Arc<Tree>,
    step: &Step,
    prospect: Option<Prospect<'_>>,
) -> Result<Ran> {
    let (label, source) = match &step.launch {
        Launch::Script(_, path) => (format!("{}/{path}", step.pack), ShellSource::File(path)),
        Launch::Shell(text) => (format!("a script of {}", step.pack), ShellSource::Inline(text)),
        Launch::Words(_) => return Ok(Ran::NeedsNative(format!("runs `{step}`"))),
    };
    let folder = project.root.path().file_name().unwrap_or_default().to_string_lossy();
    let Prospect { project_name, files: planned } =
        prospect.unwrap_or(Prospect { project_name: &folder, files: BTreeMap::new() });
    let job = ShellJob {
        label: &label,
        source,
        variables: &step.variables,
        project: project.root.clone(),
        project_name,
        planned,
        pack: pack.clone(),
    };
    sandbox.shell(job)
}
