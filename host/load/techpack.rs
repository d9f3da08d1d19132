//! `techpack.yaml`: a pack's name, its script and its prompts.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::reader::Reader;
use crate::grant::Grant;
use crate::path::RelPath;
use crate::yaml;

const FILE: &str = "techpack.yaml";

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Techpack {
    pub identifier: Option<String>,
    pub script: Option<ScriptEntry>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub prompts: Vec<Prompt>,
    components: Option<Vec<IgnoredAny>>,
    templates: Option<Vec<IgnoredAny>>,
    configure_project: Option<IgnoredAny>,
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
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Prompt {
    pub key: String,
    #[serde(rename = "type")]
    pub kind: PromptKind,
    pub label: Option<String>,
    pub default: Option<String>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    pub options: Vec<Choice>,
    script_command: Option<IgnoredAny>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PromptKind {
    Input,
    Select,
    /// Answered by the pack's script.
    Script,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Choice {
    pub value: String,
    pub label: Option<String>,
}

pub fn read(reader: &Reader<'_>) -> Result<Option<Techpack>> {
    if reader.tree.get(FILE).is_none() {
        return Ok(None);
    }
    let (shown, text) = (reader.shown(FILE), reader.text(FILE, reader.limits.document())?);
    let techpack: Techpack = yaml::read(&shown, &text, ("schemaVersion", 1))?;
    techpack.check().context(shown)?;
    Ok(Some(techpack))
}

impl Techpack {
    fn check(&self) -> Result<()> {
        let is_used = |list: &Option<Vec<IgnoredAny>>| list.as_ref().is_some_and(|l| !l.is_empty());
        let unsupported = [
            ("components", is_used(&self.components)),
            ("templates", is_used(&self.templates)),
            ("configureProject", self.configure_project.is_some()),
            ("scriptCommand", self.prompts.iter().any(|prompt| prompt.script_command.is_some())),
        ];
        if let Some((key, _)) = unsupported.iter().find(|(_, is_used)| *is_used) {
            bail!("`{key}` is not supported by this version of Packbox");
        }
        let scripted = self.prompts.iter().find(|prompt| prompt.kind == PromptKind::Script);
        match (&self.script, scripted) {
            (Some(script), _) => script.component().and(script.grant()).map(drop),
            (None, Some(prompt)) => bail!("the prompt `{}` needs a `script`", prompt.key),
            (None, None) => Ok(()),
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
