//! Files such as `AGENTS.md`: always-on rules are sections, and the others are listed in an index.

use std::collections::BTreeMap;

use packs_sdk::{Activation, Comment, Content, Item, Output};

use super::rule_index::{self, RuleIndex};
use super::{keys, sections};
use crate::job::Spot;
use crate::site::Site;
use crate::tools::{claude_code, gemini};

pub const AGENTS_MD: &str = "AGENTS.md";

/// For the always-on rules and the index by globs, with Codex's cap of 32 KiB in mind. It is
/// fixed, so that editing the rest of the file causes no drift.
const BUDGET: usize = 20 * 1024;
/// For each other index. Not all of its writers know what else the file holds.
const SIDE_BUDGET: usize = 6 * 1024;
const MAIN_INDEX: &str = "rule-index";

/// All that writing to the file at `path` can touch.
pub fn globs(path: &str) -> Vec<String> {
    let twins = [claude_code::MEMORY, claude_code::INNER_MEMORY, gemini::MEMORY];
    let files = std::iter::once(path).chain(twins.into_iter().filter(|_| path == AGENTS_MD));
    files.map(str::to_owned).chain([format!("{}/*.md", rule_index::FOLDER)]).collect()
}

/// Whether the user has a file at `path` that is more than `AGENTS.md` under another name.
pub fn is_users_own(site: &Site<'_>, path: &str) -> bool {
    site.has_users(path) && !site.are_twins(path, AGENTS_MD)
}

/// Writes rules that share a shelf, the same for every tool that reads it.
pub fn write(spots: &[Spot<'_>], output: &mut Output) {
    let Some(Spot { job, shelf, .. }) = spots.first() else { return };
    let mut paths = vec![shelf.path];
    // For a link these edits fall together. A copy stays a copy, and so is recognised next time.
    if shelf.path == AGENTS_MD {
        paths.extend([claude_code::twin(job.site), gemini::twin(job.site)].into_iter().flatten());
    }
    let section = |id: &str, text: &str, output: &mut Output| {
        paths.iter().for_each(|path| output.section(*path, Comment::Html, id, text));
    };

    let mut indexes: BTreeMap<String, RuleIndex<'_>> = BTreeMap::new();
    let mut room = BUDGET;
    for spot in spots {
        let (item, output) = (spot.item, &mut output.about(spot.item));
        let Content::Rule(rule) = &item.content else { continue };
        keys::report_others(item, &[], output);
        if !item.overrides.is_empty() {
            output.loss("its overrides have no effect: rules are plain text");
        }
        let text = format!("{}\n", spot.body(&rule.body).trim_matches('\n'));
        let side = side_of(spot.job.team.has_item(item), item);
        let kind = match rule.activation {
            Activation::Always => {
                let id = format!("{}/{}", sections::id_part(&item.pack), item.name);
                if side.is_empty() {
                    room = room.saturating_sub(sections::size(&id, &text));
                }
                section(&id, &text, output);
                continue;
            }
            Activation::Globs(_) => MAIN_INDEX,
            _ => "topic-index",
        };
        indexes.entry(format!("{kind}{side}")).or_default().add(item, rule, text, output);
    }
    for (id, index) in indexes {
        let budget = if id == MAIN_INDEX { room } else { SIDE_BUDGET };
        let text = index.text(&id, job.site.scope, budget, output);
        output.count_always_on(text.len());
        section(&id, &text, output);
    }
}

/// Tells apart the rules that not every writer of the file is given, and so get an index of their own.
fn side_of(is_the_teams: bool, item: &Item) -> String {
    let targets =
        item.limited_to.iter().flatten().map(|name| format!(".{}", sections::id_part(name)));
    targets.chain((!is_the_teams).then(|| ".local".into())).collect()
}
