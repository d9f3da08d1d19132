//! Packbox's own edits of the manifest.

use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::Value;

use super::{AdapterEntry, Manifest, PackEntry};
use crate::edit::{self, Format, KeyChange, Scaffold};
use crate::problem::located;

impl Manifest {
    pub fn add_target(&mut self, name: &str) -> Result<()> {
        if self.targets.iter().any(|target| target == name) {
            return Ok(());
        }
        self.make_targets_a_list()?;
        self.append("targets", name)
    }

    pub fn remove_target(&mut self, name: &str) -> Result<()> {
        self.make_targets_a_list()?;
        let mentions = self.list("targets")?.into_iter().filter(|target| target == name);
        let changes = mentions.map(|value| KeyChange::Discard { path: path("targets"), value });
        self.change(&changes.collect::<Vec<_>>())
    }

    pub fn add_pack(&mut self, entry: &PackEntry) -> Result<()> {
        self.append("packs", entry)
    }

    pub fn replace_pack(&mut self, index: usize, entry: &PackEntry) -> Result<()> {
        self.replace("packs", index, entry)
    }

    pub fn remove_pack(&mut self, index: usize) -> Result<()> {
        self.discard("packs", index)
    }

    pub fn add_adapter(&mut self, entry: &AdapterEntry) -> Result<()> {
        self.append("adapters", entry)
    }

    pub fn replace_adapter(&mut self, index: usize, entry: &AdapterEntry) -> Result<()> {
        self.replace("adapters", index, entry)
    }

    pub fn remove_adapter(&mut self, index: usize) -> Result<()> {
        self.discard("adapters", index)
    }

    /// `targets: a, b` is read as a list, but only a real one can be edited.
    fn make_targets_a_list(&mut self) -> Result<()> {
        if !self.value("targets")?.is_string() {
            return Ok(());
        }
        self.change(&[KeyChange::Set { path: path("targets"), value: self.targets.clone().into() }])
    }

    fn append(&mut self, key: &str, entry: impl Serialize) -> Result<()> {
        self.change(&[KeyChange::Append { path: path(key), value: serde_json::to_value(entry)? }])
    }

    fn replace(&mut self, key: &str, index: usize, entry: impl Serialize) -> Result<()> {
        let (old, new) = (self.element(key, index)?, serde_json::to_value(entry)?);
        self.change(&[KeyChange::Replace { path: path(key), old, new }])
    }

    fn discard(&mut self, key: &str, index: usize) -> Result<()> {
        self.change(&[KeyChange::Discard { path: path(key), value: self.element(key, index)? }])
    }

    fn element(&self, key: &str, index: usize) -> Result<Value> {
        let element = self.list(key)?.into_iter().nth(index);
        element.with_context(|| format!("{} has no entry {index} under `{key}`", self.file))
    }

    fn list(&self, key: &str) -> Result<Vec<Value>> {
        Ok(self.value(key)?.as_array().cloned().unwrap_or_default())
    }

    fn value(&self, key: &str) -> Result<Value> {
        let mut keys = edit::parse(Format::Yaml, &self.text)
            .map_err(|error| located(self.file, error.line, error))?;
        Ok(keys.remove(key).unwrap_or_default())
    }

    fn change(&mut self, changes: &[KeyChange]) -> Result<()> {
        let text = edit::edit_keys(Format::Yaml, &self.text, changes, &mut Scaffold::default());
        *self = Self::from_text(
            self.file,
            text.map_err(|error| located(self.file, error.line, error))?,
            self.encoding,
        )?;
        Ok(())
    }
}

fn path(key: &str) -> Vec<String> {
    vec![key.to_owned()]
}
