//! `techpack.yaml`: mcs's format for a pack, with Packbox's optional keys.

mod check;
mod component;
mod hook;
mod lint;
mod order;
pub mod placeholders;
mod prompt;
#[cfg(test)]
mod tests;
mod validate;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

pub use check::{Check, Fix, Probe};
pub use component::{Action, Component, Copy, FileType, Plugin, Server};
pub use hook::{EVENTS, Trigger, is_interpreter};
pub use lint::lint;
pub use order::with_dependencies;
pub use prompt::{Choice, Prompt, PromptKind};
pub use validate::{Fault, Gravity, validate};

use crate::grant::Grant;
use crate::path::RelPath;
use crate::yaml;

pub const FILE: &str = "techpack.yaml";
/// The release of mcs that scripts are told they run under.
pub const MCS_VERSION: &str = "2026.4.28";

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Techpack {
    schema_version: Option<String>,
    pub identifier: Option<String>,
    display_name: Option<String>,
    pub description: Option<String>,
    pub author: serde_json::Value,
    /// An SPDX expression.
    pub license: Option<String>,
    #[serde(rename = "minMCSVersion")]
    _min_mcs_version: serde_json::Value,
    #[serde(deserialize_with = "yaml::or_default")]
    pub components: Vec<Component>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub templates: Vec<Template>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub prompts: Vec<Prompt>,
    configure_project: Option<Configure>,
    #[serde(rename = "supplementaryDoctorChecks", deserialize_with = "yaml::or_default")]
    pub checks: Vec<Check>,
    #[serde(deserialize_with = "yaml::one_or_more")]
    ignore: Vec<String>,
    #[serde(deserialize_with = "some_strings")]
    scopes: Option<Vec<String>>,
    pub script: Option<ScriptEntry>,
    #[serde(skip)]
    unknown_keys: Vec<String>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Template {
    #[serde(rename = "sectionIdentifier")]
    pub section: String,
    pub content_file: String,
    #[serde(default, rename = "placeholders")]
    _placeholders: serde_json::Value,
    #[serde(default, deserialize_with = "yaml::strings")]
    pub dependencies: Vec<String>,
}

#[derive(Clone, Deserialize)]
struct Configure {
    script: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScriptEntry {
    component: String,
    #[serde(default, deserialize_with = "yaml::strings")]
    pub read: Vec<String>,
    #[serde(default, deserialize_with = "yaml::strings")]
    pub write: Vec<String>,
    #[serde(default)]
    pub configure: bool,
    #[serde(default)]
    pub check: bool,
    #[serde(default, deserialize_with = "yaml::strings")]
    pub hooks: Vec<String>,
    /// What each command does, by name.
    #[serde(default, deserialize_with = "yaml::or_default")]
    pub commands: BTreeMap<String, String>,
    /// The command lines that it may have run, by name.
    #[serde(default, deserialize_with = "yaml::or_default")]
    pub programs: BTreeMap<String, String>,
}

impl Techpack {
    pub fn parse(shown: &str, text: &str) -> Result<Self> {
        // A save that failed must not pass for a pack in the plain layout.
        ensure!(!text.trim().is_empty(), "{shown} is empty");
        let (mut techpack, unknown_keys): (Self, _) =
            yaml::read_noting_unknown(shown, text, ("schemaVersion", 1))?;
        techpack.unknown_keys = unknown_keys;
        techpack.shorten_dependencies();
        Ok(techpack)
    }

    /// Whether it lists what to install. Otherwise the pack's folders say that.
    pub fn lists_content(&self) -> bool {
        !self.components.is_empty()
            || !self.templates.is_empty()
            || self.configure_project.is_some()
    }

    pub fn configure_script(&self) -> Option<RelPath> {
        path_in_pack(&self.configure_project.as_ref()?.script)
    }

    /// `scope` is `project` or `global`. A list that names neither limits nothing.
    pub fn allows(&self, scope: &str) -> bool {
        let names = |scope: &str| self.scopes.iter().flatten().any(|named| named == scope);
        names(scope) || !(names("project") || names("global"))
    }

    /// Globs of the files whose changes mean nothing to those who use the pack.
    pub fn ignores(&self, path: &RelPath) -> bool {
        self.ignore.iter().any(|entry| lint::is_ignored_by(entry, path))
    }

    fn shorten_dependencies(&mut self) {
        let Some(prefix) = self.identifier.as_ref().map(|own| format!("{own}.")) else { return };
        let of_components = self.components.iter_mut().flat_map(|it| &mut it.dependencies);
        let of_templates = self.templates.iter_mut().flat_map(|it| &mut it.dependencies);
        for id in of_components.chain(of_templates) {
            *id = id.strip_prefix(&prefix).unwrap_or(id).to_owned();
        }
    }
}

impl ScriptEntry {
    pub fn component(&self) -> Result<RelPath> {
        RelPath::typed(&self.component)?.context("`script.component` must name a .wasm file")
    }

    pub fn grant(&self) -> Result<Grant> {
        Grant::new(&self.read, &self.write).context("the script's grant")
    }
}

/// None for the pack's root, and for what lies outside it.
pub fn path_in_pack(typed: &str) -> Option<RelPath> {
    RelPath::typed(typed).ok()?
}

fn some_strings<'de, D: serde::Deserializer<'de>>(
    list: D,
) -> Result<Option<Vec<String>>, D::Error> {
    yaml::strings(list).map(Some)
}
