//! Rules that are not always on, for a tool that has only always-on text: each
//! is a file, and an index tells the model when to read which.

use std::collections::BTreeMap;

use packs_sdk::{Activation, Item, Output, Rule, Scope};

use super::text;

/// Where the files go. No tool loads this folder unasked.
pub const FOLDER: &str = ".agents/instructions";

/// The lengths to which descriptions are cut, tried in turn until the index fits.
const DESCRIPTION_LIMITS: [usize; 3] = [300, 80, 0];

/// The rules written so far.
#[derive(Default)]
pub struct RuleIndex<'a> {
    /// Grouped by globs, since hundreds of rules often share one.
    groups: BTreeMap<&'a [String], Vec<(&'a str, &'a Rule)>>,
}

impl<'a> RuleIndex<'a> {
    /// Writes the rule's file, and lists it.
    pub fn add(&mut self, item: &'a Item, rule: &'a Rule, text: String, output: &mut Output) {
        output.file(format!("{FOLDER}/{}.md", item.name), text);
        let mut group: &[String] = &[];
        if let Activation::Globs(globs) = &rule.activation {
            output.loss("is not attached to matching files: the model finds it through an index");
            group = globs;
        }
        self.groups.entry(group).or_default().push((&item.name, rule));
    }

    /// The index in about `budget` bytes. If nothing else fits, it points to a file named after `id`.
    pub fn text(&self, id: &str, scope: Scope, budget: usize, output: &mut Output) -> String {
        let folder = if scope == Scope::Global { format!("~/{FOLDER}") } else { FOLDER.into() };
        let mut forms =
            DESCRIPTION_LIMITS.into_iter().map(|limit| (limit, self.list(&folder, limit)));
        if let Some((limit, text)) = forms.find(|(_, text)| text.len() <= budget) {
            if limit < DESCRIPTION_LIMITS[0] {
                output.loss("the index of rules has descriptions cut or left out, to fit");
            }
            return text;
        }
        // No rule's name has a `_`.
        let file = format!("_{}.md", id.replace(':', "_"));
        output.warning(format!(
            "the index of rules is too long to be always on, and is in {folder}/{file}"
        ));
        output.file(format!("{FOLDER}/{file}"), self.list(&folder, DESCRIPTION_LIMITS[0]));
        format!(
            "Before you start a task, read `{folder}/{file}` to find the rules that apply to it.\n"
        )
    }

    fn list(&self, folder: &str, description_limit: usize) -> String {
        let mut text = format!(
            "## Rules to read when needed\n\n\
             Each name below is a file, `{folder}/<name>.md`. Read those that fit your task \
             before you start on it, unless you were given them already.\n"
        );
        for (globs, entries) in &self.groups {
            let limit = if globs.is_empty() {
                text.push_str("\nBy topic:\n");
                // The description is all that says when such a rule applies.
                description_limit.max(DESCRIPTION_LIMITS[1])
            } else {
                text.push_str(&format!("\nFor `{}`:\n", text::one_line(&globs.join("`, `"))));
                description_limit
            };
            text.extend(entries.iter().map(|(name, rule)| match &rule.description {
                Some(description) if limit > 0 => {
                    format!("- {name}: {}\n", text::clip(&text::one_line(description), limit))
                }
                _ => format!("- {name}\n"),
            }));
        }
        text
    }
}
