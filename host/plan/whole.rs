//! Units that are a whole file or folder.

use anyhow::Result;

use super::draft::Draft;
use super::settle::{Conflicts, Effect, Settler};
use super::{Case, Status};
use crate::lock::Mark;
use crate::project::{ChangeSet, Place};
use crate::render::Body;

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
    is_free && (case.claims.is_empty() || settler.conflicts == Conflicts::TakePacks)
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
