use anyhow::Result;

use super::sync::HandEdits;
use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::sync::{Request, Update, find_adapter, find_pack};

#[derive(clap::Args)]
pub struct Args {
    /// A pack or an adapter; by default, all of them
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    #[command(flatten)]
    edits: HandEdits,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let (session, manifest) = (workspace.session(), workspace.stored.manifest()?);
    let names = args.names.iter().map(|asked| {
        let found = find_pack(session, &manifest, asked);
        Ok(found.or_else(|error| find_adapter(session, &manifest, asked).map_err(|_| error))?.1)
    });
    let names: Vec<String> = names.collect::<Result<_>>()?;
    let update = if names.is_empty() { Update::Everything } else { Update::Named(names) };
    context.sync(
        &workspace,
        "update",
        Request { update, conflicts: args.edits.conflicts(), ..Request::new(manifest) },
    )
}
