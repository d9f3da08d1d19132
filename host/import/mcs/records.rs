//! The files in which mcs keeps its books.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::Places;
use crate::interface::items::Scope;
use crate::limits::Limits;
use crate::problem::located;
use crate::project::Project;
use crate::sync::Session;
use crate::techpack::placeholders::Values;
use crate::{text, yaml};

pub const REGISTRY: &str = ".mcs/registry.yaml";
pub const BOOTSTRAP: &str = "mcs.yaml";
const LOCK: &str = "mcs.lock.yaml";

/// A file that is not there counts as empty.
pub struct Records {
    pub state: State,
    pub registry: Vec<Known>,
    pub lock: Lock,
    pub bootstrap: Bootstrap,
    /// Holds `mcs.yaml`.
    pub folder: PathBuf,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct State {
    pub mcs_version: Option<String>,
    pub configured_packs: Vec<String>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub resolved_values: Values,
    pub excluded_components: BTreeMap<String, Vec<String>>,
    pub pack_artifacts: BTreeMap<String, Artifacts>,
}

/// What mcs says that it installed for one pack.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Artifacts {
    pub mcp_servers: Vec<ServerName>,
    pub files: Vec<String>,
    pub file_hashes: BTreeMap<String, String>,
    pub hook_commands: Vec<String>,
    pub settings_keys: Vec<String>,
    pub settings_hash: Option<String>,
    pub plugins: Vec<String>,
    pub gitignore_entries: Vec<String>,
}

#[derive(Clone, Deserialize)]
pub struct ServerName {
    pub name: String,
    pub scope: String,
}

/// A pack in the registry or the lock.
#[derive(Deserialize)]
pub struct Known {
    pub identifier: String,
    #[serde(rename = "sourceURL")]
    pub source: String,
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    #[serde(rename = "commitSHA")]
    commit: String,
    #[serde(rename = "localPath")]
    folder: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Lock {
    pub mcs_version: Option<String>,
    #[serde(deserialize_with = "yaml::or_default")]
    pub packs: Vec<Known>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Bootstrap {
    scope: BootstrapScope,
    #[serde(deserialize_with = "yaml::or_default")]
    packs: Vec<Requested>,
}

#[derive(Deserialize)]
pub struct Requested {
    pub source: String,
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    pub values: Values,
    scope: Option<BootstrapScope>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum BootstrapScope {
    #[default]
    Project,
    Global,
}

pub fn has_shared_files(project: &Project, here: &Path) -> bool {
    match project.scope {
        Scope::Global => here.join(BOOTSTRAP).is_file(),
        _ => [BOOTSTRAP, LOCK].iter().any(|name| project.root.path().join(name).is_file()),
    }
}

impl Records {
    pub fn read(Session { tools, project, .. }: Session<'_>, here: &Path) -> Result<Self> {
        let (root, limits) = (project.root.path(), &tools.limits);
        let is_global = project.scope == Scope::Global;
        let folder = if is_global { here } else { root };
        let path = root.join(Places::of(project).state);
        let state = read_text(&path, limits)?.map(|text| serde_json::from_str(&text)).transpose();
        let state = state.map_err(|error| {
            // Its own message may quote a value, which may be a secret.
            located(path.display(), Some(error.line()), "this is not a state that mcs wrote")
        })?;
        let registry: Lock = read_yaml(&tools.user.home.join(REGISTRY), ("version", 1), limits)?;
        let lock = (!is_global).then(|| read_yaml(&root.join(LOCK), ("lockVersion", 1), limits));
        Ok(Self {
            state: state.unwrap_or_default(),
            registry: registry.packs,
            lock: lock.transpose()?.unwrap_or_default(),
            bootstrap: read_yaml(&folder.join(BOOTSTRAP), ("schemaVersion", 2), limits)?,
            folder: folder.to_owned(),
        })
    }
}

impl Known {
    /// None for a folder.
    pub fn commit(&self) -> Option<&str> {
        Some(self.commit.as_str()).filter(|commit| *commit != "local")
    }

    pub fn address(&self) -> &str {
        match self.commit() {
            Some(_) => &self.source,
            None => self.folder.as_deref().unwrap_or(&self.source),
        }
    }
}

impl Bootstrap {
    pub fn packs(&self, global: bool) -> impl Iterator<Item = &Requested> {
        let is_global =
            |pack: &Requested| pack.scope.unwrap_or(self.scope) == BootstrapScope::Global;
        self.packs.iter().filter(move |pack| is_global(pack) == global)
    }
}

fn read_yaml<T>(path: &Path, version: (&str, u64), limits: &Limits) -> Result<T>
where
    T: DeserializeOwned + Default,
{
    let parsed = read_text(path, limits)?.map(|text| yaml::read(path.display(), &text, version));
    parsed.transpose().map(Option::unwrap_or_default)
}

fn read_text(path: &Path, limits: &Limits) -> Result<Option<String>> {
    if !path.is_file() {
        return Ok(None);
    }
    let file = std::fs::File::open(path).map_err(|error| located(path.display(), None, error))?;
    let bytes = limits.document().read(path.display(), 0, file)?;
    text::decode_clean(path.display(), &bytes).map(Some)
}
