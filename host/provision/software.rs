//! Homebrew's formulae and Claude Code's plugins.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::native::Native;
use crate::techpack::Action;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Software {
    Formula(String),
    /// For one project, or else for the user.
    Plugin {
        id: String,
        project: Option<PathBuf>,
    },
}

impl Software {
    pub fn formula(&self) -> Option<&str> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    /// Found without running anything.
    pub fn is_present(&self, native: Native<'_>) -> bool {
        match self {
            Self::Formula(formula) => {
                let name = formula.rsplit('/').next().unwrap_or(formula);
                let prefix = || Some(native.find_program("brew")?.parent()?.parent()?.to_owned());
                let is_kept = |prefix: PathBuf| {
                    ["opt", "Caskroom"].iter().any(|folder| prefix.join(folder).join(name).exists())
                };
                native.find_program(name).is_some() || prefix().is_some_and(is_kept)
            }
            Self::Plugin { id, .. } => {
                let list = native.user.home.join(".claude/plugins/installed_plugins.json");
                let list = std::fs::read(list).unwrap_or_default();
                let list: Value = serde_json::from_slice(&list).unwrap_or_default();
                let serves = |entry: &Value| {
                    entry["projectPath"].as_str().is_none_or(|path| native.root == path)
                };
                match &list["plugins"][id] {
                    Value::Array(entries) => entries.iter().any(serves),
                    entry => entry.is_object(),
                }
            }
        }
    }

    pub fn has_installer(&self, native: Native<'_>) -> bool {
        self.command("install").first().and_then(|name| native.find_program(name)).is_some()
    }

    pub fn installation(&self, action: &Action) -> Vec<Vec<String>> {
        let repository =
            if let Action::Plugin(it) = action { it.repository.as_ref() } else { None };
        let add = repository.map(|it| words(&["claude", "plugin", "marketplace", "add", it]));
        add.into_iter().chain([self.command("install")]).collect()
    }

    pub fn removal(&self) -> Vec<String> {
        self.command("uninstall")
    }

    fn command(&self, verb: &str) -> Vec<String> {
        match self {
            Self::Formula(formula) => words(&["brew", verb, formula]),
            Self::Plugin { id, project } => {
                let scope = if project.is_some() { "local" } else { "user" };
                words(&["claude", "plugin", verb, id, "--scope", scope])
            }
        }
    }
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|word| (*word).to_owned()).collect()
}

impl fmt::Display for Software {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(formula) => write!(formatter, "the formula {formula}"),
            Self::Plugin { id, .. } => write!(formatter, "the plugin {id}"),
        }
    }
}
