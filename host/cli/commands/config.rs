use anyhow::Result;
use serde_json::{Map, json};

use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::config::{Config, Revision};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show every setting
    List,
    /// Print one setting
    Get {
        /// A key from `packbox config list`
        key: String,
    },
    /// Change one setting
    Set {
        /// A key from `packbox config list`
        key: String,
        /// `true`, `false` or a number
        value: String,
    },
}

pub fn run(context: &Context<'_>, command: Command) -> Result<Verdict> {
    let Context { ui, options, user, .. } = context;
    match command {
        Command::List if options.json => {
            ui.json(&Map::from_iter(Config::read(user)?.settings()?))?;
        }
        Command::List => {
            let settings = Config::read(user)?.settings()?.into_iter();
            let rows =
                settings.zip(Config::default().settings()?).map(|((key, now), (_, usual))| {
                    let note =
                        if now == usual { String::new() } else { format!("default {usual}") };
                    vec![key, now.to_string(), note]
                });
            ui.table(Stream::Data, &rows.collect::<Vec<_>>());
        }
        Command::Get { key } => match Config::read(user)?.get(&key)? {
            value if options.json => ui.json(&json!({ key: value }))?,
            value => ui.data(&value.to_string()),
        },
        Command::Set { key, value } => {
            let revision = Revision::new(user, &key, &value)?;
            if !options.dry_run {
                revision.save()?;
            }
            let (value, file) = (revision.value, Config::path(user));
            if options.json {
                ui.json(&json!({ key: value }))?;
            } else {
                let verb = if options.dry_run { "Would set" } else { "Set" };
                ui.status(&format!("{verb} {key} to {value} in {}.", file.display()));
            }
        }
    }
    Ok(Verdict::Success)
}
