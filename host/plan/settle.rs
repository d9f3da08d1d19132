//! Carries out the decision for one unit of any form, and keeps the books.

use std::cell::OnceCell;

use anyhow::Result;

use super::decide::{Decision, decide};
use super::{Case, Outcome, Status};
use crate::digest::Digest;
use crate::lock::{Claim, Lock, Mark};
use crate::merge;
use crate::project::{Bases, Project};
use crate::render::Body;
use crate::source::{Store, TreeFile};

/// What to do where a person's edit and a pack disagree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Conflicts {
    #[default]
    Report,
    /// Every hand edit gives way to the pack.
    TakePacks,
    /// An edit that does not merge stays as it is, and counts as made on the new version.
    KeepEdits,
}

pub enum Effect {
    None,
    Put(Body),
    Remove,
}

pub struct Settler<'a> {
    pub owned: Lock,
    pub conflicts: Conflicts,
    outcomes: Vec<Outcome>,
    project: &'a Project,
    store: &'a Store,
    bases: OnceCell<Bases>,
}

impl<'a> Settler<'a> {
    pub fn new(project: &'a Project, store: &'a Store, conflicts: Conflicts) -> Self {
        Self {
            owned: Lock::default(),
            conflicts,
            outcomes: Vec::new(),
            project,
            store,
            bases: OnceCell::new(),
        }
    }

    pub fn finish(self) -> (Lock, Vec<Outcome>) {
        (self.owned, self.outcomes)
    }

    pub fn settle(&mut self, case: Case<'_>, actual: Option<&Body>) -> Result<Effect> {
        let claim = case.want.map(|want| want.claim()).transpose()?;
        let mut written: Vec<&Mark> = case.claims.iter().map(|claim| &claim.mark).collect();
        let found = actual.map(Body::mark).transpose()?;
        written.retain(|mark| !case.is_doubtful || Some(*mark) == found.as_ref());
        let decision = decide(claim.as_ref().map(|claim| &claim.mark), &written, found.as_ref());

        let is_forced = self.conflicts == Conflicts::TakePacks;
        let is_marked = case.unit.slot.is_marked();
        let put = || case.want.map_or(Effect::None, |want| Effect::Put(want.body.clone()));
        let (status, effect) = match decision {
            Decision::Create => (Status::Created, put()),
            Decision::Keep
                if needs_other_mode(case, actual) || has_lost_its_shebang(case, actual)? =>
            {
                (Status::Updated, put())
            }
            Decision::Keep => (Status::Current, Effect::None),
            Decision::Update => (Status::Updated, put()),
            Decision::KeepEdit | Decision::Merge if is_forced => (Status::Overwritten, put()),
            Decision::KeepEdit => (Status::Edited, Effect::None),
            Decision::Merge => self.merge(case, actual)?,
            Decision::Share if is_forced || is_marked => (Status::Current, Effect::None),
            Decision::Share => (Status::Shared, Effect::None),
            Decision::Yield if is_forced && is_marked => (Status::Overwritten, put()),
            Decision::Yield if case.want.is_some_and(|want| want.origin.companion) => {
                (Status::Shared, Effect::None)
            }
            Decision::Yield => (Status::Blocked, Effect::None),
            Decision::Remove => (Status::Removed, Effect::Remove),
            Decision::Release if is_forced && !written.is_empty() => {
                (Status::Overwritten, Effect::Remove)
            }
            Decision::Release => (Status::Released, Effect::None),
            Decision::Forget => (Status::Removed, Effect::None),
        };
        let claim = if status == Status::Conflict { case.claims.first().cloned() } else { claim };
        self.record(case, status, claim, actual);
        Ok(effect)
    }

    pub fn record(
        &mut self,
        case: Case<'_>,
        status: Status,
        claim: Option<Claim>,
        actual: Option<&Body>,
    ) {
        let differs = matches!(status, Status::Edited | Status::Conflict);
        self.outcomes.push(Outcome {
            unit: case.unit.clone(),
            status,
            was: case.claims.first().map(|claim| claim.origin.clone()),
            now: case.want.map(|want| want.origin.clone()),
            sides: actual
                .zip(case.want)
                .filter(|_| differs)
                .map(|(yours, want)| (yours.clone(), want.body.clone())),
        });
        let is_yielded = matches!(status, Status::Shared | Status::Blocked);
        let claims = if is_yielded { &mut self.owned.yielded } else { &mut self.owned.claims };
        claims.extend(claim.map(|claim| (case.unit.clone(), vec![claim])));
    }

    fn merge(&self, case: Case<'_>, actual: Option<&Body>) -> Result<(Status, Effect)> {
        let base = case.claims.first().map(|claim| &claim.mark);
        let merged = match (base, actual, case.want.map(|want| &want.body)) {
            (Some(Mark::Value(base)), Some(Body::Value(yours)), Some(Body::Value(theirs))) => {
                merge::values(base, yours, theirs).map(Body::Value)
            }
            (Some(Mark::Digest(base)), Some(Body::Section(yours)), Some(Body::Section(theirs))) => {
                let base = self.base(*base).and_then(|base| String::from_utf8(base).ok());
                base.and_then(|base| merge::lines(&base, yours, theirs)).map(Body::Section)
            }
            (Some(Mark::Digest(base)), Some(Body::File(yours)), Some(Body::File(theirs))) => {
                let (mine, packs) = (yours.read()?, theirs.read()?);
                let merged = self.base(*base).and_then(|base| merge::bytes(&base, &mine, &packs));
                merged.map(|bytes| Body::File(TreeFile::in_memory(bytes, theirs.executable)))
            }
            _ => None,
        };
        Ok(match merged {
            Some(body) if Some(body.mark()?) == actual.map(Body::mark).transpose()? => {
                (Status::Edited, Effect::None)
            }
            Some(body) => (Status::Merged, Effect::Put(body)),
            None if self.conflicts == Conflicts::KeepEdits => (Status::Edited, Effect::None),
            None => (Status::Conflict, Effect::None),
        })
    }

    fn base(&self, digest: Digest) -> Option<Vec<u8>> {
        let bases = self.bases.get_or_init(|| self.project.bases());
        bases.get(digest).map(String::into_bytes).or_else(|| self.store.blob(digest))
    }
}

/// Some file systems show every file as executable, so only a bit that Packbox set is cleared.
fn needs_other_mode(case: Case<'_>, actual: Option<&Body>) -> bool {
    let is_wanted = case.want.is_some_and(|want| want.body.is_executable());
    let was_set = case.claims.iter().any(|claim| claim.executable);
    cfg!(unix) && is_wanted != actual.is_some_and(Body::is_executable) && (is_wanted || was_set)
}

/// Git may check a script out with CRLF, and then Unix looks for an interpreter that ends in CR.
fn has_lost_its_shebang(case: Case<'_>, actual: Option<&Body>) -> Result<bool> {
    let (Some(Body::File(wanted)), Some(Body::File(actual))) =
        (case.want.map(|want| &want.body), actual)
    else {
        return Ok(false);
    };
    // The two are known to be equal apart from their line ends.
    Ok(cfg!(unix) && wanted.size < actual.size && actual.read()?.starts_with(b"#!"))
}
