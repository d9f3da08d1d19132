use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use serde_json::json;

use crate::cli::context::Intent;
use crate::cli::{Context, Verdict};
use crate::item::{Item, kind_word};
use crate::lock::{Origin, Writer};
use crate::path::RelPath;
use crate::problem::problem;
use crate::project;
use crate::sync::{Inputs, Request};

#[derive(clap::Args)]
pub struct Args {
    /// A file or folder that Packbox wrote to
    path: PathBuf,
}

pub fn run(context: &Context<'_>, args: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Read)?;
    let real = project::real_path(&context.here.join(&args.path));
    let path = real.and_then(|real| RelPath::inside(workspace.project.root.path(), &real));
    let path =
        path.with_context(|| format!("{} is not inside the project", args.path.display()))?;
    let (inputs, prepared) =
        workspace.session().prepare(&Request::new(workspace.stored.manifest()?))?;
    let items: HashMap<String, &Item> =
        prepared.items.iter().map(|item| (item.id(), item)).collect();

    let claims = workspace.stored.lock.claims.iter().filter(|(unit, _)| {
        unit.path.is_within(path.as_str()) && !prepared.lock.yielded.contains_key(unit)
    });
    let claims: Vec<_> =
        claims.filter_map(|(unit, claims)| Some((unit, &claims.first()?.origin))).collect();
    if claims.is_empty() {
        let hint = "it is yours, or it has not been synced yet";
        return Err(problem(format!("Packbox owns nothing in {path}"), hint));
    }
    if context.options.json {
        let units = claims.iter().map(|(unit, origin)| {
            let from = origin.from.iter().map(|id| match items.get(id) {
                Some(item) => json!({ "pack": item.pack, "kind": kind_word(item.kind()), "name": item.name, "source": item.source }),
                None => json!({ "pack": id.split(':').next() }),
            });
            json!({ "path": unit.path, "unit": unit.to_string(), "from": from.collect::<Vec<_>>(), "by": origin.by })
        });
        context.ui.json(&json!({ "units": units.collect::<Vec<_>>() }))?;
        return Ok(Verdict::Success);
    }
    for (unit, origin) in claims {
        context.ui.data(&unit.to_string());
        explain(origin, &items, &inputs).for_each(|line| context.ui.data(&format!("  {line}")));
    }
    Ok(Verdict::Success)
}

fn explain(
    origin: &Origin,
    items: &HashMap<String, &Item>,
    inputs: &Inputs,
) -> impl Iterator<Item = String> {
    let from = origin.from.iter().map(|id| match items.get(id) {
        Some(item) => format!("from {}, in its file {}", item.label(), item.source),
        None => format!("from the pack {}", id.split(':').next().unwrap_or(id)),
    });
    let by = origin.by.iter().map(|writer| match writer {
        Writer::Target(name) => match inputs.catalog.get(name, "") {
            Ok(target) => format!("for {name}, by {}", target.adapter.label),
            Err(_) => format!("for {name}, by an adapter that is gone"),
        },
        Writer::Files => "as one of the pack's own files or lines".to_owned(),
        Writer::Script | Writer::Shell => "by the pack's script".to_owned(),
        Writer::Command => "by one of the pack's commands".to_owned(),
    });
    from.chain(by)
}
