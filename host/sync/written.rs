//! Which claims to believe. The lock is input like any other, and cannot widen a grant.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{Inputs, Session, Update};
use crate::grant::{Grant, is_secret};
use crate::load::FILES_FOLDER;
use crate::lock::{Claim, Claims, Lock, Made, Slot, Unit, Writer};
use crate::path::RelPath;
use crate::plan::Written;
use crate::problem::Notice;
use crate::project::{Kind, Links};
use crate::render::Wanted;

/// Returns what was written and is open to change, and the claims that stay as they are.
pub fn gather(
    session: Session<'_>,
    inputs: &Inputs,
    wanted: &Wanted,
    record: Option<&Lock>,
    notices: &mut Vec<Notice>,
) -> Result<(Written, Claims)> {
    let (root, lock) = (&session.project.root, &session.stored.lock);
    let mut links = Links::new(root);
    let mut grants = grants_of(session, inputs);
    let mut has_former_grants = false;
    let (mut claims, mut doubted) = (Claims::new(), BTreeSet::new());
    let recorded = record.into_iter().flat_map(|record| &record.claims).map(|claim| (claim, true));
    for ((recorded, marks), is_sealed) in
        recorded.chain(lock.claims.iter().map(|claim| (claim, false)))
    {
        // A folder may have become a link since, and then the claim follows it or is dropped.
        let Some(path) = links.follow(&recorded.path) else {
            doubted.insert(recorded.path.clone());
            continue;
        };
        let unit = Unit { path, slot: recorded.slot.clone() };
        let is_known = wanted.units.contains_key(&unit)
            || (unit == *recorded && (is_sealed || claims.contains_key(&unit)));
        if !is_known && !is_within_reach(session, &unit, marks, &grants) && !has_former_grants {
            grants.extend(former_grants(session));
            has_former_grants = true;
        }
        if is_known || (unit == *recorded && is_within_reach(session, &unit, marks, &grants)) {
            claims.entry(unit).or_default().extend(marks.iter().cloned());
        } else if unit.path.is_in_git_folder() || root.kind(&unit.path)? != Kind::Missing {
            doubted.insert(recorded.path.clone());
        }
    }
    notices.extend(doubted.into_iter().map(|path| {
        let notice = Notice::warning(format!(
            "{path} is left alone: the lock claims it, but no grant reaches it"
        ));
        notice.hint("delete it yourself if Packbox did write it")
    }));

    let is_installed = |pack: &str| inputs.packs.iter().any(|installed| installed.name == pack);
    let lasts = |unit: &Unit, claim: &Claim| {
        let is_seed = matches!(unit.slot, Slot::Seed | Slot::SeedFolder);
        let by = &claim.origin.by;
        (by.contains(&Writer::Command) || (is_seed && by.contains(&Writer::Script)))
            && claim.origin.packs().any(is_installed)
    };
    let retained = claims.extract_if(.., |unit, claims| {
        !wanted.units.contains_key(unit) && claims.iter().any(|claim| lasts(unit, claim))
    });
    // The lock's claim comes last, and is the newer one after a teammate has run the command.
    let retained =
        retained.map(|(unit, mut claims)| (unit, Vec::from_iter(claims.pop()))).collect();
    Ok((Written { claims, made: made(lock, record) }, retained))
}

fn is_within_reach(
    session: Session<'_>,
    unit: &Unit,
    claims: &[Claim],
    grants: &[(Writer, Grant)],
) -> bool {
    let path = &unit.path;
    if path.is_within(FILES_FOLDER) {
        return unit.slot == Slot::File && !path.is_in_git_folder();
    }
    let is_writer = |writer: &Writer| claims.iter().any(|claim| claim.origin.by.contains(writer));
    let is_granted =
        grants.iter().any(|(writer, grant)| is_writer(writer) && grant.write.matches(path));
    // Markers around a section vouch for it wherever a link has put it.
    let is_marked = matches!(unit.slot, Slot::Section { .. }) && !is_secret(path);
    session.project.root.check_reserved(path).is_ok() && (is_granted || is_marked)
}

fn grants_of(session: Session<'_>, inputs: &Inputs) -> Vec<(Writer, Grant)> {
    let of_targets = inputs.catalog.all_targets().filter_map(|target| {
        Some((
            Writer::Target(target.name.clone()),
            target.layout(session.project.scope)?.grant.clone(),
        ))
    });
    let of_scripts = inputs.packs.iter().filter_map(|pack| pack.script.as_ref()?.grant().ok());
    let of_scripts = of_scripts
        .flat_map(|grant| [Writer::Script, Writer::Command].map(|by| (by, grant.clone())));
    of_targets.chain(of_scripts).collect()
}

/// The grants under the stored manifest and lock, which cover what is being removed or updated.
fn former_grants(session: Session<'_>) -> Vec<(Writer, Grant)> {
    let manifest = session.stored.manifest.as_ref();
    let inputs = manifest
        .and_then(|manifest| Inputs::gather(session, manifest, &Update::Nothing, false).ok());
    inputs.map(|inputs| grants_of(session, &inputs)).unwrap_or_default()
}

/// This checkout's own account of a document holds, unless a pull has changed what is in it.
fn made(lock: &Lock, record: Option<&Lock>) -> Made {
    let mut made = lock.made.clone();
    let Some(record) = record else { return made };
    made.folders.extend(record.made.folders.iter().cloned());
    let units_in = |lock: &Lock, path: &RelPath| -> Vec<Unit> {
        let from = lock.claims.range(Unit { path: path.clone(), slot: Slot::File }..);
        from.map(|(unit, _)| unit.clone()).take_while(|unit| unit.path == *path).collect()
    };
    for (path, document) in &record.made.documents {
        if !made.documents.contains_key(path) || units_in(lock, path) == units_in(record, path) {
            made.documents.insert(path.clone(), document.clone());
        }
    }
    made
}
