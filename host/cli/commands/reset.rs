use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::plan::Conflicts;
use crate::sync::Request;

#[derive(clap::Args)]
pub struct Args {
    /// Also remove generated files that were edited by hand, after a backup
    #[arg(long)]
    force: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let conflicts = if args.force { Conflicts::TakePacks } else { Conflicts::Report };
    let request = Request { conflicts, ..Request::new(workspace.stored.manifest()?) };
    context.apply(&workspace, "reset", workspace.session().prepare_reset(&request)?)
}
