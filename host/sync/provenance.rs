//! Makes sure that what was fetched is what was asked for, and finds out who signed it.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};

use super::{Entry, Session};
use crate::digest::Digest;
use crate::lock::{Approval, Lock, Pin};
use crate::problem::{Notice, problem};
use crate::signature::{self, Key, Signer};
use crate::source::Source;

/// How the approval of a signer starts.
pub const SIGNED_BY: &str = "is signed by";

/// A signature, and the bytes that it has to fit.
pub struct Signed<'a> {
    pub message: &'a [u8],
    pub signature: &'a [u8],
}

pub fn check_digest(entry: &impl Entry, found: impl FnOnce() -> Result<Digest>) -> Result<()> {
    let Some(expected) = entry.sha256() else { return Ok(()) };
    let found = found()?;
    ensure!(expected == found, "its digest is {found}, and not {expected}");
    Ok(())
}

/// Neither the lock nor a branch that is named like a commit may stand in for it.
pub fn check_commit(source: &Source, found: Option<&str>) -> Result<()> {
    match source.fixed_commit() {
        Some(asked) if !found.is_some_and(|found| found.eq_ignore_ascii_case(asked)) => {
            Err(problem(
                format!(
                    "it is at {}, and its `ref` is the commit {asked}",
                    found.unwrap_or("no commit")
                ),
                "if the lock was edited, `packbox update` mends it",
            ))
        }
        _ => Ok(()),
    }
}

/// The key that is proven to have signed it, if the manifest and the policy are content with that.
pub fn signer<E: Entry>(
    session: Session<'_>,
    (entry, source): (&E, &Source),
    signed: Option<Signed<'_>>,
    notices: &mut Vec<Notice>,
) -> Result<Option<Key>> {
    let Session { tools, stored, project } = session;
    let recorded = stored.lock.labelled_pins().filter_map(|(_, pin)| pin.signer.as_ref());
    let known = entry.signer().into_iter().chain(tools.gate.policy.keys()).chain(recorded);
    let label = format!("{} {}", E::NOUN, source.typed);
    let signer = signed.map(|it| signature::verify(it.message, it.signature, known)).transpose()?;
    if let Some(expected) = entry.signer() {
        let hint = "if its author has a new key, get that from them and give it with `--signer`";
        match &signer {
            Some(Signer::Known(key)) if key == expected => {}
            Some(Signer::Known(key)) => {
                return Err(problem(format!("it is signed by {key}, and not by {expected}"), hint));
            }
            Some(Signer::Unknown(id)) => {
                return Err(problem(
                    format!("it is signed by the key {id}, and not by {expected}"),
                    hint,
                ));
            }
            None => bail!("it has no signature, and its entry asks for one by {expected}"),
        }
    }
    let signer = match signer {
        Some(Signer::Known(key)) => Some(key),
        Some(Signer::Unknown(id)) => {
            let message =
                format!("the {label} counts as unsigned, since its key {id} is not known here");
            notices.push(Notice::warning(message).hint("give the public key with `--signer`"));
            None
        }
        None => None,
    };
    if !source.is_at_hand(project.control.path()) {
        tools.gate.pass(tools.gate.policy.on_signer(&label, signer.as_ref()))?;
    }
    Ok(signer)
}

/// The pin that `pin` replaces. An author can change a pack's name, and a user its source.
pub fn predecessor<'a>(pin: &Pin, earlier: &'a BTreeSet<Pin>) -> Option<&'a Pin> {
    earlier
        .iter()
        .find(|it| it.name == pin.name)
        .or(earlier.iter().find(|it| it.request == pin.request))
}

/// A tag promises to stay where it is. This is asked about once, and leaves no line in the lock.
pub fn moved_tag(session: Session<'_>, noun: &str, source: &Source, pin: &Pin) -> Option<Approval> {
    let mut earlier = session.stored.lock.labelled_pins().map(|(_, pin)| pin);
    let before = earlier.find(|it| it.request == pin.request)?.commit.as_ref()?;
    let (tag, now) = source.reference.as_ref().zip(pin.commit.as_ref())?;
    (before != now && session.tools.fetcher.follows_tag(source)).then(|| Approval {
        of: format!("{noun} {}", pin.name),
        what: format!("the tag {tag} of {} was moved from {before:.12} to {now:.12}", pin.name),
        digest: None,
    })
}

pub fn approvals(pins: &Lock) -> impl Iterator<Item = Approval> {
    pins.labelled_pins().filter_map(|(of, pin)| {
        Some(Approval { of, what: format!("{SIGNED_BY} {}", pin.signer.as_ref()?), digest: None })
    })
}

/// These are asked about once, and leave no line in the lock.
pub fn lost_signatures(old: &Lock, new: &Lock) -> Vec<Approval> {
    let kinds = [("pack", &old.packs, &new.packs), ("adapter", &old.adapters, &new.adapters)];
    let lost = kinds.into_iter().flat_map(|(noun, old, new)| {
        let unsigned = new.iter().filter(|pin| pin.signer.is_none());
        unsigned.filter(|pin| predecessor(pin, old).is_some_and(|it| it.signer.is_some())).map(
            move |pin| {
                let what = "is no longer signed by a known key".to_owned();
                Approval { of: format!("{noun} {}", pin.name), what, digest: None }
            },
        )
    });
    lost.collect()
}
