//! Rules that are not always on, for a tool that has only always-on text: each
//! is a file, and an index tells the model when to read which.

use packs_sdk::{Activation, Item, Output, Rule, Scope};

use super::{agents_md, text};

/// Where the files go. No tool loads this folder unasked.
pub const FOLDER: &str = ".agents/instructions";

/// No rule can have these names: a rule's has no `_`, and its section's id has a `/`.
const INDEX_FILE: &str = "_index.md";
const SECTION: &str = "rule-index";

/// The lengths to which descriptions are cut, tried in turn until the index fits.
const DESCRIPTION_LIMITS: [usize; 3] = [300, 80, 0];

/// The rules written so far.
#[derive(Default)]
pub struct RuleIndex<'a> {
    /// Grouped by activation, since hundreds of rules often share one glob.
    groups: Vec<(&'a Activation, Vec<(&'a str, &'a Rule)>)>,
}

impl<'a> RuleIndex<'a> {
    /// Writes the rule's file, and lists it.
    pub fn add(&mut self, item: &'a Item, rule: &'a Rule, output: &mut Output) {
        output.file(
            format!("{FOLDER}/{}.md", item.name),
            format!("{}\n", rule.body.trim_matches('\n')),
        );
        if matches!(rule.activation, Activation::Globs(_)) {
            output.loss("is not attached to matching files: the model finds it through an index");
        }
        let entry = (item.name.as_str(), rule);
        match self.groups.iter_mut().find(|(activation, _)| **activation == rule.activation) {
            Some((_, entries)) => entries.push(entry),
            None => self.groups.push((&rule.activation, vec![entry])),
        }
    }

    /// Writes the index into the file at `path`, in about `budget` bytes. Returns the bytes that it adds.
    pub fn write(&self, path: &str, scope: Scope, budget: usize, output: &mut Output) -> usize {
        if self.groups.is_empty() {
            return 0;
        }
        let folder = if scope == Scope::Global { format!("~/{FOLDER}") } else { FOLDER.into() };
        let mut forms =
            DESCRIPTION_LIMITS.into_iter().map(|limit| (limit, self.text(&folder, limit)));
        let text = match forms.find(|(_, text)| text.len() <= budget) {
            Some((limit, text)) => {
                if limit < DESCRIPTION_LIMITS[0] {
                    output.loss(format!(
                        "the index of rules in {path} has descriptions cut or left out, to fit"
                    ));
                }
                text
            }
            None => {
                output.warning(format!(
                    "the index of rules does not fit in {path}, which only points to it"
                ));
                output.file(
                    format!("{FOLDER}/{INDEX_FILE}"),
                    self.text(&folder, DESCRIPTION_LIMITS[0]),
                );
                format!(
                    "Before you start a task, read `{folder}/{INDEX_FILE}` to find the rules that apply to it.\n"
                )
            }
        };
        agents_md::write_section(path, SECTION, text, output)
    }

    fn text(&self, folder: &str, description_limit: usize) -> String {
        let mut text = format!(
            "## Rules to read when needed\n\n\
             Each name below is a file, `{folder}/<name>.md`. Read those that fit your task \
             before you start on it, unless you were given them already.\n"
        );
        for (activation, entries) in &self.groups {
            let limit = if let Activation::Globs(globs) = activation {
                text.push_str(&format!("\nFor `{}`:\n", text::one_line(&globs.join("`, `"))));
                description_limit
            } else {
                text.push_str("\nBy topic:\n");
                // The description is all that says when such a rule applies.
                description_limit.max(DESCRIPTION_LIMITS[1])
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
