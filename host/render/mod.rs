//! Resolve, render and check: from the items of all packs to the units that should exist.

mod check;
pub mod executable;
mod live;
mod names;
mod wanted;

use std::collections::BTreeMap;

use anyhow::{Context, Result};

pub use check::{Author, Collector, Revision, leads_out};
pub use live::LiveFiles;
pub use names::{qualified, resolve};
pub use wanted::{Body, Want, Wanted, element_id};

use crate::catalog::{Target, scope_word};
use crate::interface::items::Scope;
use crate::interface::renderer::Request;
use crate::item::Item;
use crate::load::Pack;
use crate::lock::Writer;
use crate::problem::{Level, Notice};
use crate::sandbox::{Sandbox, View};

/// Asks the adapter of `target` for the files that carry `items`.
pub fn render(
    sandbox: &Sandbox,
    collector: &mut Collector<'_>,
    target: &Target,
    peers: Vec<String>,
    packs: &[Pack],
    items: &[Item],
    extras: &serde_json::Value,
) -> Result<()> {
    let (name, scope): (&String, Scope) = (&target.name, collector.project.scope);
    let layout = target.layout(scope);
    let layout = layout.with_context(|| format!("`{name}` has no {} scope", scope_word(scope)))?;
    let items = items.iter().filter(|item| item.is_for(name));
    let (items, dropped): (Vec<&Item>, Vec<&Item>) =
        items.partition(|item| target.kinds.contains(&item.kind()));
    collector.notices.extend(dropped.into_iter().map(|item| Notice {
        level: if item.is_restriction() { Level::Warning } else { Level::Loss },
        target: Some(name.clone()),
        message: format!("{}: {} has nothing of the kind", item.label(), target.title),
        hint: None,
    }));

    let packs = packs.iter().filter(|pack| items.iter().any(|item| item.pack == pack.name));
    let packs: BTreeMap<_, _> = packs.map(|pack| (pack.name.clone(), pack.tree.clone())).collect();
    let view =
        View { project: Some((collector.project.root.clone(), layout.grant.clone())), packs };
    let request = Request {
        target: name.clone(),
        scope: layout.scope,
        peers,
        items: items.iter().map(|item| item.for_guest(name)).collect(),
        extras: extras.to_string(),
    };
    let rendering = target.adapter.render(sandbox, view.clone(), &request)?;
    let always_on = extra(&rendering.extras, "always-on-bytes").as_u64();
    collector.always_on.extend(always_on.map(|bytes| (name.clone(), bytes)));
    let author = Author {
        label: &target.adapter.label,
        writer: Writer::Target(name.clone()),
        pack: None,
        third_party: target.community.as_ref().map(|name| format!("adapter {name}")),
        grant: &layout.grant,
        packs: &view.packs,
        items: &items,
    };
    collector.take(&author, rendering.edits, rendering.notes)
}

/// One key of a guest's `extras`. Null if it is not there.
pub fn extra(extras: &str, key: &str) -> serde_json::Value {
    let keys = serde_json::from_str::<serde_json::Map<_, _>>(extras);
    keys.ok().and_then(|mut keys| keys.remove(key)).unwrap_or_default()
}
