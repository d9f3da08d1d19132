//! OpenCode's permissions: patterns for each tool, of which the last that matches wins.

use std::collections::BTreeMap;

use packs_sdk::{Content, Effect, Format, Output, Permission, Severity};

use super::{UsersRules, VOCABULARY};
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
    let Some(users) = spots.first().map(|spot| UsersRules::read(spot.job.site)) else { return };
    let mut limits = Limits::default();
    for ((name, pattern), _) in strictest.iter().filter(|(_, (level, _))| *level > 0) {
        // Packbox puts its own asks before its denials, so only an allow has to mind these.
        limits.add(name, pattern.as_deref(), 1);
    }
    for rule in users.rules() {
        let level = ACTIONS.iter().position(|(_, action)| *action == rule.action);
        limits.add(rule.tool, Some(rule.pattern), level.unwrap_or_default());
    }
    for (level, (effect, action)) in ACTIONS.into_iter().enumerate() {
        let severity = if effect == Effect::Allow { Severity::Loss } else { Severity::Warning };
        for ((name, pattern), (_, spot)) in strictest.iter().filter(|(_, it)| it.0 == level) {
            let output = &mut output.about(spot.item);
            // A key that is added later lands at the end, where it would undo a stricter rule.
            if limits.strictest_near(name, pattern.as_deref()) > level {
                let message =
                    format!("`{action}` is left out, since it could undo a stricter rule");
                output.note(severity, message);
            } else if users.is_one_action() || (pattern.is_some() && users.has_one_action_for(name))
            {
                let advice = format!(r#"write `permission.{name}` as {{"*": ...}} to make room"#);
                output.note(severity, format!("`{action}` is left out: {advice}"));
            } else {
                let keys =
                    Vec::from_iter(["permission", name].into_iter().chain(pattern.as_deref()));
                output.key(spot.shelf.path, Format::Json, &keys, action);
            }
        }
    }
}

/// The level of the strictest rule for each tool, and for each program within the shell's.
#[derive(Default)]
struct Limits<'a> {
    by_reach: BTreeMap<(&'a str, Option<&'a str>), usize>,
    by_tool: BTreeMap<&'a str, usize>,
    /// For a name with a `*`, by what comes before that.
    by_prefix: BTreeMap<&'a str, usize>,
}

impl<'a> Limits<'a> {
    fn add(&mut self, name: &'a str, pattern: Option<&'a str>, level: usize) {
        let raise = |kept: &mut usize| *kept = level.max(*kept);
        if let Some((prefix, _)) = name.split_once('*') {
            raise(self.by_prefix.entry(prefix).or_default());
        }
        raise(self.by_reach.entry((name, reach(name, pattern))).or_default());
        raise(self.by_tool.entry(name).or_default());
    }

    /// Among the rules that may match a call which this one matches.
    fn strictest_near(&self, name: &str, pattern: Option<&str>) -> usize {
        let of_tool = match reach(name, pattern) {
            None => self.by_tool.get(name),
            program => self.by_reach.get(&(name, program)).max(self.by_reach.get(&(name, None))),
        };
        let wider = self.by_prefix.iter().filter(|(prefix, _)| name.starts_with(**prefix));
        let start = name.strip_suffix('*');
        let narrower = start.into_iter().flat_map(|start| {
            self.by_tool.range(start..).take_while(move |(tool, _)| tool.starts_with(start))
        });
        wider.chain(narrower).map(|(_, level)| level).chain(of_tool).copied().max().unwrap_or(0)
    }
}

/// The program that a shell pattern is confined to. None if it could match anything.
fn reach<'a>(name: &str, pattern: Option<&'a str>) -> Option<&'a str> {
    let program = pattern?.split(' ').next()?;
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
