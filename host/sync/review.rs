//! What a person should see before new content is installed.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{Inputs, Prepared, Request, Session, Update};
use crate::load::Pack;
use crate::path::RelPath;
use crate::source::{Tree, TreeFile};
use crate::vet::{self, Finding};

#[derive(Default)]
pub struct Review {
    pub findings: Vec<Finding>,
    pub changes: Vec<PackChange>,
}

/// A file that differs between a pack's former pin and its new one.
pub struct PackChange {
    pub pack: String,
    pub path: RelPath,
    pub before: Option<TreeFile>,
    pub after: Option<TreeFile>,
}

/// A sync of what the lock has already looks at nothing, and so costs nothing.
pub fn review(
    session: Session<'_>,
    request: &Request,
    inputs: &Inputs,
    prepared: &Prepared,
) -> Result<Review> {
    let mut review = Review::default();
    for pack in inputs.packs.iter().filter(|pack| is_news(session, request, prepared, pack)) {
        review.findings.extend(vet::pack(pack, &prepared.items)?);
    }
    for (pack, (before, after)) in &inputs.revisions {
        review.changes.extend(differences(pack, before, after)?);
    }
    review.findings.sort();
    Ok(review)
}

fn is_news(
    Session { stored, .. }: Session<'_>,
    request: &Request,
    prepared: &Prepared,
    pack: &Pack,
) -> bool {
    let Some(entry) = pack.entry.and_then(|index| request.manifest.packs.get(index)) else {
        return false;
    };
    let Some(pin) = prepared.lock.packs.iter().find(|pin| pin.name == pack.name) else {
        return false;
    };
    // A folder has no digest to tell by.
    let may_have_changed = pin.digest.is_none()
        && match &request.update {
            Update::Nothing => false,
            Update::Named(names) => names.contains(&pin.name),
            Update::Everything => true,
        };
    may_have_changed
        || !stored.lock.packs.contains(pin)
        || stored.manifest.as_ref().is_none_or(|manifest| !manifest.packs.contains(entry))
        || prepared.pending.iter().any(|approval| approval.of == format!("pack {}", pack.name))
}

fn differences(pack: &str, before: &Tree, after: &Tree) -> Result<Vec<PackChange>> {
    let mark = |file: Option<&TreeFile>| {
        file.map(|it| anyhow::Ok((it.digest()?, it.executable))).transpose()
    };
    let mut changes = Vec::new();
    for path in BTreeSet::from_iter(before.paths().chain(after.paths())) {
        let (before, after) = (before.files.get(path), after.files.get(path));
        if mark(before)? != mark(after)? {
            let (pack, path) = (pack.to_owned(), path.clone());
            changes.push(PackChange { pack, path, before: before.cloned(), after: after.cloned() });
        }
    }
    Ok(changes)
}
