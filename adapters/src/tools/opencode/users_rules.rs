//! The permissions that the user wrote for OpenCode, which none of a pack's may undo.

use packs_sdk::{Scope, Value};

use crate::site::Site;

/// `permission`, from each file that is loaded before Packbox's keys or with them.
pub struct UsersRules(Vec<Value>);

pub struct Rule<'a> {
    /// May have a `*`.
    pub tool: &'a str,
    pub pattern: &'a str,
    pub action: &'a str,
}

impl UsersRules {
    pub fn read(site: &Site<'_>) -> Self {
        let files: &[&str] = match site.scope {
            Scope::Global => &[".config/opencode/opencode.json", ".config/opencode/opencode.jsonc"],
            Scope::Local => &["opencode.json", "opencode.jsonc", ".opencode/opencode.json"],
            _ => &["opencode.json", "opencode.jsonc"],
        };
        Self(files.iter().map(|path| site.users_json(path)["permission"].clone()).collect())
    }

    /// Whether one word stands where the tool's patterns would go.
    pub fn has_one_action_for(&self, tool: &str) -> bool {
        self.0.iter().any(|rules| rules.is_string() || rules[tool].is_string())
    }

    pub fn is_one_action(&self) -> bool {
        self.0.iter().any(Value::is_string)
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> {
        self.0.iter().flat_map(by_key).flat_map(|(tool, patterns)| {
            by_key(patterns).into_iter().filter_map(move |(pattern, action)| {
                Some(Rule { tool, pattern, action: action.as_str()? })
            })
        })
    }
}

/// A word in place of an object is short for `{"*": word}`.
fn by_key(value: &Value) -> Vec<(&str, &Value)> {
    match value {
        Value::Object(keys) => keys.iter().map(|(key, value)| (key.as_str(), value)).collect(),
        _ => vec![("*", value)],
    }
}
