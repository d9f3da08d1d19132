mod inspect;
mod manage;

use std::path::PathBuf;

use anyhow::Result;

use super::{fixtures, sign};
use crate::authoring::scaffold;
use crate::authoring::trial::Subject;
use crate::cli::{Context, Verdict};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add an adapter, and install the packs into its tools
    Add(manage::Args),
    /// Remove an adapter and all that it wrote
    Remove {
        /// The name or source of an adapter
        name: String,
    },
    /// List this project's adapters
    List,
    /// Show an adapter's targets, grants, imports and interface version
    Inspect(inspect::Location),
    /// Start an adapter in Rust
    New {
        /// The folder to make; its name is the target's
        folder: PathBuf,
    },
    /// Sign an adapter with a minisign key
    Sign(sign::AdapterArgs),
    /// Run an adapter's fixtures through the sandbox
    Test {
        /// The built .wasm file
        file: PathBuf,

        #[command(flatten)]
        fixtures: fixtures::Args,
    },
}

pub fn run(context: &Context<'_>, command: Command) -> Result<Verdict> {
    match command {
        Command::Add(args) => manage::add(context, args),
        Command::Remove { name } => manage::remove(context, &name),
        Command::List => manage::list(context),
        Command::Inspect(location) => inspect::run(context, location),
        Command::New { folder } => fixtures::scaffold(context, &scaffold::ADAPTER, &folder),
        Command::Sign(args) => sign::adapter(context, args),
        Command::Test { file, fixtures } => {
            let (tools, file) = (context.tools_here()?, context.here.join(file));
            let location = inspect::Location {
                source: file.to_string_lossy().into(),
                reference: None,
                path: None,
            };
            let (targets, _) = location.load(context, &tools)?;
            let targets = targets.into_iter().map(|target| target.name).collect();
            fixtures::run(context, tools, &Subject::Adapter { file, targets }, fixtures)
        }
    }
}
