//! What `scan` and `suggest` print.

use packbox_survey::{Member, Survey};
use packs_sdk::{Value, json};

pub fn text(survey: &Survey) -> String {
    let mut text = String::new();
    for member in survey
        .members
        .iter()
        .filter(|member| !member.facts.is_empty() || !member.unknown.is_empty())
    {
        let facts =
            member.facts.iter().map(|it| (it.kind.word(), it.title(), it.evidence.as_str()));
        let commands = member
            .commands
            .iter()
            .map(|it| (it.purpose.word(), it.line.clone(), it.evidence.as_str()));
        let unknown = member.unknown.iter().map(|what| ("unknown", (*what).to_owned(), ""));
        let rows = Vec::from_iter(facts.chain(commands).chain(unknown));
        let width = rows.iter().map(|(_, value, _)| value.chars().count()).max().unwrap_or(0);
        text += &format!("{}\n", folder(member));
        for (label, value, evidence) in rows {
            text.extend([format!("  {label:15}  {value:width$}  {evidence}").trim_end(), "\n"]);
        }
    }
    text.extend(survey.unreadable.iter().map(|fault| format!("cannot read {fault}\n")));
    if text.is_empty() {
        "No JavaScript, Python, Go, Rust or SQL was found.".to_owned()
    } else {
        text
    }
}

pub fn json(survey: &Survey) -> Value {
    let members = survey.members.iter().map(|member| {
        let facts = member.facts.iter().map(|it| json!({ "kind": it.kind.word(), "name": it.name, "detail": it.detail, "evidence": it.evidence }));
        let commands = member.commands.iter().map(|it| json!({ "purpose": it.purpose.word(), "line": it.line, "evidence": it.evidence }));
        json!({ "folder": folder(member), "facts": Value::from_iter(facts), "commands": Value::from_iter(commands), "unknown": member.unknown })
    });
    json!({ "members": Value::from_iter(members), "unreadable": survey.unreadable })
}

pub fn suggestions(survey: &Survey) -> String {
    let mut languages = Vec::from_iter(
        ["TypeScript", "JavaScript", "Python", "Go", "Rust", "SQL"]
            .into_iter()
            .filter(|it| survey.has(it)),
    );
    languages.retain(|it| *it != "JavaScript" || !survey.has("TypeScript"));
    let (has_code, languages) = (!languages.is_empty(), languages.join(", "));
    let packs = [
        ("stack", has_code, format!("rules and commands for {languages}")),
        ("lint", has_code, "formats and lints each file that a model edits".to_owned()),
        (
            "guardrails",
            true,
            "keeps secrets, lock files and CI settings safe from a model".to_owned(),
        ),
        ("spec", has_code, "holds work to a spec, with your tests as the evidence".to_owned()),
        (
            "governance",
            has_code,
            "scores the project's practices, and seeds what is missing".to_owned(),
        ),
    ];
    let lines = packs
        .into_iter()
        .filter(|(_, fits, _)| *fits)
        .map(|(name, _, reason)| format!("  packbox add builtin:{name:12}{reason}\n"));
    lines.fold("These built-in packs fit this project:\n".to_owned(), |all, line| all + &line)
}

fn folder(member: &Member) -> &str {
    if member.folder.is_empty() { "." } else { &member.folder }
}
