mod choose;

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::report::Report;
use crate::cli::{Context, Verdict};
use crate::plan::Conflicts;
use crate::sync::{Request, Update};

#[derive(Default, PartialEq, clap::Args)]
pub struct Args {
    /// The project's folder
    pub path: Option<PathBuf>,

    #[command(flatten)]
    choice: choose::Args,

    /// Move every pack and adapter to its newest content first
    #[arg(long, conflicts_with_all = ["frozen", "watch"])]
    update: bool,

    /// Change nothing, and exit with 1 if anything is out of step
    #[arg(long)]
    check: bool,

    /// Fail instead of changing the lock
    #[arg(long, visible_alias = "lock")]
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

fn recursively(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let outer = context.project_at(Some(&context.here))?;
    let mut folders: Vec<String> =
        outer.nested_projects().iter().map(ToString::to_string).collect();
    if folders.is_empty() || context.here.join(outer.files().manifest).exists() {
        folders.insert(0, ".".to_owned());
    }
    drop(outer);
    Ok(context.in_turn(&folders, |folder| once(&context.clone().moved_to(folder.as_ref())?, args)))
}

fn once(context: &Context<'_>, args: &Args) -> Result<Verdict> {
    let workspace = context.open(match args {
        Args { check: true, .. } => Intent::Read,
        Args { rebuild_lock: true, .. } => Intent::RebuildLock,
        _ => Intent::Change,
    })?;
    super::import::mcs::point_out(context, &workspace)?;
    let update = if args.update { Update::Everything } else { Update::Nothing };
    let is_plain = !(args.check || args.frozen || args.watch || args.recursive);
    let request = choose::request(context, &workspace, &args.choice, update, is_plain)?;
    let request = Request { frozen: args.frozen, conflicts: args.edits.conflicts(), ..request };
    if !args.check {
        return context.sync(&workspace, "sync", request);
    }
    let (_, prepared) = workspace.session().prepare(&request)?;
    Report::new(&prepared, &workspace.stored.lock)?.show(context)?;
    Ok(Verdict::failing_if(prepared.has_drift()))
}
