//! One thing in a pack, and short ways to make one in a script or a test.

use crate::{Activation, Content, Effect, Hook, McpServer, Object};
use crate::{Permission, Prompt, Rule, Setting, Skill, Value};

// Packbox sends these two among the extras. They are taken out on arrival, so
// that an adapter which passes extras on cannot write them into a file.
pub(crate) const LIMITED_TO: &str = "limited-to";
pub(crate) const OVERRIDDEN_FOR: &str = "overridden-for";

/// One rule, skill, hook or other thing in a pack.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Item {
    /// The name of its pack.
    pub pack: String,
    /// For rules, skills, commands, subagents and MCP servers: unique within
    /// the kind, and safe in a file name. Only a command's may have `/`,
    /// between folders. Otherwise a label for messages.
    pub name: String,
    /// The file in the pack that it came from.
    pub source: String,
    /// The part that depends on its kind.
    pub content: Content,
    /// The source's keys that have no field in `content`, such as `model`.
    pub extras: Object,
    /// The keys that the author wrote for the target being rendered. They are
    /// in that tool's dialect already, and win over the adapter's own.
    pub overrides: Object,
    /// The only targets it is meant for, if the author named any.
    pub limited_to: Option<Vec<String>>,
    /// The targets for which the author wrote overrides.
    pub overridden_for: Vec<String>,
    /// Its place in the request.
    pub(crate) index: Option<u32>,
}

impl Item {
    /// An item with no extras. Packbox fills in the pack of a script's items.
    pub fn new(name: impl Into<String>, content: Content) -> Self {
        Self {
            pack: String::new(),
            name: name.into(),
            source: String::new(),
            content,
            extras: Object::new(),
            overrides: Object::new(),
            limited_to: None,
            overridden_for: Vec::new(),
            index: None,
        }
    }

    /// A rule that is always on.
    pub fn rule(name: &str, body: &str) -> Self {
        Self::new(name, Content::Rule(Rule::new(Activation::Always, body)))
    }

    /// A rule for the files that match `globs`.
    pub fn scoped_rule(name: &str, globs: &[&str], body: &str) -> Self {
        let globs = globs.iter().map(ToString::to_string).collect();
        Self::new(name, Content::Rule(Rule::new(Activation::Globs(globs), body)))
    }

    /// A skill with no file but its `SKILL.md`.
    pub fn skill(name: &str, description: &str, body: &str) -> Self {
        Self::new(name, Content::Skill(Skill::new(description, body)))
    }

    /// A command.
    pub fn command(name: &str, description: &str, body: &str) -> Self {
        Self::new(name, Content::Command(Prompt::new(description, body)))
    }

    /// A subagent.
    pub fn subagent(name: &str, description: &str, body: &str) -> Self {
        Self::new(name, Content::Subagent(Prompt::new(description, body)))
    }

    /// A hook, labelled with its event.
    pub fn hook(hook: Hook) -> Self {
        Self::new(hook.event.clone(), Content::Hook(hook))
    }

    /// An MCP server.
    pub fn mcp_server(name: &str, server: McpServer) -> Self {
        Self::new(name, Content::McpServer(server))
    }

    /// A permission, labelled with its pattern.
    pub fn permission(effect: Effect, pattern: &str) -> Self {
        Self::new(pattern, Content::Permission(Permission { effect, pattern: pattern.into() }))
    }

    /// A setting, labelled with its keys.
    pub fn setting(setting: Setting) -> Self {
        Self::new(setting.path.join("."), Content::Setting(setting))
    }

    /// A line in gitignore syntax.
    pub fn ignore(pattern: &str) -> Self {
        Self::new(pattern, Content::Ignore(pattern.into()))
    }

    /// Sets the pack.
    #[must_use]
    pub fn in_pack(mut self, pack: impl Into<String>) -> Self {
        self.pack = pack.into();
        self
    }

    /// Adds a key in Claude Code's dialect.
    #[must_use]
    pub fn with_extra(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.extras.insert(key.into(), value.into());
        self
    }

    /// Adds a key in the dialect of `target`, which a test then renders.
    #[must_use]
    pub fn with_override(mut self, target: &str, key: &str, value: impl Into<Value>) -> Self {
        if !self.is_overridden_for(target) {
            self.overridden_for.push(target.into());
        }
        self.overrides.insert(key.into(), value.into());
        self
    }

    /// Keeps it from every target but these.
    #[must_use]
    pub fn only_for(mut self, targets: impl IntoIterator<Item: Into<String>>) -> Self {
        self.limited_to = Some(targets.into_iter().map(Into::into).collect());
        self
    }

    /// Whether `target` is given this item when it is active.
    pub fn is_for(&self, target: &str) -> bool {
        let names_it = |targets: &Vec<String>| targets.iter().any(|name| name == target);
        self.limited_to.as_ref().is_none_or(names_it)
    }

    /// Whether the author wrote keys for `target`.
    pub fn is_overridden_for(&self, target: &str) -> bool {
        self.overridden_for.iter().any(|name| name == target)
    }

    /// Whether the extra `key` is true, as a boolean or as text.
    pub fn flag(&self, key: &str) -> bool {
        self.extras.get(key).is_some_and(|value| value == true || value == "true")
    }

    /// The extra `key` as a list. Authors write `tools` and its like as a list
    /// in one file, and as text with commas or spaces in the next.
    pub fn list(&self, key: &str) -> Option<Vec<&str>> {
        match self.extras.get(key)? {
            Value::Array(values) => Some(values.iter().filter_map(Value::as_str).collect()),
            Value::String(text) => Some(split_outside_parentheses(text)),
            _ => None,
        }
    }
}

fn split_outside_parentheses(text: &str) -> Vec<&str> {
    let mut depth = 0_usize;
    let is_separator = |character: char| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && (character == ',' || character.is_whitespace())
    };
    text.split(is_separator).filter(|part| !part.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use crate::{Item, json};

    #[test]
    fn a_list_may_be_written_as_text() {
        for tools in
            [json!("Read, Bash(git log *) Grep"), json!(["Read", "Bash(git log *)", "Grep"])]
        {
            let item = Item::subagent("a", "b", "c").with_extra("tools", tools);
            assert_eq!(item.list("tools").unwrap(), ["Read", "Bash(git log *)", "Grep"]);
        }
    }
}
