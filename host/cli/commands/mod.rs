//! One file for each command: its arguments, whose comments are its help, and its `run`.

mod adapter;
mod add;
mod audit;
mod bundle;
mod check_updates;
mod cleanup;
mod completions;
mod config;
mod diff;
mod doctor;
mod export;
mod fixtures;
mod hook;
mod import;
mod init;
mod overriding;
mod pack;
mod remove;
mod reset;
mod run;
mod sbom;
mod scan;
mod sign;
mod status;
pub mod sync;
mod target;
mod undo;
mod update;
mod vendor;
mod watch;
mod why;

use anyhow::Result;

use super::{Context, Verdict};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Start using Packbox in this folder
    Init(init::Args),
    /// Take over the rules, skills and more that your tools have already
    Import(import::Args),
    /// Write what your tools have as a techpack, without its secrets
    Export(export::Args),
    /// Package a pack for people who do not use Packbox
    Bundle(bundle::Args),
    /// Add a pack and install it
    Add(add::Args),
    /// Remove packs and all that they installed
    Remove(remove::Args),
    /// Move packs and adapters to their newest content
    Update(update::Args),
    /// Say which packs have newer content, and change nothing
    CheckUpdates(check_updates::Args),
    /// Bring every tool's files in step with the packs
    Sync(sync::Args),
    /// Show the packs, the tools, and what is out of step
    Status,
    /// Show what a sync would change, line by line
    Diff,
    /// Say which pack, item and adapter a file comes from
    Why(why::Args),
    /// Look for problems, and say how to mend each
    Doctor(doctor::Args),
    /// Show the languages, frameworks and commands that this project uses
    Scan,
    /// List all that can run, and check the project against its lock and policy
    Audit(audit::Args),
    /// Print a CycloneDX bill of the packs, adapters and MCP packages
    Sbom(sbom::Args),
    /// Keep a copy of every source in the project, so that it needs no network
    Vendor(vendor::Args),
    /// Copy a pack's file into the project, to change it for good
    Override(overriding::Args),
    /// Reverse the last run; again for the one before
    Undo(undo::Args),
    /// Remove all that Packbox wrote, and keep the project's sources
    Reset(reset::Args),
    /// Delete old backups
    Cleanup(cleanup::Args),
    /// Run a command that a pack offers
    Run(run::Args),
    /// Run a hook for a coding tool; the generated settings call this
    Hook(hook::Args),
    /// Choose the tools to install into
    #[command(subcommand)]
    Target(target::Command),
    /// Use and write adapters for more tools
    #[command(subcommand)]
    Adapter(adapter::Command),
    /// Register packs on this machine, and write your own
    #[command(subcommand)]
    Pack(pack::Command),
    /// Show and change your own settings
    #[command(subcommand)]
    Config(config::Command),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub fn is_hook(&self) -> bool {
        matches!(self, Self::Hook(_) | Self::CheckUpdates(check_updates::Args { hook: true, .. }))
    }

    pub fn run(self, context: Context<'_>) -> Result<Verdict> {
        match self {
            Self::Init(args) => init::run(&context, args),
            Self::Import(args) => import::run(&context, args),
            Self::Export(args) => export::run(&context, args),
            Self::Bundle(args) => bundle::run(&context, args),
            Self::Add(args) => add::run(&context, args),
            Self::Remove(args) => remove::run(&context, args),
            Self::Update(args) => update::run(context, args),
            Self::CheckUpdates(args) => check_updates::run(context, args),
            Self::Sync(args) => sync::run(context, args),
            Self::Status => status::run(&context),
            Self::Diff => diff::run(&context),
            Self::Why(args) => why::run(&context, args),
            Self::Doctor(args) => doctor::run(&context, args),
            Self::Scan => scan::run(&context),
            Self::Audit(args) => audit::run(&context, args),
            Self::Sbom(args) => sbom::run(&context, args),
            Self::Vendor(args) => vendor::run(&context, args),
            Self::Override(args) => overriding::run(&context, args),
            Self::Undo(args) => undo::run(&context, args),
            Self::Reset(args) => reset::run(&context, args),
            Self::Cleanup(args) => cleanup::run(&context, args),
            Self::Run(args) => run::run(&context, args),
            Self::Hook(args) => hook::run(&context, args),
            Self::Target(command) => target::run(&context, command),
            Self::Adapter(command) => adapter::run(&context, command),
            Self::Pack(command) => pack::run(&context, command),
            Self::Config(command) => config::run(&context, command),
            Self::Completions(args) => completions::run(&context, args),
        }
    }
}
