//! `only` and `exclude`.

use anyhow::{Context, Result};
use globset::{Glob, GlobMatcher};

use super::Part;
use super::reader::Found;
use crate::interface::items::Kind;
use crate::item::{Item, fit_name, kind_noun, kind_word, slug};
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

/// All that a pattern can call something by.
pub(super) struct Label<'a> {
    pub kind: Option<Kind>,
    pub name: &'a str,
    pub source: &'a str,
    /// Its plugin or component.
    pub group: Option<&'a str>,
}

impl Selection<'_> {
    /// Whether each of `labels` is chosen.
    pub(super) fn choose(
        &self,
        pack: &str,
        labels: &[Label<'_>],
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<bool>> {
        let (only, exclude) = (patterns(self.only)?, patterns(self.exclude)?);
        let is_idle = |pattern: &&Pattern<'_>| !labels.iter().any(|label| pattern.matches(label));
        let names = || labels.iter().flat_map(|label| label.group.into_iter().chain([label.name]));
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
        let is_chosen = |label| {
            let is_in = |patterns: &[Pattern<'_>]| patterns.iter().any(|it| it.matches(label));
            (only.is_empty() || is_in(&only)) && !is_in(&exclude)
        };
        Ok(labels.iter().map(is_chosen).collect())
    }

    pub(super) fn excludes(&self, label: &Label<'_>) -> bool {
        patterns(self.exclude).is_ok_and(|patterns| patterns.iter().any(|it| it.matches(label)))
    }

    pub(super) fn apply(
        &self,
        pack: &str,
        found: Vec<Found>,
        parts: &mut Vec<Part>,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Item>> {
        let labels = found.iter().map(|Found { kind, name, source, plugin, .. }| Label {
            kind: Some(*kind),
            name,
            source,
            group: plugin.as_deref(),
        });
        let choices = self.choose(pack, &labels.collect::<Vec<_>>(), notices)?;
        parts.extend(found.iter().zip(&choices).map(|(found, &is_chosen)| Part {
            name: found.name.clone(),
            description: kind_noun(kind_word(found.kind)).to_owned(),
            is_required: false,
            is_chosen,
        }));
        let chosen =
            found.into_iter().zip(choices).filter_map(|(found, is_in)| is_in.then_some(found));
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
    fn matches(&self, item: &Label<'_>) -> bool {
        let as_path = item.source.strip_prefix(self.typed.trim_end_matches('/'));
        let is_literal = !self.typed.contains(['*', '?', '[', '{']);
        self.glob.is_match(item.name)
            || (self.typed.contains('/') && self.glob.is_match(item.source))
            || as_path.is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '.']))
            || item.kind.is_some_and(|kind| self.typed.strip_suffix('s') == Some(kind_word(kind)))
            || item.group.is_some_and(|group| self.glob.is_match(group))
            || (is_literal && item.kind.is_some_and(|kind| fit_name(kind, self.typed) == item.name))
            || (is_literal && item.group == Some(&slug(self.typed)))
    }
}
