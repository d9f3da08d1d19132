//! Which packs mcs has here, at which commits, and their entries in the manifest.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::records::{Artifacts, BOOTSTRAP, Known, REGISTRY, Records};
use crate::interface::items::Scope;
use crate::load::{Pack, is_secret_name};
use crate::manifest::{Manifest, PackEntry};
use crate::problem::{Notice, problem};
use crate::registry::Examined;
use crate::source::{Address, Source};
use crate::sync::{Entry, Session, pack_names};
use crate::techpack::placeholders::{BUILT_IN, Values};
use crate::techpack::{Component, Prompt, PromptKind};

pub struct Adopted {
    /// As mcs had it, with all of its components.
    pub pack: Pack,
    /// None if mcs has not installed it in this checkout.
    pub artifacts: Option<Artifacts>,
    /// Those of all of its placeholders.
    keys: BTreeSet<String>,
    /// Its `values` are still those of `mcs.yaml`, secrets included.
    entry: PackEntry,
}

impl Adopted {
    /// What mcs installed, and what it says about that.
    pub fn components(&self) -> impl Iterator<Item = (&Component, &Artifacts)> {
        let components = self.pack.techpack.components.iter();
        let chosen = components.filter(|it| it.is_required || !self.entry.exclude.contains(&it.id));
        chosen.filter_map(|component| Some((component, self.artifacts.as_ref()?)))
    }

    fn prompt(&self, key: &str) -> Option<&Prompt> {
        self.pack.techpack.prompts.iter().find(|prompt| prompt.key == key)
    }
}

/// The packs of the state, or without one those of the lock, and then the rest of `mcs.yaml`.
pub fn find(
    session: Session<'_>,
    records: &Records,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Adopted>> {
    let Records { state, lock, bootstrap, folder, .. } = records;
    let (home, is_global) = (&session.tools.user.home, session.project.scope == Scope::Global);
    let mut packs = Vec::new();
    let mut unknown = Vec::new();
    let locked = lock.packs.iter().map(|pack| &pack.identifier);
    let locked = locked.filter(|_| state.configured_packs.is_empty());
    for name in state.configured_packs.iter().chain(locked) {
        match known(records, name) {
            Some((Known { reference, .. }, pinned)) => {
                let entry = entry(session, pinned.address(), reference, folder);
                let fetched = entry.and_then(|entry| fetch(session, entry, pinned.commit()));
                packs.push(fetched.with_context(|| format!("mcs's pack {name}"))?);
            }
            None => unknown.push(name),
        }
    }
    for requested in bootstrap.packs(is_global) {
        let entry = entry(session, &requested.source, &requested.reference, folder);
        let entry = PackEntry { values: requested.values.clone(), ..entry.context(BOOTSTRAP)? };
        let source = entry.source(session)?;
        let is_same = |pack: &&mut Adopted| {
            pack.entry.source(session).is_ok_and(|other| other.is_same_place(&source))
        };
        if let Some(pack) = packs.iter_mut().find(is_same) {
            pack.entry.values = entry.values;
            continue;
        }
        let is_pinned = |known: &&Known| {
            let there = Source::parse(known.address(), None, None, folder, home);
            known.reference == source.reference && there.is_ok_and(|it| it.is_same_place(&source))
        };
        let commit = records.registry.iter().find(is_pinned).and_then(Known::commit);
        let pack = fetch(session, entry, commit);
        let pack = pack.with_context(|| format!("{BOOTSTRAP}: pack {}", requested.source))?;
        match packs.iter_mut().find(|other| other.pack.name == pack.pack.name) {
            Some(other) => other.entry.values = pack.entry.values,
            None => packs.push(pack),
        }
    }
    if let Some(name) = unknown.iter().find(|name| packs.iter().all(|it| it.pack.name != ***name)) {
        return Err(problem(
            format!("mcs installed the pack {name} here, and ~/{REGISTRY} does not say from where"),
            format!("list its source under `packs` in {BOOTSTRAP}, as `- source: OWNER/REPO`"),
        ));
    }
    if !is_global && bootstrap.packs(true).next().is_some() {
        let notice = Notice::warning(format!("the global packs in {BOOTSTRAP} are left out"));
        notices.push(notice.hint("run `packbox import --global` in this folder"));
    }
    ensure!(!packs.is_empty(), "mcs has no packs in this scope");

    for Adopted { pack, artifacts, entry, .. } in &mut packs {
        *artifacts = state.pack_artifacts.get(&pack.name).cloned();
        let prefix = format!("{}.", pack.name);
        let excluded = state.excluded_components.get(&pack.name).into_iter().flatten();
        let excluded = excluded.map(|id| id.strip_prefix(&prefix).unwrap_or(id).to_owned());
        let is_component = |id: &String| pack.techpack.components.iter().any(|it| it.id == *id);
        entry.exclude = excluded.filter(is_component).collect();
    }
    Ok(packs)
}

/// The entry that has a pack's `ref`, and the one that has its commit.
///
/// The registry's commit moves with `mcs pack update`, for all projects, while the lock's stays.
/// But a lock may be left over from an older mcs, and then it is the lock that is behind.
fn known<'a>(records: &'a Records, name: &str) -> Option<(&'a Known, &'a Known)> {
    let Records { state, registry, lock, .. } = records;
    let [registered, locked] =
        [registry, &lock.packs].map(|packs| packs.iter().find(|pack| pack.identifier == name));
    let is_lock_current = state.mcs_version.is_none() || state.mcs_version == lock.mcs_version;
    let pinned = if is_lock_current { locked.or(registered) } else { registered.or(locked) }?;
    let pinned = registered.filter(|_| pinned.commit().is_none()).unwrap_or(pinned);
    Some((registered.filter(|it| it.source == pinned.source).unwrap_or(pinned), pinned))
}

/// A folder is named so that it means the same from the manifest's.
fn entry(
    session: Session<'_>,
    typed: &str,
    reference: &Option<String>,
    folder: &Path,
) -> Result<PackEntry> {
    let control = session.project.control.path();
    let source = match Address::parse(typed, folder, &session.tools.user.home)? {
        Address::Local(path) if folder != control || Path::new(typed).is_absolute() => {
            let real = path.canonicalize().with_context(|| format!("cannot open {typed}"))?;
            let inside = real.strip_prefix(control).map(|rest| Path::new(".").join(rest));
            inside.as_ref().unwrap_or(&real).to_string_lossy().into_owned()
        }
        _ => typed.to_owned(),
    };
    Ok(PackEntry { source, reference: reference.clone(), ..PackEntry::default() })
}

/// The plan that follows pins the same commit.
fn fetch(session: Session<'_>, entry: PackEntry, commit: Option<&str>) -> Result<Adopted> {
    let is_id =
        |commit: &str| commit.len() >= 40 && commit.bytes().all(|it| it.is_ascii_hexdigit());
    ensure!(commit.is_none_or(is_id), "its `commitSHA` is not a commit");
    let Examined { pack, keys, .. } =
        Examined::fetch(session.tools, &entry.source(session)?, commit)?;
    Ok(Adopted { pack, artifacts: None, keys, entry })
}

/// Adds the packs that the manifest lacks. An entry that a teammate made stays as it is.
pub fn enter(
    session: Session<'_>,
    packs: &[Adopted],
    resolved: &Values,
    manifest: &mut Manifest,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    let mut present = pack_names(session, &manifest.packs);
    let team = session.stored.team.iter().flat_map(|team| &team.lock.packs);
    present.extend(team.map(|pin| pin.name.clone()));
    for adopted @ Adopted { pack, entry, .. } in packs {
        let mut values = entry.values.clone();
        values.extend(resolved.clone());
        values.retain(|key, value| is_answer(packs, adopted, key, value));
        for (key, _) in values.extract_if(.., |key, _| is_secret(packs, key)) {
            let notice =
                Notice::warning(format!("{key} is a secret, so its value is not imported"));
            notices.push(notice.hint(format!("set {key} where you start your coding tool")));
        }
        let entry = PackEntry { values, ..entry.clone() };
        match present.iter().position(|name| *name == pack.name) {
            None => manifest.add_pack(&entry)?,
            Some(index) => notices.extend(differences(pack, &entry, manifest.packs.get(index))),
        }
    }
    Ok(())
}

/// Packs share their values in mcs, and it stores those that it works out itself as well.
fn is_answer(all: &[Adopted], adopted: &Adopted, key: &str, value: &str) -> bool {
    match adopted.prompt(key) {
        _ if BUILT_IN.contains(&key) => false,
        Some(prompt) => prompt.kind != PromptKind::Script && prompt.accepts(value),
        // mcs also asks for a placeholder that no pack has a prompt for.
        None => adopted.keys.contains(key) && all.iter().all(|other| other.prompt(key).is_none()),
    }
}

fn is_secret(all: &[Adopted], key: &str) -> bool {
    let is_asked = all.iter().any(|adopted| adopted.prompt(key).is_some());
    all.iter().any(|it| it.pack.secret_keys.contains(key)) || (!is_asked && is_secret_name(key))
}

fn differences(pack: &Pack, yours: &PackEntry, present: Option<&PackEntry>) -> Option<Notice> {
    let present = present?;
    let values = yours.values.iter().filter(|(key, value)| present.values.get(*key) != Some(value));
    let excluded = yours.exclude.iter().filter(|id| !present.exclude.contains(id));
    let names: Vec<&str> = values.map(|(key, _)| key).chain(excluded).map(String::as_str).collect();
    let message = format!(
        "the manifest has {} already, and your choices for {} are not put in",
        pack.name,
        names.join(", ")
    );
    (!names.is_empty()).then(|| Notice::warning(message))
}
