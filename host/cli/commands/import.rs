use std::sync::Arc;

use anyhow::Result;

use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::import::{Adoption, Origin};
use crate::interface::items::Scope;
use crate::lock::{Slot, Writer};
use crate::manifest::Manifest;
use crate::plan::{Outcome, Status};
use crate::problem::{Notice, problem};
use crate::project::{Clearance, Fate, Project};
use crate::sync::{Prepared, Request};

#[derive(clap::Args)]
pub struct Args {
    /// The tool to take over from; by default, the one whose files are here
    #[arg(long, value_name = "TOOL")]
    from: Option<Origin>,

    /// Install into this tool as well
    #[arg(long = "target", value_name = "NAME", value_delimiter = ',')]
    targets: Vec<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let mut workspace = context.open(Intent::Change)?;
    let origins = args.from.map_or(Origin::ALL.to_vec(), |origin| vec![origin]);
    let found = origins.into_iter().find(|it| it.is_found(&workspace.project, &context.here));
    let hint = "run this at the top of a project that mcs set up, or with `--global`";
    let origin = found.ok_or_else(|| problem("there is nothing to import here", hint))?;
    let mut manifest = match workspace.stored.manifest.clone() {
        Some(manifest) => manifest,
        None => Manifest::empty(workspace.project.files().manifest)?,
    };
    args.targets.iter().try_for_each(|target| manifest.add_target(target))?;
    let Adoption { manifest, mut clearance, notices } =
        origin.adopt(workspace.session(), &context.here, manifest)?;

    // Items that gave way to the other tool's files get their names back.
    if origin.is_installed(&workspace.project) {
        workspace.stored.lock.renamed.clear();
    }
    let mut request = Request::new(manifest);
    let mut prepared = prepare(context, &mut workspace, &mut request, &clearance)?;
    if origin.is_installed(&workspace.project)
        && clear_seeds(&workspace.project, &prepared, &mut clearance)?
    {
        prepared = prepare(context, &mut workspace, &mut request, &clearance)?;
    }
    clearance.precede(&mut prepared.changes)?;
    prepared.notices.splice(..0, notices);
    context.apply(&workspace, "import", prepared)
}

/// Plans as if `clearance` were carried out already.
fn prepare(
    context: &Context<'_>,
    workspace: &mut Workspace,
    request: &mut Request,
    clearance: &Clearance,
) -> Result<Prepared> {
    let cleared = Arc::new(workspace.project.root.after(clearance.clone())?);
    let real = std::mem::replace(&mut workspace.project.root, cleared);
    let planned = context.prepare(workspace, request);
    workspace.project.root = real;
    Ok(planned?.1)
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
    let is_there = |origin: &Origin| match project.scope {
        Scope::Global => origin.is_installed(project),
        Scope::Project | Scope::Local => origin.is_found(project, &context.here),
    };
    match Origin::ALL.into_iter().find(is_there) {
        Some(origin) => Err(problem(
            format!("{origin} has packs here, and there is no {} yet", project.files().manifest),
            advice(project),
        )),
        None => Ok(()),
    }
}

/// Warns where Packbox is about to install beside another tool.
pub fn suggest(context: &Context<'_>, Workspace { project, stored, .. }: &Workspace) {
    let is_new = stored.manifest.is_none() && project.scope == Scope::Project;
    for origin in Origin::ALL {
        if origin.is_installed(project) || (is_new && origin.is_found(project, &context.here)) {
            let notice = Notice::warning(format!("{origin} has packs here too"));
            context.ui.notice(&notice.hint(advice(project)));
        }
    }
}

fn advice(project: &Project) -> String {
    let flag = match project.scope {
        Scope::Project => "",
        Scope::Local => " --local",
        Scope::Global => " --global",
    };
    format!("`packbox import{flag}` takes them over with nothing doubled; `--dry-run` shows how")
}
