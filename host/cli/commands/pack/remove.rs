use anyhow::Result;

use super::usage::Usage;
use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::problem::problem;
use crate::registry::Registry;
use crate::source::Source;
use crate::sync::{Entry, Request};
use crate::text::counted;

#[derive(clap::Args)]
pub struct Args {
    /// A name from `packbox pack list`
    #[arg(conflicts_with_all = ["global", "local", "json"])]
    name: String,

    /// Remove it without asking
    #[arg(short, long)]
    force: bool,
}

pub fn run(context: &Context<'_>, Args { name, force }: Args) -> Result<Verdict> {
    let Context { ui, options, user, .. } = context;
    let source = Registry::read(user)?.get(&name)?.source(user)?;
    let users = Usage::survey(context, &context.tools_here()?)?.of(&source);
    if !users.is_empty() {
        if !(force || options.yes || options.dry_run) {
            let places = counted(users.len(), "place");
            ui.status(&format!("{name} is installed in:"));
            users.iter().for_each(|place| ui.status(&format!("  {place}")));
            ui.require_terminal(&format!("this removes {name} from {places}"), "pass `--force`")?;
            ui.confirm(&format!("Remove {name} from {places}?"))?;
        }
        if context.in_each(&users, |context| uninstall(context, &name, &source)) != Verdict::Success
        {
            let message = format!("{name} stays registered, as not every project is done");
            return Err(problem(message, "mend what is reported above, and run this again"));
        }
    }
    if options.dry_run {
        ui.status(&format!("Would unregister {name}."));
        return Ok(Verdict::Success);
    }
    Registry::change(user, |registry| {
        registry.remove(&name);
        Ok(())
    })?;
    ui.status(&format!("Unregistered {name}."));
    Ok(Verdict::Success)
}

fn uninstall(context: &Context<'_>, name: &str, source: &Source) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let mut manifest = workspace.stored.manifest()?;
    for index in (0..manifest.packs.len()).rev() {
        if manifest.packs[index].source(workspace.session())?.is_same_place(source) {
            manifest.remove_pack(index)?;
        }
    }
    context.sync(&workspace, &format!("pack remove {name}"), Request::new(manifest))
}
