//! The two accounts of what Packbox owns: the team's lock, and this checkout's record.
//!
//! They part after a pull or a change of branch. A file that git tracks has moved along with
//! the lock, and any other has stayed as the record knew it.

use std::cell::LazyCell;

use anyhow::Result;

use super::Session;
use crate::interface::items::Scope;
use crate::lock::{Claim, Claims, Lock, Made, Slot, Unit, Writer};
use crate::path::RelPath;
use crate::plan::{Outcome, Status};
use crate::project::Tracking;

pub struct Accounts<'a> {
    pub lock: &'a Lock,
    pub record: Option<Lock>,
    is_lock_whole: bool,
    /// Packbox has run here, and its record is gone.
    is_record_lost: bool,
    /// Git is asked only where the two disagree.
    tracking: LazyCell<Option<Tracking>, Box<dyn FnOnce() -> Option<Tracking> + 'a>>,
}

impl<'a> Accounts<'a> {
    pub fn open(Session { project, stored, .. }: Session<'a>) -> Result<Self> {
        let record = project.record()?;
        let ask_git = move || match project.scope {
            Scope::Project => Tracking::of(&project.root).ok().flatten(),
            Scope::Global | Scope::Local => None,
        };
        Ok(Self {
            lock: &stored.lock,
            is_lock_whole: stored.has_lock() && !stored.is_salvaged,
            is_record_lost: record.is_none() && project.was_synced_before(),
            record,
            tracking: LazyCell::new(Box::new(ask_git)),
        })
    }

    /// The claims that hold, with the base of any edit first.
    pub fn reconcile(&self, mut recorded: Claims, locked: &Claims) -> Claims {
        let mut believed = Claims::new();
        for (unit, claims) in locked {
            let claims = match recorded.remove(unit) {
                Some(own) if own == *claims => own,
                Some(own) if self.is_tracked(&unit.path) => [claims.clone(), own].concat(),
                Some(own) => [own, claims.clone()].concat(),
                None if self.lock_alone_holds(unit, claims) => claims.clone(),
                None => continue,
            };
            believed.insert(unit.clone(), claims);
        }
        believed.extend(recorded.into_iter().filter(|(unit, _)| self.record_alone_holds(unit)));
        believed
    }

    /// A teammate's run says nothing about a file that only this checkout has.
    fn lock_alone_holds(&self, unit: &Unit, claims: &[Claim]) -> bool {
        let is_made_once = matches!(unit.slot, Slot::Seed | Slot::SeedFolder)
            || claims.iter().any(|claim| claim.origin.by.contains(&Writer::Command));
        self.is_record_lost || is_made_once || unit.slot.is_marked() || !self.is_private(&unit.path)
    }

    /// What was committed beside a lock that does not claim it is somebody's own.
    fn record_alone_holds(&self, unit: &Unit) -> bool {
        !self.is_lock_whole
            || unit.slot.is_marked()
            || !self.tracking.as_ref().is_some_and(|git| git.is_as_committed(&unit.path))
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

    fn is_tracked(&self, path: &RelPath) -> bool {
        self.tracking.as_ref().is_some_and(|git| git.paths.contains(path))
    }

    fn is_private(&self, path: &RelPath) -> bool {
        self.tracking.is_some() && !self.is_tracked(path)
    }
}
