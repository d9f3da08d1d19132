mod inventory;
pub mod mcs;
pub mod tools;

use std::sync::Arc;

use anyhow::Result;

use crate::cli::context::{Intent, Workspace};
use crate::cli::{Context, Verdict};
use crate::import;
use crate::interface::items::Scope;
use crate::manifest::Manifest;
use crate::problem::problem;
use crate::project::Clearance;
use crate::sync::{Prepared, Request};
pub use inventory::Inventory;

#[derive(clap::Args)]
pub struct Args {
    /// Take over only from this target, or from mcs, rulesync or ruler
    #[arg(long, value_name = "TOOL", value_delimiter = ',')]
    from: Vec<String>,

    /// Install into this tool as well
    #[arg(long = "target", value_name = "NAME", value_delimiter = ',')]
    targets: Vec<String>,
}

pub fn run(context: &Context<'_>, Args { from, targets }: Args) -> Result<Verdict> {
    let mut workspace = context.open(Intent::Change)?;
    let Workspace { project, stored, .. } = &workspace;
    let mut manifest = match stored.manifest.clone() {
        Some(manifest) => manifest,
        None => Manifest::empty(project.files().manifest)?,
    };
    targets.iter().try_for_each(|target| manifest.add_target(target))?;

    let (names_mcs, is_local) =
        (from.iter().any(|name| name == "mcs"), project.scope == Scope::Local);
    if names_mcs && from.len() > 1 {
        return Err(problem("mcs is imported by itself", "run `packbox import --from mcs` first"));
    }
    let has_mcs = (names_mcs || from.is_empty()) && import::mcs::is_found(project, &context.here);
    let is_mcs_due =
        names_mcs || is_local || stored.manifest.is_none() || import::mcs::is_installed(project);
    if has_mcs && is_mcs_due {
        return mcs::run(context, &mut workspace, manifest);
    }
    if is_local {
        return Err(nothing("only what mcs set up can be imported with `--local`"));
    }
    if !names_mcs
        && let Some(verdict) = tools::run(context, &mut workspace, &from, manifest.clone())?
    {
        return Ok(verdict);
    }
    match has_mcs {
        true => mcs::run(context, &mut workspace, manifest),
        false if workspace.stored.manifest.is_some() => {
            Err(nothing("Packbox has all that can be carried"))
        }
        false => Err(nothing("run this at the top of a project, or with `--global`")),
    }
}

fn nothing(hint: &str) -> anyhow::Error {
    problem("there is nothing to import here", hint)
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
