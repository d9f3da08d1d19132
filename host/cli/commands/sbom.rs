use anyhow::Result;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::sbom;

#[derive(clap::Args)]
pub struct Args {
    /// Ask your npm and pip for the digest and licence of each pinned MCP package
    #[arg(long)]
    resolve: bool,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let mut workspace = context.open(Intent::Read)?;
    // A bill says what is there, whether or not it should be.
    workspace.tools.gate.noted = Some(Default::default());
    let mut notices = Vec::new();
    let document = sbom::document(workspace.session(), args.resolve, &mut notices)?;
    notices.iter().for_each(|notice| context.ui.notice(notice));
    context.ui.json(&document).map(|()| Verdict::Success)
}
