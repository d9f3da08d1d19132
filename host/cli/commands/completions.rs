use anyhow::Result;
use clap::CommandFactory;

use crate::cli::{Cli, Context, Verdict};

#[derive(clap::Args)]
pub struct Args {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "packbox", &mut script);
    String::from_utf8_lossy(&script).lines().for_each(|line| context.ui.data(line));
    Ok(Verdict::Success)
}
