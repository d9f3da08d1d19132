//! Differences between the project and its sources.

use super::{FIX, Finding, or_pass};
use crate::plan::{Outcome, Status};
use crate::project::Role;
use crate::sync::Prepared;
use crate::text::counted;

const CHECK: &str = "drift";

pub fn examine(prepared: &Prepared, pack: Option<&str>) -> Vec<Finding> {
    let concerns = |outcome: &&Outcome| {
        let mut packs = outcome.now.iter().chain(&outcome.was).flat_map(|origin| origin.packs());
        pack.is_none_or(|pack| packs.any(|name| name == pack))
    };
    let mut findings = Vec::new();
    for (status, state) in [
        (Status::Created, "is missing"),
        (Status::Updated, "is out of date"),
        (Status::Merged, "is out of date, and merges with your edit"),
        (Status::Removed, "is left over from something that is gone"),
    ] {
        let mut outcomes = prepared.with_status(status).filter(concerns);
        if let Some(Outcome { unit, .. }) = outcomes.next() {
            let more = Some(outcomes.count()).filter(|more| *more > 0);
            let more = more
                .map(|more| format!(", as with {}", counted(more, "other")))
                .unwrap_or_default();
            findings.push(Finding::fail(CHECK, format!("{unit} {state}{more}"), FIX));
        }
    }
    findings.extend(prepared.outcomes.iter().filter(concerns).filter_map(needs_a_person));
    let approvals = prepared
        .pending
        .iter()
        .filter(|it| pack.is_none_or(|pack| it.of == format!("pack {pack}")));
    findings.extend(approvals.map(|approval| {
        let message = format!("{} is not approved for this: {}", approval.of, approval.what);
        Finding::fail(CHECK, message, "run `packbox sync`, which asks")
    }));
    let is_lock_stale = prepared.changes.files.iter().any(|change| change.role == Role::Lock);
    if findings.is_empty() && pack.is_none() && is_lock_stale {
        findings.push(Finding::fail(CHECK, "the lock is out of date", FIX));
    }
    or_pass(findings, CHECK, "every generated file matches its source")
}

fn needs_a_person(Outcome { unit, status, .. }: &Outcome) -> Option<Finding> {
    match status {
        Status::Edited => Some(Finding::warn(
            CHECK,
            format!("{unit} was edited by hand"),
            "make the change last with `packbox override`, or discard it with `packbox sync --force`",
        )),
        Status::Conflict => Some(Finding::fail(
            CHECK,
            format!("{unit} has an edit that conflicts with its pack"),
            "run `packbox sync` to see both sides and the ways out",
        )),
        Status::Blocked => Some(Finding::warn(
            CHECK,
            format!("{unit} is yours, and keeps the pack's version out"),
            "remove yours, or exclude the pack's",
        )),
        _ => None,
    }
}
