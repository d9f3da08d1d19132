use std::path::PathBuf;

use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::report::Report;
use crate::cli::ui::{BOLD, Stream};
use crate::cli::{Context, Verdict};
use crate::plan::Conflicts;
use crate::sync::Request;

#[derive(Default, PartialEq, clap::Args)]
pub struct Args {
    /// The project's folder
    pub path: Option<PathBuf>,

    /// Change nothing, and exit with 1 if anything is out of step
    #[arg(long)]
    check: bool,

    /// Fail instead of changing the lock
    #[arg(long)]
    frozen: bool,

    #[command(flatten)]
    edits: HandEdits,

    /// Sync again whenever a source changes
    #[arg(long, conflicts_with = "check")]
    watch: bool,

    /// Also sync the projects in folders below this one
    #[arg(long, conflicts_with_all = ["watch", "global", "json"])]
    recursive: bool,

    /// Rebuild a lock that has merge conflicts or is damaged
    #[arg(long, conflicts_with_all = ["frozen", "watch"])]
    rebuild_lock: bool,
}

#[derive(Default, PartialEq, clap::Args)]
pub struct HandEdits {
    /// Discard hand edits of generated files, after a backup
    #[arg(long)]
    force: bool,

    /// Settle conflicts by keeping the hand edits
    #[arg(long, conflicts_with = "force")]
    keep: bool,
}

impl HandEdits {
    pub fn conflicts(&self) -> Conflicts {
        match self {
            Self { force: true, .. } => Conflicts::TakePacks,
            Self { keep: true, .. } => Conflicts::KeepEdits,
            _ => Conflicts::Report,
        }
    }
}

pub fn run(context: Context<'_>, args: Args) -> Result<Verdict> {
    let context = context.moved_to(&args.path.clone().unwrap_or_default())?;
    if args.watch {
        return super::watch::run(&context, || once(&context, &args));
    }
    if args.recursive { recursively(&context, &args) } else { once(&context, &args) }
}

/// One project's failure does not keep the others from their turn.
fn recursively(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let outer = context.project_at(Some(&context.here))?;
    let mut folders: Vec<String> =
        outer.nested_projects().iter().map(ToString::to_string).collect();
    if folders.is_empty() || context.here.join(outer.files().manifest).exists() {
        folders.insert(0, ".".to_owned());
    }
    drop(outer);
    let mut has_failed = false;
    for folder in folders {
        context.ui.line(Stream::Messages, &[(BOLD, &format!("In {folder}:"))]);
        let verdict =
            context.clone().moved_to(folder.as_ref()).and_then(|inner| once(&inner, args));
        has_failed |=
            verdict.inspect_err(|error| context.ui.error(error)).ok() != Some(Verdict::Success);
    }
    Ok(Verdict::failing_if(has_failed))
}

fn once(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let workspace = context.open(match args {
        Args { check: true, .. } => Intent::Read,
        Args { rebuild_lock: true, .. } => Intent::RebuildLock,
        _ => Intent::Change,
    })?;
    let request = Request::new(workspace.stored.manifest()?);
    let request = Request { frozen: args.frozen, conflicts: args.edits.conflicts(), ..request };
    if !args.check {
        return context.sync(&workspace, "sync", request);
    }
    let (_, prepared) = workspace.session().prepare(&request)?;
    Report::new(&prepared, &workspace.stored.lock)?.show(context)?;
    Ok(Verdict::failing_if(prepared.has_drift()))
}
