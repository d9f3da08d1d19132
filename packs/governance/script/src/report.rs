//! `audit`

use packbox_survey::Arguments;
use packs_sdk::{Context, Outcome, Result, Value, json};

use crate::audit::{Audit, Status, Verdict};
use crate::evidence::Sighting;
use crate::policy::Policy;

pub fn run(context: &Context, typed: &[String]) -> Result<Outcome> {
    let arguments = Arguments::parse(typed, "audit [--min-score N] [--all] [--json]")?;
    let least = u64::from(arguments.number("--min-score")?.unwrap_or(0));
    if !arguments.words.is_empty() || least > 100 {
        return Err(arguments.misuse("it takes only options, and a score up to 100"));
    }
    let audit = Audit::of(context)?;
    let has_passed = audit.blocking().is_empty() && audit.score() >= least;
    let text = if arguments.has("--json") {
        format!("{:#}", as_json(&audit, has_passed))
    } else {
        as_text(&audit, arguments.has("--all"), least)
    };
    Ok(if has_passed { Outcome::success(text) } else { Outcome::failure(text) })
}

fn as_text(audit: &Audit, lists_all: bool, least: u64) -> String {
    let (mut lines, mut categories) = (Vec::new(), Vec::<&str>::new());
    for (policy, _) in &audit.results {
        categories.extend((!categories.contains(&&*policy.category)).then_some(&*policy.category));
    }
    for category in categories {
        lines.push(match audit.points(Some(category)) {
            (_, 0) => format!("{category}: nothing to score"),
            (earned, possible) => format!("{category}: {earned} of {possible}"),
        });
        let is_shown = |policy: &Policy, verdict: &Verdict| {
            lists_all
                || (policy.same_as.is_none()
                    && matches!(verdict.status, Status::Fail | Status::Waived))
        };
        let own = audit
            .results
            .iter()
            .filter(|(policy, verdict)| policy.category == category && is_shown(policy, verdict));
        lines.extend(own.map(|(policy, verdict)| entry(policy, verdict)));
    }
    let count =
        |status| audit.results.iter().filter(|(_, verdict)| verdict.status == status).count();
    let [passed, failed, waived, left] =
        [Status::Pass, Status::Fail, Status::Waived, Status::NotApplicable].map(count);
    lines.push(format!("\nScore {} of 100, grade {}: {passed} pass, {failed} fail, {waived} waived, {left} not applicable.", audit.score(), audit.grade()));
    lines.extend(
        Some(audit.blocking())
            .filter(|it| !it.is_empty())
            .map(|it| format!("Blocking: {}.", it.join(", "))),
    );
    lines.extend((audit.score() < least).then(|| format!("The score has to be at least {least}.")));
    lines.join("\n")
}

fn entry(policy: &Policy, Verdict { status, evidence, note }: &Verdict) -> String {
    let twin = policy.same_as.as_ref().map(|id| format!("counted as {id}"));
    let remarks =
        Vec::from_iter(twin.into_iter().chain(evidence.iter().map(place)).chain(note.clone()))
            .join(", ");
    let (label, is_failed) = (
        if *status == Status::NotApplicable { "n/a" } else { word(*status) },
        *status == Status::Fail,
    );
    let mark = if is_failed && policy.blocking { " [blocking]" } else { "" };
    let fix = if is_failed && !policy.fix.is_empty() {
        format!("\n{:19}fix: {}", "", policy.fix)
    } else {
        String::new()
    };
    format!(
        "  {label:6}  {:8} {}{mark}{}{remarks}{fix}",
        policy.id,
        policy.title,
        if remarks.is_empty() { "" } else { ": " }
    )
}

pub fn place(Sighting { path, line }: &Sighting) -> String {
    line.map_or(path.clone(), |line| format!("{path}:{line}"))
}

fn as_json(audit: &Audit, has_passed: bool) -> Value {
    let policies = audit.results.iter().map(|(policy, verdict)| {
        let evidence = verdict.evidence.iter().map(|it| json!({ "path": it.path, "line": it.line }));
        json!({
            "id": policy.id, "category": policy.category, "title": policy.title, "weight": policy.weight, "blocking": policy.blocking,
            "same_as": policy.same_as, "status": word(verdict.status), "evidence": Value::from_iter(evidence), "note": verdict.note,
            "fix": Some(&policy.fix).filter(|fix| verdict.status == Status::Fail && !fix.is_empty()),
        })
    });
    json!({ "passed": has_passed, "score": audit.score(), "grade": audit.grade(), "traits": audit.traits, "policies": Value::from_iter(policies) })
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Pass => "pass",
        Status::Fail => "fail",
        Status::NotApplicable => "not-applicable",
        Status::Waived => "waived",
    }
}
