use anyhow::Result;
use serde_json::json;

use crate::catalog::Catalog;
use crate::cli::context::Intent;
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::item::kind_word;
use crate::problem::{problem, suggest};
use crate::sync::{Inputs, Request};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Install the packs into more tools
    Add {
        /// A name from `packbox target list`
        #[arg(required = true, value_name = "NAME", value_delimiter = ',')]
        names: Vec<String>,
    },
    /// Remove what was installed for some tools
    Remove {
        /// A name from `packbox target list`
        #[arg(required = true, value_name = "NAME", value_delimiter = ',')]
        names: Vec<String>,
    },
    /// List the tools that Packbox knows
    List,
}

pub fn run(context: &Context<'_>, command: Command) -> Result<Verdict> {
    let (verb, names) = match &command {
        Command::Add { names } => ("add", names),
        Command::Remove { names } => ("remove", names),
        Command::List => return list(context),
    };
    let workspace = context.open(Intent::Change)?;
    let mut manifest = workspace.stored.manifest_or_first()?;
    for name in names {
        if matches!(command, Command::Add { .. }) {
            manifest.add_target(name)?;
        } else if manifest.targets.contains(name) {
            manifest.remove_target(name)?;
        } else {
            let hint = suggest(name, manifest.targets.iter().map(String::as_str));
            return Err(problem(format!("`{name}` is not a target of this project"), hint));
        }
    }
    context.sync(&workspace, &format!("target {verb} {}", names.join(" ")), Request::new(manifest))
}

fn list(context: &Context<'_>) -> Result<Verdict> {
    let has_project = context.options.global || crate::project::find_root(&context.here).is_some();
    let workspace = has_project.then(|| context.open(Intent::Read)).transpose()?;
    let manifest = workspace.as_ref().and_then(|workspace| workspace.stored.manifest.as_ref());
    let catalog = match workspace.as_ref().zip(manifest) {
        Some((workspace, manifest)) => Inputs::catalog(workspace.session(), manifest)?,
        None => Catalog::built_in(&context.tools_here()?.sandbox)?,
    };
    let is_active =
        |name: &String| manifest.is_some_and(|manifest| manifest.targets.contains(name));
    if context.options.json {
        let targets = catalog.targets().map(|target| {
            let kinds: Vec<&str> = target.kinds.iter().copied().map(kind_word).collect();
            let (name, title) = (&target.name, &target.title);
            json!({ "name": name, "title": title, "active": is_active(name), "adapter": target.community, "kinds": kinds })
        });
        context.ui.json(&json!({ "targets": targets.collect::<Vec<_>>() }))?;
        return Ok(Verdict::Success);
    }
    let rows = catalog.targets().map(|target| {
        let adapter = target
            .community
            .as_ref()
            .map_or("built in".to_owned(), |name| format!("adapter {name}"));
        let state = if is_active(&target.name) { "active" } else { "" };
        vec![target.name.clone(), target.title.clone(), adapter, state.to_owned()]
    });
    context.ui.table(Stream::Data, &rows.collect::<Vec<_>>());
    Ok(Verdict::Success)
}
