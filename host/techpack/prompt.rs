//! The questions that a pack asks.

use serde::Deserialize;

use crate::yaml;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Prompt {
    pub key: String,
    #[serde(rename = "type")]
    pub kind: PromptKind,
    pub label: Option<String>,
    pub default: Option<String>,
    #[serde(default, deserialize_with = "yaml::or_default")]
    pub options: Vec<Choice>,
    #[serde(default, deserialize_with = "yaml::one_or_more")]
    pub detect_pattern: Vec<String>,
    pub script_command: Option<String>,
    /// Where it is left out, the key and its uses decide.
    pub secret: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PromptKind {
    #[default]
    Input,
    Select,
    FileDetect,
    /// Answered by its `scriptCommand`, or else by the pack's component.
    Script,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Choice {
    pub value: String,
    pub label: Option<String>,
}

impl Prompt {
    /// Makes one question of two packs' prompts for the same key.
    pub fn absorb(&mut self, other: &Self) {
        if (self.kind, other.kind) == (PromptKind::Select, PromptKind::Input) {
            self.kind = PromptKind::Input;
        }
        match self.kind {
            PromptKind::Select => {
                let new = other.options.iter().filter(|option| !self.offers(&option.value));
                self.options.extend(new.cloned().collect::<Vec<_>>());
            }
            _ => self.options.clear(),
        }
        self.default = self.default.take().or_else(|| other.default.clone());
    }

    pub fn accepts(&self, value: &str) -> bool {
        self.kind != PromptKind::Select || self.options.is_empty() || self.offers(value)
    }

    fn offers(&self, value: &str) -> bool {
        self.options.iter().any(|option| option.value == value)
    }
}
