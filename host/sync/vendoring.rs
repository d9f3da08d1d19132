//! Keeps a project's copies of its sources in step with its lock.

use anyhow::Result;

use super::{Inputs, Session};
use crate::interface::items::Scope;
use crate::path::RelPath;
use crate::policy::Feature;
use crate::project::{Area, Change, ChangeSet, Place, Role};
use crate::source::{Files, TreeFile, VENDORED};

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
    inputs: &Inputs,
    changes: &mut ChangeSet,
) -> Result<()> {
    if session.project.scope == Scope::Local {
        return Ok(());
    }
    let there = &inputs.vendored;
    let wanted =
        if is_wanted(wish, there.is_in_use()) { inputs.supplies.files()? } else { Files::new() };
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
        .filter(|path| !wanted.contains_key(*path))
        .try_for_each(|path| change(path, None))
}

fn is_wanted(wish: Vendoring, is_in_use: bool) -> bool {
    wish == Vendoring::Start || (wish == Vendoring::AsBefore && is_in_use)
}
