use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::sync::{Request, copy_for_override};

#[derive(clap::Args)]
pub struct Args {
    /// The name of a pack
    pack: String,

    /// A file in the pack, such as rules/style.md
    path: String,
}

pub fn run(context: &Context<'_>, Args { pack, path }: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let request = Request::new(workspace.stored.manifest()?);
    let (prepared, copy) = copy_for_override(workspace.session(), &request, &pack, &path)?;
    let verdict = context.apply(&workspace, &format!("override {pack} {path}"), prepared)?;
    if !context.options.dry_run {
        context.ui.status(&format!("Edit {copy}, then run `packbox sync`."));
    }
    Ok(verdict)
}
