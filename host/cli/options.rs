//! The options that every command takes.

use std::path::PathBuf;

use clap::ColorChoice;
use clap::builder::FalseyValueParser;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// Run as if started in DIR
    #[arg(short = 'C', global = true, value_name = "DIR")]
    pub working_folder: Option<PathBuf>,

    /// Work on your home folder, for all projects
    #[arg(short, long, global = true)]
    pub global: bool,

    /// Work on your personal packs and targets in this project
    #[arg(long, global = true, conflicts_with = "global")]
    pub local: bool,

    /// Approve executable content and grants without asking
    #[arg(short, long, global = true)]
    pub yes: bool,

    /// Let this pack run its installers and scripts outside the sandbox
    #[arg(long, global = true, value_name = "PACK")]
    pub allow_native: Vec<String>,

    /// Show what would change, and change nothing
    #[arg(long, global = true)]
    pub dry_run: bool,

    /// Use only what was fetched or vendored before
    #[arg(long, global = true, env = "PACKBOX_OFFLINE", value_parser = FalseyValueParser::new())]
    pub offline: bool,

    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,

    /// Also list each file, each loss, and what guests print
    #[arg(short, long, global = true)]
    pub verbose: bool,

    /// Print only data, warnings and errors
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    pub quiet: bool,

    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}
