//! Units that are a whole file or folder.

use anyhow::Result;

use super::draft::Draft;
use super::settle::{Conflicts, Effect, Settler};
use super::{Case, Status};
use crate::lock::{Claim, Mark, Writer};
use crate::project::{ChangeSet, Place};
use crate::render::{Body, Want};

pub fn file(settler: &mut Settler<'_>, draft: &mut Draft<'_>, cases: &[Case<'_>]) -> Result<()> {
    for &case in cases {
        if let Some(want) = case.want.filter(|_| draft.obstacle.is_some()) {
            settler.record(case, Status::Blocked, Some(want.claim()?), None);
            continue;
        }
        match settler.settle(case, draft.file.clone().map(Body::File).as_ref())? {
            Effect::Put(Body::File(file)) => draft.set(Some(file)),
            Effect::Remove => draft.set(None),
            Effect::Put(_) | Effect::None => {}
        }
    }
    Ok(())
}

/// A seed is made once. After that it may be changed or deleted, and Packbox has no opinion.
pub fn seed(settler: &mut Settler<'_>, draft: &mut Draft<'_>, cases: &[Case<'_>]) -> Result<()> {
    for &case in cases {
        let is_free = draft.file.is_none() && draft.obstacle.is_none();
        let found =
            draft.file.as_ref().map(|file| file.content_digest().map(Mark::Digest)).transpose()?;
        let is_as_made = case.claims.iter().any(|claim| Some(&claim.mark) == found.as_ref());
        match case.want {
            None if is_as_made => {
                draft.set(None);
                settler.record(case, Status::Removed, None, None);
            }
            None => {}
            Some(want) if want.origin.by.contains(&Writer::Shell) => {
                shell_write(settler, draft, case, want, found)?;
            }
            Some(want) if is_due(settler, case, is_free) => {
                if let Body::File(file) = &want.body {
                    draft.set(Some(file.clone()));
                }
                settler.record(case, Status::Created, Some(want.claim()?), None);
            }
            Some(_) => keep_seed(settler, case),
        }
    }
    Ok(())
}

/// A shell script has seen the file and chosen to write it, which is no licence to lose an edit.
fn shell_write(
    settler: &mut Settler<'_>,
    draft: &mut Draft<'_>,
    case: Case<'_>,
    want: &Want,
    found: Option<Mark>,
) -> Result<()> {
    let (wanted, actual) = (want.claim()?, draft.file.clone().map(Body::File));
    let has = |claims: &[Claim], mark: &Mark| claims.iter().any(|claim| claim.mark == *mark);
    let is_ours = !case.claims.is_empty();
    let status = match (&found, settler.conflicts) {
        _ if draft.obstacle.is_some() => Status::Blocked,
        (None, _) => Status::Created,
        (Some(found), _) if *found == wanted.mark && is_ours => Status::Current,
        (Some(found), _) if *found == wanted.mark => Status::Shared,
        (Some(found), _) if has(case.claims, found) => Status::Updated,
        (_, Conflicts::TakePacks) => Status::Overwritten,
        (_, Conflicts::KeepEdits) => Status::Shared,
        _ if has(case.yielded, &wanted.mark) => Status::Shared,
        _ => Status::Conflict,
    };
    if let (true, Body::File(file)) = (status.writes(), &want.body) {
        draft.set(Some(file.clone()));
    }
    let claim = match status {
        Status::Conflict => case.claims.first().cloned(),
        // A file that was the user's before must not go with the pack.
        Status::Overwritten if !is_ours => {
            settler.owned.yielded.insert(case.unit.clone(), vec![wanted]);
            None
        }
        _ => Some(wanted),
    };
    settler.record(case, status, claim, actual.as_ref());
    Ok(())
}

pub fn folder(
    settler: &mut Settler<'_>,
    draft: &Draft<'_>,
    cases: &[Case<'_>],
    changes: &mut ChangeSet,
) -> Result<()> {
    let place = Place::in_root(draft.path.clone());
    let is_free = draft.file.is_none() && draft.obstacle.is_none() && !draft.is_folder;
    for &case in cases {
        match case.want {
            None if draft.is_folder => {
                changes.spent_folders.insert(place.clone());
                if draft.is_empty_folder {
                    settler.record(case, Status::Removed, None, None);
                }
            }
            None => {}
            // Git does not carry an empty folder to a clone, so its absence means nothing.
            Some(want) if is_free => {
                changes.new_folders.insert(place.clone());
                settler.record(case, Status::Created, Some(want.claim()?), None);
            }
            Some(_) => keep_seed(settler, case),
        }
    }
    Ok(())
}

fn is_due(settler: &Settler<'_>, case: Case<'_>, is_free: bool) -> bool {
    let is_asked_for = case.want.is_some_and(|want| want.origin.by.contains(&Writer::Command));
    is_free && (case.claims.is_empty() || is_asked_for || settler.conflicts == Conflicts::TakePacks)
}

fn keep_seed(settler: &mut Settler<'_>, case: Case<'_>) {
    let claim = case.claims.first().cloned();
    settler.record(
        case,
        if claim.is_some() { Status::Current } else { Status::Shared },
        claim,
        None,
    );
}
