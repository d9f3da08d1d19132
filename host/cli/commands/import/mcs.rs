//! Takes over from mcs, and points out where that is due.

use anyhow::Result;

use super::prepare;
use crate::cli::context::Workspace;
use crate::cli::{Context, Verdict};
use crate::import::{Adoption, mcs};
use crate::interface::items::Scope;
use crate::lock::{Slot, Writer};
use crate::manifest::Manifest;
use crate::plan::{Outcome, Status};
use crate::problem::{Notice, problem};
use crate::project::{Clearance, Fate, Project};
use crate::sync::{Prepared, Request};

pub fn run(
    context: &Context<'_>,
    workspace: &mut Workspace,
    manifest: Manifest,
) -> Result<Verdict> {
    let Adoption { manifest, mut clearance, notices } =
        mcs::adopt(workspace.session(), &context.here, manifest)?;
    let is_installed = mcs::is_installed(&workspace.project);
    // Items that gave way to mcs's files get their names back.
    if is_installed {
        workspace.stored.lock.renamed.clear();
    }
    let mut request = Request::new(manifest);
    let mut prepared = prepare(context, workspace, &mut request, &clearance)?;
    if is_installed && clear_seeds(&workspace.project, &prepared, &mut clearance)? {
        prepared = prepare(context, workspace, &mut request, &clearance)?;
    }
    clearance.precede(&mut prepared.changes)?;
    prepared.notices.splice(..0, notices);
    context.apply(workspace, "import", prepared)
}

/// A file that is just as a pack's script writes it came from that script, and goes with the pack.
fn clear_seeds(project: &Project, prepared: &Prepared, clearance: &mut Clearance) -> Result<bool> {
    let mut found_any = false;
    for Outcome { unit, now, .. } in prepared.with_status(Status::Shared) {
        let is_scripts = now.as_ref().is_some_and(|origin| origin.by.contains(&Writer::Shell));
        if is_scripts
            && unit.slot == Slot::Seed
            && let Some(bytes) = project.root.read(&unit.path)?
        {
            clearance.add(&project.root, unit.path.clone(), &bytes, Fate::Removed)?;
            found_any = true;
        }
    }
    Ok(found_any)
}

/// For a sync. Where there is no manifest yet, an import is the likelier wish.
pub fn point_out(context: &Context<'_>, workspace: &Workspace) -> Result<()> {
    let project = &workspace.project;
    if workspace.stored.manifest.is_some() {
        suggest(context, workspace);
        return Ok(());
    }
    let is_there = match project.scope {
        Scope::Global => mcs::is_installed(project),
        Scope::Project | Scope::Local => mcs::is_found(project, &context.here),
    };
    if is_there {
        let message =
            format!("mcs has packs here, and there is no {} yet", project.files().manifest);
        return Err(problem(message, advice(project)));
    }
    Ok(())
}

/// Warns where Packbox is about to install beside mcs.
pub fn suggest(context: &Context<'_>, Workspace { project, stored, .. }: &Workspace) {
    let is_new = stored.manifest.is_none() && project.scope == Scope::Project;
    if mcs::is_installed(project) || (is_new && mcs::is_found(project, &context.here)) {
        context.ui.notice(&Notice::warning("mcs has packs here too").hint(advice(project)));
    }
}

pub fn advice(project: &Project) -> String {
    let flag = match project.scope {
        Scope::Project => "",
        Scope::Local => " --local",
        Scope::Global => " --global",
    };
    format!("`packbox import{flag}` takes them over with nothing doubled; `--dry-run` shows how")
}
