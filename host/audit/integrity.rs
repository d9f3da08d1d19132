//! Compares the store and the generated files with the lock.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::Result;

use crate::doctor::damaged_packs;
use crate::lock::{self, Lock, Slot};
use crate::plan::{Outcome, Status};
use crate::project::{Kind, Role, Tracking};
use crate::source::VENDORED;
use crate::sync::{Prepared, Session};
use crate::vet::{self, Finding, Reader, Rule};

pub fn of_store(session: Session<'_>) -> Result<Vec<Finding>> {
    let store = &session.tools.fetcher.store;
    let adapters = session.stored.lock.adapters.iter();
    let adapters = adapters.filter(|pin| {
        [pin.digest, pin.signature].into_iter().flatten().any(|it| store.has_damaged_blob(it))
    });
    let names =
        damaged_packs(session, false)?.into_iter().chain(adapters.map(|pin| pin.name.clone()));
    let stored = names.map(|name| {
        Finding::error(
            Rule::DamagedStore,
            format!("the stored copy of {name} is not what the lock pins"),
        )
    });
    let vendored = session.project.vendored()?;
    let copies = vendored.damaged().map(|path| {
        Finding::error(Rule::DamagedStore, "it is not what its name says")
            .in_file(format!("{VENDORED}/{path}"))
    });
    Ok(stored.chain(copies).collect())
}

pub fn of_output(session: Session<'_>, prepared: &Prepared) -> Result<Vec<Finding>> {
    let missing = prepared.with_status(Status::Created).map(|outcome| &outcome.unit.path);
    let ignored = Tracking::of(&session.project.root, missing)?.ignored;
    let mut findings = Vec::new();
    for Outcome { unit, status, .. } in &prepared.outcomes {
        let (is_serious, state) = match status {
            _ if matches!(unit.slot, Slot::Seed | Slot::SeedFolder) => continue,
            // A team that does not commit its output has none in a new checkout.
            Status::Created
                if ignored.contains(&unit.path)
                    && session.project.root.kind(&unit.path)? == Kind::Missing =>
            {
                (session.project.was_synced_before(), "is missing")
            }
            Status::Created => (true, "is missing"),
            Status::Edited | Status::Merged | Status::Conflict | Status::Overwritten => {
                (true, "was changed since Packbox wrote it")
            }
            Status::Updated => (true, "is not what its source gives"),
            Status::Removed => (true, "comes from no pack any more"),
            Status::Blocked => (false, "is not Packbox's, and keeps a pack's version out"),
            Status::Current | Status::Shared | Status::Released => continue,
        };
        let subject = if unit.slot.is_whole() { "it".to_owned() } else { unit.to_string() };
        if is_serious || *status != Status::Created {
            findings.push(
                Finding::serious_if(is_serious, Rule::Drift, format!("{subject} {state}"))
                    .in_file(&unit.path),
            );
        }
    }
    let unapproved = BTreeSet::from_iter(prepared.pending.iter().map(|approval| &approval.of));
    findings.extend(unapproved.into_iter().map(|of| {
        Finding::error(Rule::Drift, format!("the {of} has content that nobody has approved"))
            .in_file(lock::FILE)
    }));
    if findings.iter().all(|finding| finding.severity != vet::Severity::Error) {
        let stale =
            prepared.changes.files.iter().filter(|it| matches!(it.role, Role::Lock | Role::Source));
        findings
            .extend(stale.map(|it| {
                Finding::error(Rule::Drift, "it is out of date").in_file(&it.place.path)
            }));
    }
    Ok(findings)
}

/// A script or an adapter can put text there that no pack has. `known` is what the packs do have.
pub fn hidden_in_output(session: Session<'_>, lock: &Lock, known: &[Finding]) -> Vec<Finding> {
    let known: HashSet<_> =
        known.iter().map(|it| (it.pack.as_deref(), it.message.as_str())).collect();
    let mut packs_by_path = BTreeMap::<_, BTreeSet<&str>>::new();
    for (unit, claims) in lock.claims.iter().filter(|(unit, _)| unit.slot != Slot::SeedFolder) {
        packs_by_path
            .entry(&unit.path)
            .or_default()
            .extend(claims.iter().flat_map(|it| it.origin.packs()));
    }
    let mut findings = Vec::new();
    for (path, packs) in packs_by_path {
        let bytes = session.project.root.read(path).ok().flatten().unwrap_or_default();
        let is_new =
            |it: &Finding| !packs.iter().any(|pack| known.contains(&(Some(pack), &it.message)));
        let found = vet::file(path.as_str(), &bytes, Reader::Model).into_iter();
        findings.extend(found.filter(|it| it.rule == Rule::HiddenUnicode && is_new(it)));
    }
    findings
}
