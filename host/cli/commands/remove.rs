use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::sync::{Request, find_pack};

#[derive(clap::Args)]
pub struct Args {
    /// The name or source of a pack
    #[arg(required = true, value_name = "PACK")]
    packs: Vec<String>,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let mut manifest = workspace.stored.manifest()?;
    for pack in &args.packs {
        let (index, _) = find_pack(workspace.session(), &manifest, pack)?;
        manifest.remove_pack(index)?;
    }
    context.sync(&workspace, &format!("remove {}", args.packs.join(" ")), Request::new(manifest))
}
