//! The two accounts of what Packbox owns: the team's lock, and this checkout's record.
//!
//! They part after a pull or a change of branch. A file that git ignores has stayed as the
//! record knew it, and any other has moved along with the lock.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeSet;

use anyhow::Result;

use super::Session;
use crate::digest::Digest;
use crate::interface::items::Scope;
use crate::lock::{Claim, Claims, Lock, Made, Mark, Slot, Unit, Writer};
use crate::path::RelPath;
use crate::plan::{Outcome, Status};
use crate::project::{Links, Project, Tracking};

pub struct Accounts<'a> {
    pub lock: &'a Lock,
    pub record: Option<Lock>,
    project: &'a Project,
    is_lock_whole: bool,
    /// Git is asked only where the two disagree. None if it fails.
    tracking: OnceCell<Option<Tracking>>,
}

/// The claims that hold, with the base of any edit first.
#[derive(Default)]
pub struct Believed {
    pub claims: Claims,
    /// These hold only where the content is exactly what was claimed.
    pub doubtful: BTreeSet<Unit>,
}

impl<'a> Accounts<'a> {
    pub fn open(Session { project, stored, .. }: Session<'a>) -> Result<Self> {
        Ok(Self {
            lock: &stored.lock,
            record: project.record()?,
            project,
            is_lock_whole: stored.has_lock() && !stored.is_salvaged,
            tracking: OnceCell::new(),
        })
    }

    pub fn reconcile(&self, mut recorded: Claims, locked: &Claims) -> Believed {
        let mut believed = Believed::default();
        let is_record_lost = LazyCell::new(|| self.is_record_lost(locked));
        for (unit, claims) in locked {
            let claims = match recorded.remove(unit) {
                Some(own) if own == *claims => own,
                Some(own) if self.is_private(&unit.path) => [own, claims.clone()].concat(),
                Some(own) => [claims.clone(), own].concat(),
                None if is_made_once(unit, claims) || unit.slot.is_marked() => claims.clone(),
                None if !self.is_private(&unit.path) => claims.clone(),
                // A teammate's run says nothing about a file that only this checkout has.
                None if !*is_record_lost => continue,
                None => {
                    believed.doubtful.insert(unit.clone());
                    claims.clone()
                }
            };
            believed.claims.insert(unit.clone(), claims);
        }
        recorded.retain(|unit, claims| self.record_alone_holds(unit, claims));
        believed.claims.append(&mut recorded);
        believed
    }

    /// As opposed to a first run: Packbox has been here, or its output was copied here.
    fn is_record_lost(&self, locked: &Claims) -> bool {
        let is_as_claimed = |(unit, claims): (&Unit, &Vec<Claim>)| {
            let bytes = self.project.root.read(&unit.path).ok().flatten();
            let found = bytes.map(|bytes| Mark::Digest(Digest::of_content(&bytes)));
            claims.iter().any(|claim| Some(&claim.mark) == found.as_ref())
        };
        let mut private = locked.iter().filter(|(unit, _)| self.is_private(&unit.path));
        self.record.is_none() && (self.project.was_synced_before() || private.any(is_as_claimed))
    }

    /// What was committed beside a lock that does not claim it is somebody's own. What is made
    /// only once stays too, since going back to the branch would not make it again.
    fn record_alone_holds(&self, unit: &Unit, claims: &[Claim]) -> bool {
        let is_committed = || self.tracking().is_some_and(|git| git.is_as_committed(&unit.path));
        !self.is_lock_whole
            || (!is_made_once(unit, claims) && (unit.slot.is_marked() || !is_committed()))
    }

    /// The record's account of a document holds, unless a pull has changed what is in it.
    pub fn made(&self) -> Made {
        let mut made = self.lock.made.clone();
        let Some(record) = &self.record else { return made };
        made.folders.extend(record.made.folders.iter().cloned());
        for (path, document) in &record.made.documents {
            if !made.documents.contains_key(path)
                || self.lock.units_in(path).eq(record.units_in(path))
            {
                made.documents.insert(path.clone(), document.clone());
            }
        }
        made
    }

    /// The lock that goes with a new record. None if the stored one still does.
    pub fn next_lock(&self, record: &Lock, outcomes: &[Outcome]) -> Option<Lock> {
        let mut lock = record.clone();
        // A conflict is this checkout's to settle, and takes nobody else back to its base.
        let conflicts = outcomes.iter().filter(|outcome| outcome.status == Status::Conflict);
        let kept = conflicts.filter_map(|outcome| self.lock.claims.get_key_value(&outcome.unit));
        for (unit, claims) in kept.filter(|(_, claims)| claims.len() == 1) {
            lock.claims.insert(unit.clone(), claims.clone());
        }
        let is_current = self.is_lock_whole
            && lock.agrees_with(self.lock)
            && lock.changed_hands(self.lock).all(|unit| self.is_private(&unit.path));
        (!is_current).then_some(lock)
    }

    fn is_private(&self, path: &RelPath) -> bool {
        self.tracking().is_none_or(|git| git.ignored.contains(path))
    }

    fn tracking(&self) -> Option<&Tracking> {
        let ask_git = || match self.project.scope {
            Scope::Project => {
                let mut links = Links::new(&self.project.root);
                let units = self.lock.asked_for().into_keys();
                let paths: BTreeSet<_> =
                    units.filter_map(|unit| links.follow(&unit.path)).collect();
                let tracking = Tracking::of(&self.project.root, paths.iter());
                tracking.inspect_err(|error| tracing::info!("cannot ask git: {error:#}")).ok()
            }
            Scope::Global | Scope::Local => Some(Tracking::default()),
        };
        self.tracking.get_or_init(ask_git).as_ref()
    }
}

fn is_made_once(unit: &Unit, claims: &[Claim]) -> bool {
    matches!(unit.slot, Slot::Seed | Slot::SeedFolder)
        || claims.iter().any(|claim| claim.origin.by.contains(&Writer::Command))
}
