//! Keeps a project's copies of its sources in step with its lock.

use std::path::Path;

use anyhow::Result;

use super::{Inputs, Prepared, Session};
use crate::interface::items::Scope;
use crate::path::RelPath;
use crate::policy::Feature;
use crate::problem::Notice;
use crate::project::{Area, Change, Place, Role, Root, Tracking};
use crate::secret::is_secret_file;
use crate::source::{Files, Tree, TreeFile, VENDORED, Vendored};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq)]
pub enum Vendoring {
    /// Only where the project has copies already.
    AsBefore,
    Start,
    Stop,
}

/// Copies could be forged together with the lock, so a policy may want every source asked itself.
pub fn check_allowed(session: Session<'_>, wish: Vendoring) -> Result<()> {
    let gate = &session.tools.gate;
    match gate.policy.forbids(Feature::Vendoring, format!("sources may not be kept in {VENDORED}"))
    {
        Some(ban) if is_wanted(wish, session.project.vendored()?.is_in_use()) => gate.pass([ban]),
        _ => Ok(()),
    }
}

pub fn plan(
    session: Session<'_>,
    wish: Vendoring,
    inputs: &mut Inputs,
    Prepared { changes, notices, .. }: &mut Prepared,
) -> Result<()> {
    if session.project.scope == Scope::Local {
        return Ok(());
    }
    let mut wanted = Files::new();
    if is_wanted(wish, inputs.vendored.is_in_use()) {
        for (name, tree) in inputs.supplies.packs.values_mut() {
            if let Some((_, folder)) =
                inputs.folders.iter().find(|(pack, folder)| pack == name && folder.is_dir())
            {
                notices.extend(withhold_private(session, name, folder, tree)?);
            }
        }
        wanted = inputs.supplies.files()?;
    }
    let there = &inputs.vendored;
    let mut change = |path: &RelPath, after: Option<&TreeFile>| {
        let before = there.files.get(path).map(TreeFile::digest).transpose()?;
        let place =
            Place { area: Area::Control, path: RelPath::fixed(VENDORED).join(path.as_str())? };
        if after.is_none() {
            let folders = place.path.ancestors().skip(1);
            changes.spent_folders.extend(folders.map(|path| Place { area: Area::Control, path }));
        }
        changes.files.push(Change { place, before, after: after.cloned(), role: Role::Source });
        anyhow::Ok(())
    };
    for (path, file) in &wanted {
        if !there.has(path, file)? {
            change(path, Some(file))?;
        }
    }
    there
        .files
        .keys()
        .filter(|path| Vendored::is_its_own(path) && !wanted.contains_key(*path))
        .try_for_each(|path| change(path, None))
}

/// Somebody's folder has not been published, and under a digest nobody would notice their key.
fn withhold_private(
    session: Session<'_>,
    pack: &str,
    folder: &Path,
    tree: &mut Tree,
) -> Result<Option<Notice>> {
    let ignored =
        Tracking::of(&Root::open(folder, &[], session.tools.limits)?, tree.paths())?.ignored;
    let private =
        tree.files.extract_if(.., |path, _| ignored.contains(path) || is_secret_file(path));
    let private = Vec::from_iter(private.map(|(path, _)| path));
    Ok(private.first().map(|first| {
        let count = counted(private.len(), "file");
        Notice::warning(format!(
            "the copy of {pack} lacks {count} that may be private, such as {first}"
        ))
    }))
}

fn is_wanted(wish: Vendoring, is_in_use: bool) -> bool {
    wish == Vendoring::Start || (wish == Vendoring::AsBefore && is_in_use)
}
