//! The one rule that is always on, and so has to stay short.

use packbox_survey::{Kind, Member, Purpose, Survey};
use packs_sdk::Item;

use crate::facts::Facts;

const MOST_MEMBERS: usize = 20;
const TELLING_KINDS: [Kind; 5] =
    [Kind::Monorepo, Kind::Language, Kind::Framework, Kind::Styling, Kind::Data];

pub fn rule(facts: &Facts<'_>) -> Option<Item> {
    let parts = [("# This project", layout(facts.survey)), ("## Commands", commands(facts))];
    let parts = parts.iter().filter(|(_, lines)| !lines.is_empty());
    let body = Vec::from_iter(
        parts.map(|(heading, lines)| format!("{heading}\n\n{}\n", lines.join("\n"))),
    )
    .join("\n");
    let is_untested = facts.survey.root().unknown.contains(&"the test command")
        && facts.given(Purpose::Test).is_none();
    let caveat =
        if is_untested { "\nNo test command is set up. Ask before you assume one.\n" } else { "" };
    (!body.is_empty()).then(|| Item::rule("stack", &(body + caveat)))
}

/// One line for each stack, with the folders that have it.
pub fn layout(survey: &Survey) -> Vec<String> {
    let mut stacks: Vec<(String, Vec<String>)> = Vec::new();
    for member in survey.members.iter().filter(|member| !stack_of(member).is_empty()) {
        let (stack, place) = (stack_of(member), place_of(member));
        match stacks.iter_mut().find(|(known, _)| *known == stack) {
            Some((_, places)) => places.push(place),
            None => stacks.push((stack, vec![place])),
        }
    }
    let lines = stacks.into_iter().map(|(stack, places)| match places.len() {
        1 if survey.members.len() == 1 => format!("- {stack}"),
        count if count > 6 => {
            format!("- {} and {} more: {stack}", places[..5].join(", "), count - 5)
        }
        _ => format!("- {}: {stack}", places.join(", ")),
    });
    at_most(lines.collect())
}

/// A member's own commands are left to its manifest where the root has one for the same purpose.
pub fn commands(facts: &Facts<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for member in &facts.survey.members {
        let is_root = member.folder.is_empty();
        let parts = Purpose::ALL.into_iter().filter_map(|purpose| {
            let found = member.commands.iter().filter(|command| command.purpose == purpose);
            let found = found
                .filter(|it| !facts.survey.root().covers(member, it))
                .map(|it| it.line.as_str());
            let own = facts
                .given(purpose)
                .filter(|_| is_root)
                .map_or_else(|| Vec::from_iter(found), |line| vec![line]);
            (!own.is_empty()).then(|| format!("{}: `{}`", purpose.word(), own.join("`, `")))
        });
        let parts = Vec::from_iter(parts);
        if is_root {
            lines.extend(parts.iter().map(|part| format!("- {part}")));
        } else if !parts.is_empty() {
            lines.push(format!("- in `{}`: {}", member.folder, parts.join("; ")));
        }
    }
    at_most(lines)
}

fn stack_of(member: &Member) -> String {
    let facts = member.facts.iter().filter(|fact| TELLING_KINDS.contains(&fact.kind));
    let facts = facts.filter(|fact| fact.name != "JavaScript" || !member.has("TypeScript"));
    Vec::from_iter(facts.map(|fact| fact.title())).join(", ")
}

fn place_of(member: &Member) -> String {
    if member.folder.is_empty() { "The root".to_owned() } else { format!("`{}`", member.folder) }
}

fn at_most(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_MEMBERS {
        lines.truncate(MOST_MEMBERS);
        lines.push("- `packbox scan` lists the rest.".to_owned());
    }
    lines
}
