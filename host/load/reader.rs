//! What the readers of all formats share: the pack's files, and what has been found in them.

use anyhow::{Context, Result};
use serde_json::{Map, Value};

use super::{Loader, OWN_PACK, fields};
use crate::edit::{self, Format};
use crate::interface::items::Kind;
use crate::item::{Item, fit_name};
use crate::limits::{Limits, SizeLimit};
use crate::problem::{Notice, located, suggest};
use crate::source::Tree;
use crate::techpack::{self, Techpack};
use crate::text;

pub struct Reader<'a> {
    pub pack: &'a str,
    pub tree: &'a Tree,
    pub limits: &'a Limits,
    targets: &'a [String],
    /// The plugin being read.
    pub plugin: Option<String>,
    pub found: Vec<Found>,
    pub notices: Vec<Notice>,
}

/// An item, or why it could not be read. That is an error only if the item is chosen.
pub struct Found {
    pub kind: Kind,
    pub name: String,
    pub source: String,
    pub plugin: Option<String>,
    pub item: Result<Item>,
}

impl<'a> Reader<'a> {
    pub fn new(loader: &'a Loader<'_>, pack: &'a str, tree: &'a Tree) -> Self {
        let (limits, targets) = (loader.limits, loader.targets.as_slice());
        Self { pack, tree, limits, targets, plugin: None, found: Vec::new(), notices: Vec::new() }
    }

    /// A file of the pack, as messages name it.
    pub fn shown(&self, path: &str) -> String {
        format!("{}/{path}", if self.pack == OWN_PACK { ".packbox" } else { self.pack })
    }

    pub fn text(&self, path: &str, limit: SizeLimit) -> Result<String> {
        let shown = self.shown(path);
        let file = self.tree.get(path).with_context(|| format!("{shown} does not exist"))?;
        limit.check(&shown, file.size)?;
        text::decode_clean(shown, &file.read()?)
    }

    pub fn json(&self, path: &str) -> Result<Map<String, Value>> {
        let text = self.text(path, self.limits.document())?;
        edit::parse(Format::Jsonc, &text)
            .map_err(|error| located(self.shown(path), error.line, error))
    }

    pub fn techpack(&self) -> Result<Option<Techpack>> {
        if self.tree.get(techpack::FILE).is_none() {
            return Ok(None);
        }
        let text = self.text(techpack::FILE, self.limits.document())?;
        Techpack::parse(&self.shown(techpack::FILE), &text).map(Some)
    }

    pub fn warn(&mut self, path: &str, message: &str) {
        self.notices.push(Notice::warning(format!("{}: {message}", self.shown(path))));
    }

    pub fn is_target(&self, name: &str) -> bool {
        self.targets.iter().any(|target| target == name)
    }

    /// Adds an item whose `extras` still hold `targets` and the blocks for single targets.
    pub fn add(&mut self, mut item: Item) {
        item.targets = fields::take_list(&mut item.extras, "targets");
        if item.targets.iter().any(|name| name == "*") {
            item.targets.clear();
        }
        for name in &item.targets {
            if !self.is_target(name) {
                let message = format!("{}: there is no target `{name}`", self.shown(&item.source));
                let hint = suggest(name, self.targets.iter().map(String::as_str));
                self.notices.push(Notice::warning(message).hint(hint));
            }
        }
        (item.overrides, item.extras) = std::mem::take(&mut item.extras)
            .into_iter()
            .partition(|(key, value)| value.is_object() && self.is_target(key));
        item.name = fit_name(item.kind(), &item.name);
        item.pack = self.pack.to_owned();
        item.plugin.clone_from(&self.plugin);
        let (kind, name, source) = (item.kind(), item.name.clone(), item.source.clone());
        self.found.push(Found { kind, name, source, plugin: self.plugin.clone(), item: Ok(item) });
    }

    pub fn add_fault(&mut self, kind: Kind, name: &str, source: &str, error: anyhow::Error) {
        let (name, source) = (fit_name(kind, name), source.to_owned());
        self.found.push(Found {
            kind,
            name,
            source,
            plugin: self.plugin.clone(),
            item: Err(error),
        });
    }
}
