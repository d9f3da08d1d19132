use std::path::PathBuf;

use anyhow::Result;

use super::fixtures;
use crate::authoring::scaffold;
use crate::authoring::trial::Subject;
use crate::cli::{Context, Verdict};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start a pack with a script in Rust
    New {
        /// The folder to make; its name is the pack's
        folder: PathBuf,
    },
    /// Check a pack's structure, and point out what looks wrong
    Validate(super::validate::Args),
    /// Run a pack's fixtures through the sandbox
    Test {
        /// The pack's folder
        #[arg(default_value = ".")]
        folder: PathBuf,

        #[command(flatten)]
        fixtures: fixtures::Args,
    },
}

pub fn run(context: &Context<'_>, command: Command) -> Result<Verdict> {
    match command {
        Command::New { folder } => fixtures::scaffold(context, &scaffold::PACK, &folder),
        Command::Validate(args) => super::validate::run(context, args),
        Command::Test { folder, fixtures } => {
            let context = &context.clone().moved_to(&folder)?;
            fixtures::run(
                context,
                &context.tools_here()?,
                &Subject::Pack(context.here.clone()),
                fixtures,
            )
        }
    }
}
