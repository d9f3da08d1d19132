//! The packs that this user has registered, to choose from in any project.

mod examine;

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

pub use examine::Examined;

use crate::problem::{located, problem, suggest};
use crate::source::Source;
use crate::user::{self, UserFolders};
use crate::yaml;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Registry {
    version: u64,
    /// Sorted by name.
    packs: Vec<Registered>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Registered {
    pub name: String,
    /// A folder is named by its absolute path.
    pub source: String,
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    pub path: Option<String>,
    /// Where a project that takes the pack starts. None for a folder.
    pub commit: Option<String>,
}

impl Registry {
    pub fn read(user: &UserFolders) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }

        let path = file(user);
        let Some(bytes) = user::read_if_present(&path)? else {
            return Ok(Self { version: VERSION, packs: Vec::new() });
        };
        let damaged = |error: serde_json::Error| {
            let message = located(path.display(), None, error).to_string();
            problem(message, "mend it, or delete it and register your packs again")
        };
        let Header { version } = serde_json::from_slice(&bytes).map_err(damaged)?;
        yaml::check_version(path.display(), version, VERSION)?;
        serde_json::from_slice(&bytes).map_err(damaged)
    }

    /// Reads, changes and writes it, while other runs wait.
    pub fn change(user: &UserFolders, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let path = user.data.join("registry.turn");
        let turn = user::make_private_folder(&user.data).and_then(|()| File::create(&path));
        let turn = turn.and_then(|file| file.lock().map(|()| file));
        let _turn = turn.with_context(|| format!("cannot lock {}", path.display()))?;
        let mut registry = Self::read(user)?;
        change(&mut registry)?;
        user::write_private(&file(user), &serde_json::to_vec_pretty(&registry)?)
    }

    pub fn packs(&self) -> &[Registered] {
        &self.packs
    }

    pub fn find(&self, name: &str) -> Option<&Registered> {
        self.packs.iter().find(|pack| pack.name == name)
    }

    pub fn get(&self, name: &str) -> Result<&Registered> {
        self.find(name).ok_or_else(|| {
            let hint = match self.packs.as_slice() {
                [] => "register one with `packbox pack add SOURCE`".to_owned(),
                packs => suggest(name, packs.iter().map(|pack| pack.name.as_str())),
            };
            problem(format!("no pack called `{name}` is registered"), hint)
        })
    }

    /// Adds a pack, or replaces the one of its name.
    pub fn put(&mut self, pack: Registered) {
        self.remove(&pack.name);
        self.packs.insert(self.packs.partition_point(|other| other.name < pack.name), pack);
    }

    pub fn remove(&mut self, name: &str) {
        self.packs.retain(|pack| pack.name != name);
    }
}

impl Registered {
    pub fn source(&self, user: &UserFolders) -> Result<Source> {
        let (reference, path) = (self.reference.as_deref(), self.path.as_deref());
        Source::parse(&self.source, reference, path, &user.data, &user.home)
    }
}

fn file(user: &UserFolders) -> PathBuf {
    user.data.join("registry.json")
}
