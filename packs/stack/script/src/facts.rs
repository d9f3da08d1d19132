//! The names that a guidance file can use.
//!
//! `React` is that fact, `React=19` that fact with a detail that has `19` among its words, and
//! `React.detail` the detail. `test` is a command, `linter` all facts of a kind, and `layout` and
//! `commands` are lists.

use packbox_survey::{Member, Purpose, Survey, template};
use packs_sdk::Context;

use crate::overview;

/// More would not fit in a sentence, and the overview has them.
const MOST_COMMANDS: usize = 4;

pub struct Facts<'a> {
    pub context: &'a Context,
    pub survey: &'a Survey,
    /// None for the project as a whole.
    pub member: Option<&'a Member>,
}

impl Facts<'_> {
    pub fn fill(&self, text: &str) -> String {
        template::fill(text, &|name| self.value(name))
    }

    /// The command that the team has set, which outranks what was found.
    pub fn given(&self, purpose: Purpose) -> Option<&str> {
        self.context.value(&format!("{}_COMMAND", purpose.word().to_uppercase()))
    }

    fn value(&self, name: &str) -> Option<String> {
        if let Some(purpose) = Purpose::ALL.into_iter().find(|purpose| purpose.word() == name) {
            return self.command(purpose);
        }
        let members = self.member.map_or(&self.survey.members[..], std::slice::from_ref);
        let mut facts = members.iter().flat_map(|member| &member.facts);
        let mut found: Vec<String> =
            match (name, name.split_once('='), name.strip_suffix(".detail")) {
                ("layout", ..) => {
                    return Some(overview::layout(self.survey).join("\n"))
                        .filter(|it| !it.is_empty());
                }
                ("commands", ..) => {
                    return Some(overview::commands(self).join("\n")).filter(|it| !it.is_empty());
                }
                (_, Some((name, word)), _) => {
                    let fits = |detail: &String| {
                        detail == word
                            || (detail != "not strict" && detail.split(' ').any(|it| it == word))
                    };
                    return facts
                        .any(|it| it.name == name && it.detail.as_ref().is_some_and(fits))
                        .then(String::new);
                }
                (.., Some(name)) => return facts.find(|fact| fact.name == name)?.detail.clone(),
                _ => facts
                    .filter(|it| it.name == name || it.kind.word() == name)
                    .map(|it| it.name.to_owned())
                    .collect(),
            };
        found.sort();
        found.dedup();
        let last = found.pop()?;
        Some(if found.is_empty() { last } else { format!("{} and {last}", found.join(", ")) })
    }

    /// As they are typed at the root, in backticks. For the whole project, those of every language.
    fn command(&self, purpose: Purpose) -> Option<String> {
        if let Some(line) = self.given(purpose) {
            return Some(format!("`{line}`"));
        }
        let (root, mut lines) = (self.survey.root(), Vec::new());
        let nearest = self.member.map(|member| Some(self.survey.command(member, purpose)?.0));
        for member in nearest.map_or(Vec::from_iter(&self.survey.members), Vec::from_iter) {
            for command in member.commands.iter().filter(|command| command.purpose == purpose) {
                let line = match root.command(purpose).filter(|_| root.covers(member, command)) {
                    Some(outer) => format!("`{}`", outer.line),
                    None if member.folder.is_empty() => format!("`{}`", command.line),
                    None => format!("`{}` in `{}`", command.line, member.folder),
                };
                lines.extend((!lines.contains(&line)).then_some(line));
            }
        }
        (1..=MOST_COMMANDS).contains(&lines.len()).then(|| lines.join(" and "))
    }
}
