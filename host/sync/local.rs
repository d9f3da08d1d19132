//! The local scope: one person's packs and targets, on top of the team's and out of git's sight.
//!
//! Everything is rendered together, so that each item still arrives once. What the team's own
//! sync writes is then taken out.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;
use serde_json::{Value, json};

use super::{Inputs, Session};
use crate::interface::items::Scope;
use crate::lock::{Lock, Origin, Writer};
use crate::manifest;
use crate::path::RelPath;
use crate::problem::Notice;
use crate::project::{Change, Tracking};
use crate::render::Collector;

/// The `team` of a request's extras, with which an adapter leaves the team's files as they are.
pub fn describe_team(session: Session<'_>, inputs: &Inputs) -> Result<Value> {
    let team = session.stored.team.as_deref();
    let targets = team.and_then(|team| team.manifest.as_ref()).map(|manifest| &manifest.targets);
    let packs = inputs.packs.iter().filter(|pack| pack.is_the_teams).map(|pack| &pack.name);
    let layouts = || inputs.active.iter().filter_map(|target| target.layout(Scope::Local));
    let is_readable = |path: &RelPath| layouts().any(|layout| layout.grant.may_read(path).is_ok());
    let files: BTreeSet<RelPath> = shared_files(session)?.into_iter().filter(is_readable).collect();
    Ok(json!({
        "targets": targets.cloned().unwrap_or_default(),
        "packs": Vec::from_iter(packs),
        "files": files,
    }))
}

fn shared_files(session: Session<'_>) -> Result<HashSet<RelPath>> {
    let tracked = Tracking::of(&session.project.root, std::iter::empty())?.tracked;
    let claimed = session.stored.team.iter().flat_map(|team| team.lock.claims.keys());
    Ok(tracked.into_iter().chain(claimed.map(|unit| unit.path.clone())).collect())
}

pub fn keep_personal(
    session: Session<'_>,
    inputs: &Inputs,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let team = session.stored.team.as_deref();
    let team_targets =
        team.and_then(|team| team.manifest.as_ref()).map_or(&[][..], |manifest| &manifest.targets);
    let is_own_pack =
        |name: &str| inputs.packs.iter().any(|pack| pack.name == name && !pack.is_the_teams);
    let is_own_target =
        |writer: &Writer| matches!(writer, Writer::Target(name) if !team_targets.contains(name));
    let is_personal =
        |origin: &Origin| origin.packs().any(is_own_pack) || origin.by.iter().any(is_own_target);

    let shared = shared_files(session)?;

    // A switch or an index comes with no item, and is needed where a personal item is.
    let units = &mut collector.wanted.units;
    let personal = units.values().filter(|want| is_personal(&want.origin));
    let busy: HashSet<Writer> = personal.flat_map(|want| want.origin.by.clone()).collect();
    let mut withheld = BTreeSet::new();
    units.retain(|unit, want| {
        let serves_items =
            want.origin.from.is_empty() && want.origin.by.iter().any(|by| busy.contains(by));
        let claims = team.and_then(|team| team.lock.claims.get(unit));
        let is_written = claims.is_some_and(|claims| {
            want.body.mark().is_ok_and(|mark| claims.iter().any(|it| it.mark == mark))
        });
        let is_needed = (is_personal(&want.origin) || serves_items) && !is_written;
        if is_needed && shared.contains(&unit.path) {
            withheld.insert(unit.to_string());
            return false;
        }
        is_needed
    });
    collector.notices.extend(withheld.into_iter().map(|unit| {
        let notice = Notice::warning(format!("{unit} is not written, since the team shares that file"));
        notice.hint("without `--local` it is added for everyone, and with `--global` for all of your projects")
    }));
    Ok(())
}

/// The change that hides from git the local manifest and the files that this scope made.
pub fn excludes(session: Session<'_>, inputs: &Inputs, lock: &Lock) -> Result<Option<Change>> {
    let Some(checkout) = &session.project.checkout else { return Ok(None) };
    let personal = inputs.packs.iter().filter(|pack| !pack.is_the_teams);
    let lines: Vec<&String> = personal.flat_map(|pack| &pack.gitignore).collect();
    checkout.exclude(&hidden_paths(lock), &lines)
}

pub fn hidden_paths(lock: &Lock) -> BTreeSet<RelPath> {
    let is_made =
        |path: &RelPath| lock.made.documents.get(path).is_some_and(|document| document.created);
    let units = lock.claims.keys().filter(|unit| unit.slot.is_whole() || is_made(&unit.path));
    units.map(|unit| unit.path.clone()).chain([RelPath::fixed(manifest::LOCAL_FILE)]).collect()
}
