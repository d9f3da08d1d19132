//! What a plan has to tell the user about single units.

use std::collections::BTreeSet;

use crate::lock::Lock;
use crate::plan::{Outcome, Status};
use crate::problem::{Notice, problem};

pub fn of_outcome(Outcome { unit, status, now, .. }: &Outcome) -> Option<Notice> {
    let (message, hint) = match status {
        Status::Edited => (
            format!("{unit} was edited by hand, and the edit is kept"),
            Some("`packbox override` makes a change last, and `packbox sync --force` discards it"),
        ),
        Status::Overwritten if now.is_none() => (
            format!("{unit} is removed, and your edit with it"),
            Some("`packbox undo` brings it back"),
        ),
        Status::Overwritten => (
            format!("your edit of {unit} gives way to the pack"),
            Some("`packbox undo` brings it back"),
        ),
        Status::Blocked => (format!("{unit} is yours, so the pack's version is not written"), None),
        Status::Released => {
            (format!("{unit} was edited by hand, so it stays and is yours now"), None)
        }
        _ => return None,
    };
    Some(Notice { hint: hint.map(str::to_owned), ..Notice::warning(message) })
}

/// The error for `--frozen`, which names the first thing that would change.
pub fn stale_lock(old: &Lock, new: &Lock) -> anyhow::Error {
    let pins = old
        .packs
        .symmetric_difference(&new.packs)
        .chain(old.adapters.symmetric_difference(&new.adapters));
    let (before, after) = (old.asked_for(), new.asked_for());
    let units: BTreeSet<_> = before.keys().chain(after.keys()).copied().collect();
    let units = units.into_iter().filter(|unit| before.get(unit) != after.get(unit));
    let units = units.chain(new.changed_hands(old));
    let approvals = old.approvals.symmetric_difference(&new.approvals);
    let mut subjects = pins
        .map(|pin| pin.name.clone())
        .chain(units.map(ToString::to_string))
        .chain(approvals.map(|approval| format!("the approvals of {}", approval.of)));
    let subject = subjects.next().map(|subject| format!(" for {subject}")).unwrap_or_default();
    problem(
        format!("the lock is out of date{subject}"),
        "run `packbox sync` without `--frozen`, and commit the lock",
    )
}
