//! `.packbox/overrides/PACK/PATH`, which stands in for one file of a pack.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::{Inputs, Prepared, Request, Session};
use crate::lock::{Lock, Override};
use crate::path::RelPath;
use crate::problem::{Notice, problem, suggest};
use crate::project::{Change, OWN_FOLDER, Role};
use crate::source::{Tree, TreeFile};

pub const FOLDER: &str = "overrides";

/// Moves the overrides of `pack` into its tree.
pub fn apply(
    pack: &str,
    tree: &mut Tree,
    overrides: &mut Tree,
    lock: &Lock,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Override>> {
    let mut applied = Vec::new();
    for (path, file) in overrides.split_off(pack).files {
        let replaced = tree.files.insert(path.clone(), file);
        let original = replaced.as_ref().map(TreeFile::content_digest).transpose()?;
        let before = lock.overrides.iter().find(|known| known.pack == pack && known.path == path);
        if before.is_some_and(|before| before.original != original) {
            let change = if original.is_some() { "has changed" } else { "has dropped" };
            let notice =
                Notice::warning(format!("{pack} {change} {path}, which this project overrides"));
            notices.push(
                notice.hint(format!("see whether {OWN_FOLDER}/{FOLDER}/{pack}/{path} still fits")),
            );
        }
        applied.push(Override { pack: pack.to_owned(), path, original });
    }
    Ok(applied)
}

pub fn unused(overrides: &Tree) -> Vec<Notice> {
    let packs: BTreeSet<&str> =
        overrides.paths().filter_map(|path| path.as_str().split('/').next()).collect();
    let notice = |pack| {
        Notice::warning(format!(
            "{OWN_FOLDER}/{FOLDER}/{pack} belongs to no pack, and has no effect"
        ))
    };
    packs.into_iter().map(notice).collect()
}

/// A plan that also makes an editable copy of a pack's file, and the path of that copy.
pub fn copy_for_override(
    session: Session<'_>,
    request: &Request,
    pack: &str,
    typed: &str,
) -> Result<(Prepared, RelPath)> {
    let mut inputs = Inputs::for_request(session, request)?;
    if let Some(entry) = inputs.pack(pack).ok().and_then(|it| request.manifest.packs.get(it.entry?))
    {
        super::compliance::check_override(session, entry, typed)?;
    }
    ensure!(
        !inputs.pack(pack)?.is_own(),
        "the project's own files are in {OWN_FOLDER}/: edit them there"
    );
    let files = inputs.originals.get(pack).map(|tree| &tree.files);
    let found = RelPath::typed(typed)?.and_then(|path| files?.get_key_value(&path));
    let Some((path, original)) = found else {
        let hint = suggest(typed, files.into_iter().flatten().map(|(path, _)| path.as_str()));
        let hint = format!("{hint} (`packbox why FILE` names the source of a generated file)");
        return Err(problem(format!("{pack} has no file `{typed}`"), hint));
    };
    let copy = RelPath::new(format!("{OWN_FOLDER}/{FOLDER}/{pack}/{path}"))?;
    let file = session.project.control_file(&copy)?;
    if file.bytes.is_some() {
        return Err(problem(
            format!("{copy} exists already"),
            "edit it, or delete it to start again",
        ));
    }
    let change = file.change_to(original.read()?, Role::Source);
    let change = change.map(|change| Change { after: Some(original.clone()), ..change });

    // The lock has to know this original now, or an update that comes next could not report it.
    let (pack, path, original) = (pack.to_owned(), path.clone(), Some(original.content_digest()?));
    inputs.pins.overrides.insert(Override { pack, path, original });
    let mut prepared = session.prepare_from(request, &mut inputs)?;
    prepared.changes.files.extend(change);
    Ok((prepared, copy))
}
