//! Writes YAML frontmatter that strict and lenient parsers read alike.

use crate::{Object, Value};

/// The keys at the top of a Markdown file, in the order they were first set.
///
/// Every string is quoted and kept on one line, because tools skip a file in
/// silence when a description holds `: ` or a glob starts with `*`.
///
/// ```
/// let header = packs_sdk::Frontmatter::new().set("description", "Use when: tests fail");
/// assert_eq!(header.document("Body"), "---\ndescription: \"Use when: tests fail\"\n---\n\nBody\n");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frontmatter {
    /// Each key, and the YAML that follows its colon.
    fields: Vec<(String, String)>,
}

impl Frontmatter {
    /// A header with no keys.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `key`. Null, and so `None`, removes it.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        match value.into() {
            Value::Null => {
                self.fields.retain(|(name, _)| name != key);
                self
            }
            value => self.put(key, nested(&value, 1)),
        }
    }

    /// Sets `key` to unquoted text on one line, for a tool whose frontmatter is not YAML.
    #[must_use]
    pub fn set_bare(self, key: &str, text: &str) -> Self {
        self.put(key, format!(" {}\n", text.replace(needs_escape, " ")))
    }

    /// Sets every key of `keys`, such as an item's overrides.
    #[must_use]
    pub fn merge(self, keys: &Object) -> Self {
        keys.iter().fold(self, |header, (key, value)| header.set(key, value.clone()))
    }

    /// The keys alone, as the text of a YAML file.
    pub fn yaml(&self) -> String {
        self.fields.iter().map(|(key, yaml)| format!("{}:{yaml}", written_key(key))).collect()
    }

    /// The whole file: this header, if it has any keys, and then `body`.
    pub fn document(&self, body: &str) -> String {
        let body = body.trim_start_matches('\n');
        let mut text = String::new();
        // Without a header, a body that opens with a rule would be taken for one.
        if !self.fields.is_empty() || body.starts_with("---") {
            text.push_str("---\n");
            text.push_str(&self.yaml());
            text.push_str(if body.is_empty() { "---\n" } else { "---\n\n" });
        }
        text.push_str(body);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        text
    }

    fn put(mut self, key: &str, yaml: String) -> Self {
        match self.fields.iter_mut().find(|(name, _)| name == key) {
            Some((_, old)) => *old = yaml,
            None => self.fields.push((key.into(), yaml)),
        }
        self
    }
}

/// What follows a key's colon or an element's dash, up to its last line end.
fn nested(value: &Value, depth: usize) -> String {
    let line =
        |lead: &str, value| format!("{}{lead}{}", "  ".repeat(depth), nested(value, depth + 1));
    let block: String = match value {
        Value::String(text) => return format!(" {}\n", quoted(text)),
        Value::Array(values) => values.iter().map(|value| line("-", value)).collect(),
        Value::Object(fields) => fields
            .iter()
            .map(|(key, value)| line(&format!("{}:", written_key(key)), value))
            .collect(),
        _ => String::new(),
    };
    if block.is_empty() { format!(" {value}\n") } else { format!("\n{block}") }
}

fn written_key(key: &str) -> String {
    const NOT_TEXT: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    let is_plain = key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "-_".contains(character))
        && !NOT_TEXT.iter().any(|word| word.eq_ignore_ascii_case(key));
    if is_plain { key.into() } else { quoted(key) }
}

fn quoted(text: &str) -> String {
    let mut yaml = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => yaml.extend(['\\', character]),
            '\n' => yaml.push_str("\\n"),
            _ if needs_escape(character) => {
                yaml.push_str(&format!("\\u{:04x}", u32::from(character)))
            }
            _ => yaml.push(character),
        }
    }
    yaml + "\""
}

/// Characters that YAML forbids or takes for a line break.
fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests {
    use crate::{Frontmatter, json};

    #[test]
    fn text_cannot_leave_its_line() {
        let header =
            Frontmatter::new().set("on", "a\n---\n\"b\" \\ \u{85}").set_bare("globs", "*\nx: y");
        let expected = r#"---
"on": "a\n---\n\"b\" \\ \u0085"
globs: * x: y
---
"#;
        assert_eq!(header.document(""), expected);
    }

    #[test]
    fn collections_are_written_as_blocks() {
        let header = Frontmatter::new().set("hooks", json!({"Stop": [{"n1": 1}, "x"], "none": []}));
        let expected = "---\nhooks:\n  Stop:\n    -\n      n1: 1\n    - \"x\"\n  none: []\n---\n";
        assert_eq!(header.document(""), expected);
    }

    #[test]
    fn merged_keys_replace_in_place_and_null_removes() {
        let overrides = json!({"a": true, "b": null});
        let header = Frontmatter::new().set("a", 1).set("b", 2).set("c", 3);
        assert_eq!(
            header.merge(overrides.as_object().unwrap()).document("x"),
            "---\na: true\nc: 3\n---\n\nx\n"
        );
    }

    #[test]
    fn an_empty_header_is_written_only_to_protect_the_body() {
        assert_eq!(Frontmatter::new().document("x"), "x\n");
        assert_eq!(Frontmatter::new().document("---\nx"), "---\n---\n\n---\nx\n");
    }
}
