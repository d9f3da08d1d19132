mod add;
mod list;
mod remove;
mod update;
mod usage;
mod validate;

use std::path::PathBuf;

use anyhow::Result;

use super::{fixtures, sign};
use crate::authoring::scaffold;
use crate::authoring::trial::Subject;
use crate::cli::context::Workspace;
use crate::cli::{Context, Verdict};
use crate::manifest::PackEntry;
use crate::registry::{Registered, Registry};
use crate::source::{Fetcher, Source};
use crate::sync::Entry;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Register a pack on this machine, to choose from in any project
    Add(add::Args),
    /// List the registered packs, and where each is installed
    List,
    /// Fetch the newest content of registered packs, and change no project
    Update(update::Args),
    /// Remove a registered pack from every project, and then from the list
    Remove(remove::Args),
    /// Start a pack with a script in Rust
    New {
        /// The folder to make; its name is the pack's
        folder: PathBuf,
    },
    /// Check a pack's structure, and point out what looks wrong
    Validate(validate::Args),
    /// Sign the digest of a pack's files with a minisign key
    Sign(sign::PackArgs),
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
        Command::Add(args) => add::run(context, args),
        Command::List => list::run(context),
        Command::Update(args) => update::run(context, args),
        Command::Remove(args) => remove::run(context, args),
        Command::New { folder } => fixtures::scaffold(context, &scaffold::PACK, &folder),
        Command::Validate(args) => validate::run(context, args),
        Command::Sign(args) => sign::pack(context, args),
        Command::Test { folder, fixtures } => {
            let context = &context.clone().moved_to(&folder)?;
            fixtures::run(
                context,
                context.tools_here()?,
                &Subject::Pack(context.here.clone()),
                fixtures,
            )
        }
    }
}

/// The pack that `typed` names. A folder of that name outranks it, as it does `owner/repo`.
pub fn registered(context: &Context<'_>, typed: &str) -> Result<Option<Registered>> {
    if typed.contains(['/', ':']) || context.here.join(typed).exists() {
        return Ok(None);
    }
    Ok(Registry::read(&context.user)?.find(typed).cloned())
}

/// What `typed` names, for a command that reads a pack outside any manifest.
pub fn source(
    context: &Context<'_>,
    fetcher: &Fetcher,
    typed: &str,
    reference: Option<&str>,
    path: Option<&str>,
) -> Result<Source> {
    let Some(pack) = registered(context, typed)? else {
        return Source::parse(typed, reference, path, &context.here, &context.user.home);
    };
    if let Some(commit) = &pack.commit {
        fetcher.start_at(&pack.source(&context.user)?, commit);
    }
    let reference = reference.map(str::to_owned).or(pack.reference);
    let path = path.map(str::to_owned).or(pack.path);
    Registered { reference, path, ..pack }.source(&context.user)
}

/// A registered pack as an entry of the manifest. Without a pin, it starts at the registered commit.
pub fn entry_for(
    context: &Context<'_>,
    workspace: &Workspace,
    pack: &Registered,
) -> Result<PackEntry> {
    let entry = PackEntry {
        source: context.source_for_manifest(&workspace.project, &pack.source)?,
        reference: pack.reference.clone(),
        path: pack.path.clone(),
        ..PackEntry::default()
    };
    if let Some(commit) = &pack.commit {
        workspace.tools.fetcher.start_at(&entry.source(workspace.session())?, commit);
    }
    Ok(entry)
}
