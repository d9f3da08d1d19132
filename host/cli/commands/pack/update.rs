use anyhow::{Context as _, Result, ensure};
use serde_json::json;

use crate::cli::{Context, Verdict};
use crate::registry::{Examined, Registered, Registry};
use crate::sync::Tools;

#[derive(clap::Args)]
pub struct Args {
    /// A name from `packbox pack list`; by default, all of them
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Changes nothing: each project approves a pack's content for itself
    #[arg(long)]
    trust_all: bool,
}

/// One pack's failure does not keep the others from their turn.
pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let Context { ui, options, user, .. } = context;
    let (registry, tools) = (Registry::read(user)?, context.tools_here()?);
    let packs: Vec<&Registered> = match args.names.as_slice() {
        [] => registry.packs().iter().collect(),
        names => names.iter().map(|name| registry.get(name)).collect::<Result<_>>()?,
    };
    let (mut moved, mut failed) = (Vec::new(), Vec::new());
    for pack in packs {
        let (name, Some(old)) = (&pack.name, &pack.commit) else { continue };
        match newest(&tools, pack) {
            Ok(new) if new == *old => {}
            Ok(new) => {
                ui.status(&format!("{name}: {old:.12} -> {new:.12}"));
                moved.push(Registered { commit: Some(new), ..pack.clone() });
            }
            Err(error) => {
                if !options.json {
                    ui.error(&error);
                }
                failed.push(json!({ "name": name, "message": format!("{error:#}") }));
            }
        }
    }
    let applies = !moved.is_empty() && !options.dry_run;
    if applies {
        Registry::change(user, |registry| {
            moved.iter().for_each(|pack| registry.put(pack.clone()));
            Ok(())
        })?;
        ui.status(
            "Projects keep their pins until `packbox update`, or `packbox update --all-projects`.",
        );
    } else if moved.is_empty() && failed.is_empty() {
        ui.status("Up to date.");
    }
    if options.json {
        ui.json(&json!({ "applied": applies, "updated": moved, "failed": failed }))?;
    }
    Ok(Verdict::failing_if(!failed.is_empty()))
}

/// The newest commit, if the pack there loads and is still the same pack.
fn newest(tools: &Tools, registered: &Registered) -> Result<String> {
    let examine = || {
        let Examined { pack, commit, .. } =
            Examined::fetch(tools, &registered.source(&tools.user)?, None)?;
        ensure!(pack.name == registered.name, "it is now called {}; register it again", pack.name);
        commit.context("it is no longer a git source")
    };
    examine().with_context(|| format!("pack {}", registered.name))
}
