//! OpenCode's permissions: patterns for each tool, of which the last that matches wins.

use std::collections::{BTreeMap, BTreeSet};

use packs_sdk::{Content, Effect, Format, Output, Permission};

use super::VOCABULARY;
use crate::dialect::patterns::{self, Subject};
use crate::job::Spot;

/// In the order in which they have to be written, so that the strictest wins.
const ACTIONS: [(Effect, &str); 3] =
    [(Effect::Allow, "allow"), (Effect::Ask, "ask"), (Effect::Deny, "deny")];

/// A permission's name, and a pattern unless it takes none.
type Entry = (String, Option<String>);

/// The permission that covers a tool.
pub fn name(tool: &str) -> &str {
    if matches!(tool, "write" | "apply_patch") { "edit" } else { tool }
}

pub fn write(spots: &[Spot<'_>], output: &mut Output) {
    let mut strictest: BTreeMap<Entry, (usize, &Spot<'_>)> = BTreeMap::new();
    for spot in spots {
        let (effect, entries) = translate(spot, &mut output.about(spot.item));
        let level = ACTIONS.iter().position(|(listed, _)| *listed == effect).unwrap_or_default();
        for entry in entries {
            let kept = strictest.entry(entry).or_insert((level, spot));
            *kept = if level > kept.0 { (level, spot) } else { *kept };
        }
    }
    let limits = strictest.iter().filter(|(_, (level, _))| *level > 0);
    let limited: BTreeSet<_> =
        limits.flat_map(|(entry, _)| [(&entry.0, reach(entry)), (&entry.0, Some("*"))]).collect();
    for (level, (effect, action)) in ACTIONS.into_iter().enumerate() {
        for (entry, (_, spot)) in strictest.iter().filter(|(_, (kept, _))| *kept == level) {
            let output = &mut output.about(spot.item);
            // A key that is added later lands at the end, where it would undo a deny rule.
            let rivals = [None, reach(entry).or(Some("*"))];
            if effect == Effect::Allow && rivals.iter().any(|it| limited.contains(&(&entry.0, *it)))
            {
                output.loss("is not allowed in advance, since that could undo a stricter rule");
                continue;
            }
            let keys =
                Vec::from_iter(["permission", &entry.0].into_iter().chain(entry.1.as_deref()));
            output.key(spot.shelf.path, Format::Json, &keys, action);
        }
    }
}

/// The program that a shell pattern is confined to. None if it could match anything.
fn reach((name, pattern): &Entry) -> Option<&str> {
    let program = pattern.as_deref()?.split(' ').next()?;
    (name == "bash" && !program.contains(['*', '?'])).then_some(program)
}

fn translate(spot: &Spot<'_>, output: &mut Output) -> (Effect, Vec<Entry>) {
    match &spot.item.content {
        Content::Permission(permission) => {
            let entries = entries(permission);
            if entries.is_empty() {
                patterns::report_lost(permission, output);
            }
            (permission.effect, entries)
        }
        Content::Ignore(line) => {
            let globs = patterns::ignored_globs(line, output);
            (Effect::Deny, globs.iter().flat_map(|glob| files("read", glob)).collect())
        }
        _ => (Effect::Deny, Vec::new()),
    }
}

fn entries(Permission { pattern, effect, .. }: &Permission) -> Vec<Entry> {
    match patterns::subject(pattern) {
        Some(Subject::Shell(command)) => {
            let command =
                command.strip_suffix(":*").map_or(command.into(), |start| format!("{start} *"));
            vec![("bash".into(), Some(command))]
        }
        // Here `*` crosses folders, which would allow more than the author meant.
        Some(Subject::Read(glob) | Subject::Edit(glob))
            if *effect == Effect::Allow
                && glob.replace("**", "").contains('*')
                && !glob.contains("**/*") =>
        {
            Vec::new()
        }
        Some(Subject::Read(glob)) => files("read", glob),
        Some(Subject::Edit(glob)) => files("edit", glob),
        Some(Subject::Tool(_) | Subject::Mcp(..)) => {
            let tools = VOCABULARY.own_tools(patterns::split(pattern).0);
            let has_patterns = |name| ["bash", "read", "edit", "skill"].contains(&name);
            tools
                .iter()
                .map(|it| (name(it).into(), has_patterns(name(it)).then(|| "*".into())))
                .collect()
        }
        Some(Subject::Fetch(_)) | None => Vec::new(),
    }
}

/// OpenCode has only `*`, and holds it against the path from the project.
fn files(name: &str, glob: &str) -> Vec<Entry> {
    let pattern = |glob: &str| (name.into(), Some(glob.replace("**/", "*").replace("**", "*")));
    match glob.strip_prefix("**/") {
        Some(rest) if !rest.starts_with('*') => vec![pattern(rest), pattern(&format!("*/{rest}"))],
        _ => vec![pattern(glob)],
    }
}
