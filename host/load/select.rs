//! `only` and `exclude`.

use anyhow::{Context, Result};
use globset::{Glob, GlobMatcher};

use super::reader::Found;
use crate::item::{Item, fit_name, kind_word, slug};
use crate::problem::{Notice, hint_of, problem, suggest};

#[derive(Default)]
pub struct Selection<'a> {
    pub only: &'a [String],
    pub exclude: &'a [String],
}

/// Names an item, a plugin, a kind in the plural, or a path in the pack. It may have `*`.
struct Pattern<'a> {
    typed: &'a str,
    glob: GlobMatcher,
}

impl Selection<'_> {
    pub(super) fn apply(
        &self,
        pack: &str,
        found: Vec<Found>,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Item>> {
        let (only, exclude) = (patterns(self.only)?, patterns(self.exclude)?);
        let is_idle = |pattern: &&Pattern<'_>| !found.iter().any(|item| pattern.matches(item));
        let names = || {
            found.iter().flat_map(|item| item.plugin.as_deref().into_iter().chain([&*item.name]))
        };
        if let Some(Pattern { typed, .. }) = only.iter().find(is_idle) {
            return Err(problem(
                format!("it has nothing called `{typed}`"),
                suggest(typed, names()),
            ));
        }
        notices.extend(exclude.iter().filter(is_idle).map(|Pattern { typed, .. }| {
            let message = format!("{pack} has nothing called `{typed}` to exclude");
            Notice::warning(message).hint(suggest(typed, names()))
        }));
        let chosen = found.into_iter().filter(|item| {
            let is_in =
                |patterns: &[Pattern<'_>]| patterns.iter().any(|pattern| pattern.matches(item));
            (only.is_empty() || is_in(&only)) && !is_in(&exclude)
        });
        let items = chosen.map(|found| {
            found.item.map_err(|error| match hint_of(&error) {
                None if pack != super::OWN_PACK => problem(
                    format!("{error:#}"),
                    format!("to do without it, exclude `{}`", found.name),
                ),
                _ => error,
            })
        });
        items.collect()
    }
}

fn patterns(typed: &[String]) -> Result<Vec<Pattern<'_>>> {
    let patterns = typed.iter().map(|typed| {
        let glob = Glob::new(typed).with_context(|| format!("`{typed}` is no name or glob"))?;
        Ok(Pattern { typed, glob: glob.compile_matcher() })
    });
    patterns.collect()
}

impl Pattern<'_> {
    fn matches(&self, item: &Found) -> bool {
        let as_path = item.source.strip_prefix(self.typed.trim_end_matches('/'));
        let is_literal = !self.typed.contains(['*', '?', '[', '{']);
        self.glob.is_match(&item.name)
            || (self.typed.contains('/') && self.glob.is_match(&item.source))
            || as_path.is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '.']))
            || self.typed.strip_suffix('s') == Some(kind_word(item.kind))
            || item.plugin.as_ref().is_some_and(|plugin| self.glob.is_match(plugin))
            || (is_literal && fit_name(item.kind, self.typed) == item.name)
            || (is_literal && item.plugin == Some(slug(self.typed)))
    }
}
