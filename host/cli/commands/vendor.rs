use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::problem::problem;
use crate::source::VENDORED;
use crate::sync::{Request, Vendoring};

#[derive(clap::Args)]
pub struct Args {
    /// Delete the copies, and go back to fetching
    #[arg(long)]
    remove: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    if context.options.local {
        return Err(problem("personal packs are not vendored", "run this without `--local`"));
    }
    let workspace = context.open(Intent::Change)?;
    let vendoring = if args.remove { Vendoring::Stop } else { Vendoring::Start };
    let request = Request { vendoring, ..Request::new(workspace.stored.manifest()?) };
    let verdict = context.sync(&workspace, "vendor", request)?;
    if !args.remove && !context.options.dry_run {
        context.ui.status(&format!("Commit {VENDORED}. Every sync keeps it in step from now on."));
    }
    Ok(verdict)
}
