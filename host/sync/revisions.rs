//! A command's changes to files that stay the user's.

use anyhow::{Result, ensure};

use super::{Prepared, Session};
use crate::digest::Digest;
use crate::lock::Slot;
use crate::project::{Change, Place, Role};
use crate::render::{LiveFiles, Revision};
use crate::source::TreeFile;
use crate::text;

pub fn plan(
    session: Session<'_>,
    revisions: Vec<Revision>,
    live: &LiveFiles,
    prepared: &mut Prepared,
) -> Result<()> {
    let gate = &session.tools.gate;
    for Revision { path, file, approval } in revisions {
        let place = Place::in_root(path.clone());
        let is_managed = prepared.lock.units_in(&path).any(|unit| unit.slot != Slot::Seed)
            || prepared.changes.files.iter().any(|change| change.place == place);
        ensure!(!is_managed, "a command cannot revise {path}, since Packbox writes to it");
        let message = format!("a command writes {path} by itself, which cannot be checked");
        gate.pass(gate.policy.on_direct_write(&message).filter(|_| live.is_of_a_tool(&path)))?;

        let (before, mut bytes) = (session.project.root.read(&path)?, file.read()?);
        if let Some(styled) = before.as_deref().and_then(|before| saved_like(before, &bytes)) {
            bytes = styled;
        }
        if before.as_ref() != Some(&bytes) {
            let after = Some(TreeFile::in_memory(bytes, file.executable));
            prepared.changes.files.push(Change {
                place,
                before: before.map(Digest::of),
                after,
                role: Role::Shared,
            });
            prepared.pending.extend(approval);
        }
    }
    prepared.pending.sort();
    Ok(())
}

/// `new` in the encoding and with the line ends of `old`, if both are text.
fn saved_like(old: &[u8], new: &[u8]) -> Option<Vec<u8>> {
    let ((old, encoding), new) = (text::decode("", old).ok()?, text::decode_clean("", new).ok()?);
    Some(encoding.encode(&if old.contains("\r\n") { new.replace('\n', "\r\n") } else { new }))
}
