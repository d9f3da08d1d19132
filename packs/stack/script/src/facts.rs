//! The names that a guidance file can use.
//!
//! `React` is that fact, `React=19` that fact with a detail that has `19` among its words, and
//! `React.detail` the detail. `test` is a command, `linter` all facts of a kind, and `layout` and
//! `commands` are lists.

use packbox_survey::{Member, Purpose, Survey, template};
use packs_sdk::Context;

use crate::overview;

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

    /// As it is typed at the root, in backticks.
    fn command(&self, purpose: Purpose) -> Option<String> {
        if let Some(line) = self.given(purpose) {
            return Some(format!("`{line}`"));
        }
        let member = self.member.unwrap_or(self.survey.root());
        let mut below = self
            .survey
            .members
            .iter()
            .filter(|other| member.holds(&other.folder))
            .filter_map(|it| Some((it, it.command(purpose)?)));
        let (owner, command) = self
            .survey
            .command(member, purpose)
            .or_else(|| below.next().filter(|_| below.next().is_none()))?;
        Some(match owner.folder.as_str() {
            "" => format!("`{}`", command.line),
            folder => format!("`{}` in `{folder}`", command.line),
        })
    }
}
