//! One thing that a pack contains.

use serde_json::{Map, Value};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::digest::Digest;
use crate::interface::items::{self, Content, Kind};

/// The longest name that the Agent Skills format allows.
const LONGEST_NAME: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub pack: String,
    /// The marketplace plugin that it belongs to.
    pub plugin: Option<String>,
    pub name: String,
    pub source: String,
    pub content: Content,
    pub extras: Map<String, Value>,
    /// The only targets that get it. Empty for all.
    pub targets: Vec<String>,
    /// The keys that the author wrote for single targets.
    pub overrides: Map<String, Value>,
}

impl Item {
    pub fn new(name: impl Into<String>, source: impl Into<String>, content: Content) -> Self {
        Self {
            pack: String::new(),
            plugin: None,
            name: name.into(),
            source: source.into(),
            content,
            extras: Map::new(),
            targets: Vec::new(),
            overrides: Map::new(),
        }
    }

    pub fn kind(&self) -> Kind {
        match self.content {
            Content::Rule(_) => Kind::Rule,
            Content::Skill(_) => Kind::Skill,
            Content::Command(_) => Kind::Command,
            Content::Subagent(_) => Kind::Subagent,
            Content::Hook(_) => Kind::Hook,
            Content::McpServer(_) => Kind::McpServer,
            Content::Permission(_) => Kind::Permission,
            Content::Setting(_) => Kind::Setting,
            Content::Ignore(_) => Kind::Ignore,
        }
    }

    /// Whether its name is one that people use, and so has to be unique in its kind.
    pub fn is_named(&self) -> bool {
        use Kind::{Command, McpServer, Rule, Skill, Subagent};
        matches!(self.kind(), Rule | Skill | Command | Subagent | McpServer)
    }

    /// Whether a tool that goes without it may do more than the author meant.
    pub fn is_restriction(&self) -> bool {
        match &self.content {
            Content::Permission(permission) => permission.effect != items::Effect::Allow,
            content => matches!(content, Content::Ignore(_)),
        }
    }

    /// `pack:kind:name`, as the lock records it.
    pub fn id(&self) -> String {
        format!("{}:{}:{}", self.pack, kind_word(self.kind()), self.name)
    }

    /// How messages name it.
    pub fn label(&self) -> String {
        format!("{} `{}` of {}", kind_noun(kind_word(self.kind())), self.name, self.pack)
    }

    pub fn is_for(&self, target: &str) -> bool {
        self.targets.is_empty() || self.targets.iter().any(|name| name == target)
    }

    /// The item as the adapter for `target` receives it.
    pub fn for_guest(&self, target: &str) -> items::Item {
        let mut extras = self.extras.clone();
        if !self.targets.is_empty() {
            extras.insert("limited-to".into(), self.targets.clone().into());
        }
        if !self.overrides.is_empty() {
            extras.insert("overridden-for".into(), self.overrides.keys().cloned().collect());
        }
        items::Item {
            pack: self.pack.clone(),
            name: self.name.clone(),
            source: self.source.clone(),
            content: self.content.clone(),
            extras: Value::Object(extras).to_string(),
            overrides: self.overrides.get(target).map_or_else(|| "{}".into(), Value::to_string),
        }
    }
}

pub fn kind_word(kind: Kind) -> &'static str {
    match kind {
        Kind::Rule => "rule",
        Kind::Skill => "skill",
        Kind::Command => "command",
        Kind::Subagent => "subagent",
        Kind::Hook => "hook",
        Kind::McpServer => "mcp-server",
        Kind::Permission => "permission",
        Kind::Setting => "setting",
        Kind::Ignore => "ignore",
    }
}

/// What a sentence calls the kind that [`kind_word`] named.
pub fn kind_noun(word: &str) -> &str {
    match word {
        "mcp-server" => "MCP server",
        "ignore" => "ignore pattern",
        other => other,
    }
}

/// A name of lowercase letters, digits and single hyphens, which every tool accepts.
pub fn slug(text: &str) -> String {
    let plain: String = text.nfkd().filter(|letter| !is_combining_mark(*letter)).collect();
    let words = plain.split(|letter: char| !letter.is_ascii_alphanumeric());
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
    if !name.is_empty() && name.len() <= LONGEST_NAME {
        return name;
    }
    // What has to be dropped still tells two names apart.
    let suffix = Digest::of(&plain).short();
    let kept = &name[..name.len().min(LONGEST_NAME - suffix.len() - 1)];
    format!("{}-{suffix}", if kept.is_empty() { "item" } else { kept.trim_end_matches('-') })
}

/// Makes `name` fit the rule that `wit/items.wit` gives for names of this kind.
pub fn fit_name(kind: Kind, name: &str) -> String {
    let fits_server = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    match kind {
        Kind::Command => name.split('/').map(slug).collect::<Vec<_>>().join("/"),
        Kind::McpServer if !name.is_empty() && name.chars().all(fits_server) => name.to_owned(),
        Kind::Rule | Kind::Skill | Kind::Subagent | Kind::McpServer => slug(name),
        Kind::Hook | Kind::Permission | Kind::Setting | Kind::Ignore => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_a_slug() {
        assert_eq!(slug("Révue  de_Code!"), "revue-de-code");
        assert_ne!(slug("日本"), slug("中国"));
        let [first, second] = ["a", "b"].map(|end| slug(&format!("{}{end}", "x".repeat(70))));
        assert_eq!((first.len(), first == second), (64, false));
        assert_eq!(slug(&first), first);
    }
}
