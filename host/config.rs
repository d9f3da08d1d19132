//! `config.yaml`: this user's own settings.

use std::path::PathBuf;

use anyhow::Result;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::edit::{self, Format, KeyChange, Scaffold};
use crate::limits::Limits;
use crate::problem::{located, problem, suggest};
use crate::project::real_path;
use crate::user::{self, UserFolders};
use crate::{text, yaml};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    #[serde(rename = "version", skip_serializing)]
    _version: IgnoredAny,
    /// Whether `check-updates --hook` does anything.
    pub update_check: bool,
    #[serde(deserialize_with = "yaml::or_default")]
    pub limits: Limits,
}

impl Default for Config {
    fn default() -> Self {
        Self { _version: IgnoredAny, update_check: true, limits: Limits::default() }
    }
}

impl Config {
    pub fn path(user: &UserFolders) -> PathBuf {
        user.config.join("config.yaml")
    }

    pub fn read(user: &UserFolders) -> Result<Self> {
        let path = Self::path(user);
        let Some(bytes) = user::read_if_present(&path)? else { return Ok(Self::default()) };
        let text = text::decode_clean(path.display(), &bytes)?;
        yaml::read(path.display(), &text, ("version", VERSION))
    }

    /// Every setting, under a key such as `limits.pack-mib`.
    pub fn settings(&self) -> Result<Vec<(String, Value)>> {
        fn flatten(key: String, value: Value) -> Vec<(String, Value)> {
            let Value::Object(inner) = value else { return vec![(key, value)] };
            let prefix = if key.is_empty() { key } else { key + "." };
            let inner = inner.into_iter();
            inner.flat_map(|(name, value)| flatten(format!("{prefix}{name}"), value)).collect()
        }
        Ok(flatten(String::new(), serde_json::to_value(self)?))
    }

    pub fn get(&self, key: &str) -> Result<Value> {
        let settings = self.settings()?;
        let found = settings.iter().find(|(known, _)| known == key);
        found.map(|(_, value)| value.clone()).ok_or_else(|| {
            let hint = suggest(key, settings.iter().map(|(known, _)| known.as_str()));
            problem(format!("there is no setting `{key}`"), hint)
        })
    }
}

/// One setting changed, and the rest of the file as it was.
pub struct Revision {
    pub value: Value,
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Revision {
    /// Only the result has to be valid, so this can mend a bad value.
    pub fn new(user: &UserFolders, key: &str, typed: &str) -> Result<Self> {
        let value = parse_value(key, typed)?;
        let path = Config::path(user);
        let file = path.display();
        let bytes = user::read_if_present(&path)?;
        let bytes = bytes.unwrap_or_else(|| format!("version: {VERSION}\n").into());
        let (text, encoding) = text::decode(&file, &bytes)?;
        let keys = key.split('.').map(str::to_owned).collect();
        let change = [KeyChange::Set { path: keys, value: value.clone() }];
        let text = edit::edit_keys(Format::Yaml, &text, &change, &mut Scaffold::default())
            .map_err(|error| located(&file, error.line, error))?;
        yaml::read::<Config>(&file, &text, ("version", VERSION))?;
        Ok(Self { value, bytes: encoding.encode(&text), path })
    }

    /// A link into somebody's dotfiles stays a link.
    pub fn save(&self) -> Result<()> {
        user::write_private(real_path(&self.path).as_ref().unwrap_or(&self.path), &self.bytes)
    }
}

fn parse_value(key: &str, typed: &str) -> Result<Value> {
    let (value, expected) = if Config::default().get(key)?.is_boolean() {
        (typed.to_lowercase().parse().ok().map(Value::Bool), "`true` or `false`".to_owned())
    } else {
        let number = typed.parse::<u32>().ok().filter(|number| *number > 0);
        (number.map(Value::from), format!("a whole number from 1 to {}", u32::MAX))
    };
    value.ok_or_else(|| problem(format!("`{key}` cannot be `{typed}`"), format!("give {expected}")))
}
