//! The folders that Packbox makes for its files, and takes away with the last of them.

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use super::Written;
use crate::interface::items::Scope;
use crate::lock::Lock;
use crate::path::RelPath;
use crate::project::{ChangeSet, Kind, OWN_FOLDER, Place, Project};

/// Adds the folders that may go to `changes`, and returns those that are Packbox's afterwards.
pub fn settle(
    project: &Project,
    written: &Written,
    owned: &Lock,
    changes: &mut ChangeSet,
) -> Result<BTreeSet<RelPath>> {
    let root = &project.root;
    let mut made = written.made.folders.clone();
    let is_made = |made: &BTreeSet<RelPath>, folder: &RelPath| {
        made.contains(folder) || folder.ancestors().any(|above| made.contains(&above))
    };
    let in_use: HashSet<RelPath> =
        owned.claims.keys().flat_map(|unit| unit.path.ancestors()).collect();

    let retired = written.claims.keys().filter(|unit| !owned.claims.contains_key(unit));
    let vacated: BTreeSet<RelPath> = retired.flat_map(|unit| unit.path.ancestors()).collect();
    let seeded: HashSet<&RelPath> = owned.claims.keys().map(|unit| &unit.path).collect();
    for folder in vacated {
        let is_still_seeded =
            seeded.contains(&folder) && changes.files.iter().all(|file| file.place.path != folder);
        let is_spent = !in_use.contains(&folder) && !is_still_seeded && is_made(&made, &folder);
        if is_spent && root.kind(&folder)? == Kind::Folder {
            changes.spent_folders.insert(Place::in_root(folder));
        }
    }

    let created =
        changes.files.iter().filter(|change| change.before.is_none()).map(|change| &change.place);
    let needed: BTreeSet<RelPath> =
        created.chain(&changes.new_folders).flat_map(|place| place.path.ancestors()).collect();
    for folder in needed {
        let holds_state = folder.as_str() == OWN_FOLDER && project.scope != Scope::Global;
        if !holds_state && !is_made(&made, &folder) && root.kind(&folder)? != Kind::Folder {
            made.insert(folder);
        }
    }
    made.retain(|folder| in_use.contains(folder));
    Ok(made)
}
