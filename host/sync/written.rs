//! Which claims to believe. The lock is input like any other, and cannot widen a grant.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;

use super::accounts::{Accounts, Believed};
use super::{Inputs, Session, Update};
use crate::edit::KeyPath;
use crate::grant::{Grant, is_secret};
use crate::load::{CLAUDE_FOLDER, FILES_FOLDER};
use crate::lock::{Claim, Claims, Origin, Slot, Unit, Writer};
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
    accounts: &Accounts<'_>,
    notices: &mut Vec<Notice>,
) -> Result<(Written, Claims)> {
    let mut screen = Screen {
        session,
        wanted,
        links: Links::new(&session.project.root),
        grants: grants_of(session, inputs),
        has_former_grants: false,
        doubted: BTreeSet::new(),
    };
    let recorded = accounts.record.as_ref().map(|record| screen.admit(&record.claims, |_| true));
    let recorded = recorded.transpose()?.unwrap_or_default();
    let mut locked = screen.admit(&accounts.lock.claims, |unit| recorded.contains_key(unit))?;
    notices.extend(screen.doubted.into_iter().map(|path| {
        let notice = Notice::warning(format!(
            "{path} is left alone: the lock claims it, but no grant reaches it"
        ));
        notice.hint("delete it yourself if Packbox did write it")
    }));
    let Believed { mut claims, doubtful } = accounts.reconcile(recorded, &locked);

    let is_installed = |pack: &str| inputs.packs.iter().any(|installed| installed.name == pack);
    let lasts = |unit: &Unit, claim: &Claim| {
        let is_seed = matches!(unit.slot, Slot::Seed | Slot::SeedFolder);
        let by = &claim.origin.by;
        (by.contains(&Writer::Command)
            || (is_seed && (by.contains(&Writer::Script) || by.contains(&Writer::Shell))))
            && claim.origin.packs().any(is_installed)
    };
    let retained = claims.extract_if(.., |unit, claims| {
        !wanted.units.contains_key(unit) && claims.iter().any(|claim| lasts(unit, claim))
    });
    // The lock's claim is the newer one after a teammate has run the command.
    let retained = retained.map(|(unit, claims)| {
        let newest = locked.remove(&unit).unwrap_or(claims).pop();
        (unit, Vec::from_iter(newest))
    });
    let retained = retained.collect();
    follow_elements(&mut claims, wanted);
    let yielded = accounts.record.as_ref().unwrap_or(accounts.lock).yielded.clone();
    Ok((Written { claims, doubtful, yielded, made: accounts.made() }, retained))
}

struct Screen<'a> {
    session: Session<'a>,
    wanted: &'a Wanted,
    links: Links<'a>,
    grants: Vec<(Writer, Grant)>,
    has_former_grants: bool,
    doubted: BTreeSet<RelPath>,
}

impl Screen<'_> {
    /// The claims that are wanted, `is_sealed` in the record, or within their writer's grant.
    fn admit(&mut self, stated: &Claims, is_sealed: impl Fn(&Unit) -> bool) -> Result<Claims> {
        let mut admitted = Claims::new();
        for (named, claims) in stated {
            // A folder may have become a link since, and then the claim follows it or is dropped.
            let Some(path) = self.links.follow(&named.path) else {
                self.doubted.insert(named.path.clone());
                continue;
            };
            let unit = Unit { path, slot: named.slot.clone() };
            if self.wanted.units.contains_key(&unit)
                || (unit == *named && (is_sealed(&unit) || self.is_granted(&unit, claims)))
            {
                admitted.entry(unit).or_default().extend(claims.iter().cloned());
            } else if unit.path.is_in_git_folder()
                || self.session.project.root.kind(&unit.path)? != Kind::Missing
            {
                self.doubted.insert(named.path.clone());
            }
        }
        Ok(admitted)
    }

    fn is_granted(&mut self, unit: &Unit, claims: &[Claim]) -> bool {
        if !self.has_former_grants && !is_within_reach(self.session, unit, claims, &self.grants) {
            self.grants.extend(former_grants(self.session));
            self.has_former_grants = true;
        }
        is_within_reach(self.session, unit, claims, &self.grants)
    }
}

/// A hook whose command changes gets a new id. Its claim goes along, and so does any hand edit.
fn follow_elements(claims: &mut Claims, wanted: &Wanted) {
    type Place = (RelPath, KeyPath, BTreeSet<String>);
    let place = |unit: &Unit, origin: &Origin| match &unit.slot {
        Slot::Element { key, .. } if !origin.from.is_empty() => {
            Some((unit.path.clone(), key.clone(), origin.from.clone()))
        }
        _ => None,
    };
    let mut turnover: HashMap<Place, (Vec<Unit>, Vec<&Unit>)> = HashMap::new();
    for (unit, claims) in claims.iter().filter(|(unit, _)| !wanted.units.contains_key(unit)) {
        if let Some(place) = claims.first().and_then(|claim| place(unit, &claim.origin)) {
            turnover.entry(place).or_default().0.push(unit.clone());
        }
    }
    for (unit, want) in wanted.units.iter().filter(|(unit, _)| !claims.contains_key(unit)) {
        if let Some((_, new)) = place(unit, &want.origin).and_then(|it| turnover.get_mut(&it)) {
            new.push(unit);
        }
    }
    for (retired, new) in turnover.into_values() {
        if let ([retired], [new]) = (&retired[..], &new[..])
            && let Some(moved) = claims.remove(retired)
        {
            claims.insert((*new).clone(), moved);
        }
    }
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
    let is_marked = unit.slot.is_marked() && !is_secret(path);
    session.project.root.check_reserved(path).is_ok() && (is_granted || is_marked)
}

fn grants_of(session: Session<'_>, inputs: &Inputs) -> Vec<(Writer, Grant)> {
    let of_targets = inputs.catalog.all_targets().filter_map(|target| {
        Some((
            Writer::Target(target.name.clone()),
            target.layout(session.project.scope)?.grant.clone(),
        ))
    });
    let of_scripts =
        inputs.packs.iter().filter_map(|pack| pack.techpack.script.as_ref()?.grant().ok());
    let of_scripts = of_scripts
        .flat_map(|grant| [Writer::Script, Writer::Command].map(|by| (by, grant.clone())));
    let has_shell = inputs.packs.iter().any(|pack| pack.techpack.configure_script().is_some());
    let of_shell =
        Grant::to_write_anywhere().ok().filter(|_| has_shell).map(|it| (Writer::Shell, it));
    let of_copies = Grant::new(&[], &[format!("{CLAUDE_FOLDER}/**")]).map(|it| (Writer::Files, it));
    of_targets.chain(of_scripts).chain(of_shell).chain(of_copies).collect()
}

/// The grants under the stored manifest and lock, which cover what is being removed or updated.
fn former_grants(session: Session<'_>) -> Vec<(Writer, Grant)> {
    let manifest = session.stored.manifest.as_ref();
    let inputs = manifest
        .and_then(|manifest| Inputs::gather(session, manifest, &Update::Nothing, false).ok());
    inputs.map(|inputs| grants_of(session, &inputs)).unwrap_or_default()
}
