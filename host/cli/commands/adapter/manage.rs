use anyhow::Result;
use serde_json::json;

use super::inspect::Location;
use crate::catalog::Catalog;
use crate::cli::commands::sign::Proof;
use crate::cli::context::Intent;
use crate::cli::ui::Stream;
use crate::cli::{Context, Verdict};
use crate::manifest::{AdapterEntry, Manifest};
use crate::sync::{Entry, Inputs, Request, Update, find_adapter};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    location: Location,

    #[command(flatten)]
    proof: Proof,

    /// Let it take over this built-in target
    #[arg(long = "replace", value_name = "TARGET")]
    replaces: Vec<String>,
}

pub fn add(context: &Context<'_>, Args { location, proof, replaces }: Args) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let source = context.source_for_manifest(&workspace.project, &location.source)?;
    let label = format!("adapter add {source}");
    let mut entry = AdapterEntry {
        source,
        reference: location.reference,
        path: location.path,
        sha256: proof.sha256,
        signer: proof.signer(context)?,
        replaces,
    };
    let mut manifest = workspace
        .stored
        .manifest
        .clone()
        .map_or_else(|| Manifest::empty(workspace.project.files().manifest), Ok)?;
    match manifest
        .adapters
        .iter()
        .position(|other| (&other.source, &other.path) == (&entry.source, &entry.path))
    {
        Some(index) => {
            let before = manifest.adapters[index].clone();
            entry.reference = entry.reference.or(before.reference);
            entry.sha256 = entry.sha256.or(before.sha256);
            entry.signer = entry.signer.or(before.signer);
            entry.replaces.retain(|target| !before.replaces.contains(target));
            entry.replaces.splice(..0, before.replaces);
            manifest.replace_adapter(index, &entry)?;
        }
        None => manifest.add_adapter(&entry)?,
    }
    // Adding it again takes what is there now.
    let request = entry.source(workspace.session())?.request();
    let pinned = workspace.stored.lock.adapters.iter().filter(|pin| pin.request == request);
    let update = Update::Named(pinned.map(|pin| pin.name.clone()).collect());
    let inputs = Inputs::adapters(workspace.session(), &manifest, &update)?;
    for pin in inputs.pins.adapters.iter().filter(|pin| pin.request == request) {
        let offered = inputs.catalog.offered_by(&pin.name);
        let mut usable = offered.filter(|target| target.layout(workspace.project.scope).is_some());
        usable.try_for_each(|target| manifest.add_target(&target.name))?;
    }
    context.sync(&workspace, &label, Request { update, ..Request::new(manifest) })
}

pub fn remove(context: &Context<'_>, asked: &str) -> Result<Verdict> {
    let workspace = context.open(Intent::Change)?;
    let mut manifest = workspace.stored.manifest()?;
    let (index, name) = find_adapter(workspace.session(), &manifest, asked)?;
    // An adapter that no longer loads can still be removed, and has at least the target of its name.
    let offered = match Inputs::catalog(workspace.session(), &manifest) {
        Ok(catalog) => catalog.offered_by(&name).map(|target| target.name.clone()).collect(),
        Err(_) => vec![name.clone()],
    };
    manifest.remove_adapter(index)?;
    let built_in = Catalog::built_in(&workspace.tools.sandbox)?;
    for target in offered.iter().filter(|target| built_in.get(target, "").is_err()) {
        manifest.remove_target(target)?;
    }
    context.sync(&workspace, &format!("adapter remove {name}"), Request::new(manifest))
}

pub fn list(context: &Context<'_>) -> Result<Verdict> {
    let workspace = context.open(Intent::Read)?;
    let manifest = workspace.stored.manifest()?;
    let inputs = Inputs::adapters(workspace.session(), &manifest, &Update::Nothing)?;
    let (mut rows, mut adapters) = (Vec::new(), Vec::new());
    for entry in &manifest.adapters {
        let request = entry.source(workspace.session())?.request();
        for pin in inputs.pins.adapters.iter().filter(|pin| pin.request == request) {
            let targets: Vec<&str> =
                inputs.catalog.offered_by(&pin.name).map(|target| &*target.name).collect();
            let digest = pin.digest.map(|digest| digest.short()).unwrap_or_default();
            rows.push(vec![pin.name.clone(), entry.source.clone(), digest, targets.join(", ")]);
            adapters.push(json!({ "name": pin.name, "source": entry.source, "sha256": pin.digest, "targets": targets }));
        }
    }
    match (context.options.json, rows.is_empty()) {
        (true, _) => context.ui.json(&json!({ "adapters": adapters }))?,
        (_, true) => context
            .ui
            .status("This project has only the built-in adapter; see `packbox target list`."),
        (_, false) => context.ui.table(Stream::Data, &rows),
    }
    Ok(Verdict::Success)
}
