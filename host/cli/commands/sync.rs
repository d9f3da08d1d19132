use std::path::PathBuf;

use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::report::Report;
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
    once(&context, &args)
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
