//! A pack's `settings.json` and `ignore`.

use anyhow::{Result, bail};
use serde_json::{Map, Value};

use super::fields::{as_list, as_text};
use super::reader::Reader;
use super::{hooks, mcp};
use crate::interface::items::{Content, Effect, Permission, Setting};
use crate::item::Item;

const EFFECTS: [(&str, Effect); 3] =
    [("allow", Effect::Allow), ("ask", Effect::Ask), ("deny", Effect::Deny)];

pub fn read(reader: &mut Reader<'_>, source: &str, keys: Map<String, Value>) -> Result<()> {
    let mut file = File { reader, source, native_to: None };
    for (key, value) in keys {
        match (key.as_str(), value) {
            ("$schema", _) => {}
            ("hooks", value) => hooks::read(file.reader, source, Map::from_iter([(key, value)]))?,
            ("mcpServers", value) => {
                mcp::read(file.reader, source, Map::from_iter([(key, value)]))?
            }
            ("permissions", Value::Object(permissions)) => file.permissions(permissions),
            ("permissions", _) => bail!("`permissions` must be an object"),
            (name, Value::Object(block)) if file.reader.is_target(name) => {
                File { reader: file.reader, source, native_to: Some(name) }.settings(&[], block);
            }
            (_, value) => file.settings(&[], Map::from_iter([(key, value)])),
        }
    }
    Ok(())
}

struct File<'a, 'b> {
    reader: &'a mut Reader<'b>,
    source: &'a str,
    /// The target whose block is being read.
    native_to: Option<&'a str>,
}

impl File<'_, '_> {
    fn permissions(&mut self, mut keys: Map<String, Value>) {
        for (key, effect) in EFFECTS {
            for pattern in keys.shift_remove(key).as_ref().map(as_list).unwrap_or_default() {
                let pattern = pattern.trim().to_owned();
                let name = format!("{key} {pattern}");
                let content = Content::Permission(Permission { effect, pattern });
                self.reader.add(Item::new(name, self.source, content));
            }
        }
        self.settings(&["permissions".to_owned()], keys);
    }

    fn settings(&mut self, parent: &[String], keys: Map<String, Value>) {
        for (key, value) in keys {
            let text = as_text(&value).unwrap_or_default();
            if parent == ["env"]
                && (mcp::is_literal_secret(&key, &text) || is_reference(&key, &text))
            {
                let message = format!("`env.{key}` is a secret, and is not written");
                self.reader.warn(self.source, &message);
                continue;
            }
            let path = [parent, &[key]].concat();
            match value {
                Value::Object(inner) => self.settings(&path, inner),
                value => self.setting(path, &value),
            }
        }
    }

    fn setting(&mut self, path: Vec<String>, value: &Value) {
        let name = path.join(".");
        let setting = Setting { path, value: value.to_string(), native: self.native_to.is_some() };
        let mut item = Item::new(name, self.source, Content::Setting(setting));
        item.extras.extend(self.native_to.map(|target| ("targets".to_owned(), target.into())));
        self.reader.add(item);
    }
}

/// Settings expand no reference, so one would replace the secret with its own name.
fn is_reference(key: &str, text: &str) -> bool {
    let name = text.strip_prefix("${").and_then(|rest| rest.strip_suffix('}'));
    name.is_some_and(|name| mcp::is_secret_name(name) || mcp::is_secret_name(key))
}

pub fn read_ignore(reader: &mut Reader<'_>, source: &str) -> Result<()> {
    let text = reader.text(source, reader.limits.document())?;
    for line in text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#')) {
        reader.add(Item::new(line, source, Content::Ignore(line.to_owned())));
    }
    Ok(())
}
