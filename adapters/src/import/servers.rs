//! MCP servers.

use packs_sdk::import::Harvest;
use packs_sdk::{Item, McpServer, Object, Output, RemoteServer, StdioServer, Value, references};

use super::Sheet;
use super::fields::{as_text, entries, map_texts, take_text};

type Render = fn(&Item, &McpServer, &mut Output) -> Option<Object>;

/// How one tool's entries differ from those of `.mcp.json`.
pub struct Entries {
    pub parent: &'static str,
    /// Moves what the tool spells otherwise to the usual keys.
    pub to_usual: fn(&mut Object),
    /// What the tool would be given for a server. None if every key is for all tools.
    pub render: Option<Render>,
}

impl Entries {
    pub const USUAL: Self = Self { parent: "mcpServers", to_usual: |_| {}, render: None };

    pub fn read(&self, sheet: &Sheet<'_>, harvest: &mut Harvest) {
        for (name, entry) in entries(&sheet.document.keys, self.parent) {
            let part = sheet.document.key(&[self.parent, name]);
            let read = self.item(name, entry).map(|item| vec![item]);
            sheet.settle(&format!("the server `{name}`"), read, part, harvest);
        }
    }

    pub fn item(&self, name: &str, entry: &Value) -> Result<Item, String> {
        let original = entry.as_object().ok_or("is not an object")?;
        if entry["disabled"] == true || entry["enabled"] == false {
            return Err("is switched off".into());
        }
        let mut usual = original.clone();
        (self.to_usual)(&mut usual);
        let server = take_server(&mut usual)?;
        let mut item = Item::mcp_server(name, server.clone());
        let Some(render) = self.render else {
            item.extras = usual;
            return Ok(item);
        };
        let rendered = render(&item, &server, &mut Output::new()).unwrap_or_default();
        let differs = |(key, value): &(&String, &Value)| {
            let is_empty = value.as_array().is_some_and(Vec::is_empty)
                || value.as_object().is_some_and(Object::is_empty);
            let is_implied = ["type", "httpUrl", "enabled"].contains(&key.as_str());
            !is_empty && !is_implied && rendered.get(*key) != Some(value)
        };
        let differing = original.iter().filter(differs);
        item.overrides = differing.map(|(key, value)| (key.clone(), value.clone())).collect();
        Ok(item)
    }
}

fn take_server(keys: &mut Object) -> Result<McpServer, String> {
    let text = Value::from(keys.clone()).to_string();
    if text.contains("{file:") {
        return Err("reads a value from a file: use an environment variable instead".into());
    }
    if text.contains("${input:") {
        return Err("asks the editor for a value: use an environment variable instead".into());
    }
    let kind = take_text(keys, "type").or_else(|| take_text(keys, "transport"));
    let mut take = |key: &str| map_texts(&keys.shift_remove(key).unwrap_or_default(), &usual_text);
    let pairs = |value: Value| {
        let fields = value.as_object().into_iter().flatten();
        fields.filter_map(|(name, value)| Some((name.clone(), as_text(value)?))).collect()
    };
    let filled = |value: Value| as_text(&value).filter(|text| !text.trim().is_empty());
    if let Some(command) = filled(take("command")) {
        let arguments = match take("args") {
            Value::Array(words) => words,
            word => vec![word],
        };
        let mut server = StdioServer::new(command, arguments.iter().filter_map(as_text));
        server.environment = pairs(take("env"));
        return Ok(McpServer::Stdio(server));
    }
    let url = filled(take("url")).or_else(|| filled(take("httpUrl")));
    let mut server = RemoteServer::new(url.ok_or("has neither a command nor a URL")?);
    server.headers = pairs(take("headers"));
    match kind.as_deref() {
        None | Some("remote") if server.url.ends_with("/sse") => Ok(McpServer::Sse(server)),
        Some("sse") => Ok(McpServer::Sse(server)),
        None | Some("http" | "remote" | "streamable-http" | "streamableHttp") => {
            Ok(McpServer::Http(server))
        }
        Some(other) => Err(format!("has the type `{other}`, which other tools lack")),
    }
}

/// `text` with every tool's references spelled as Claude Code has them.
fn usual_text(text: &str) -> String {
    let text = text.replace("${env:", "${").replace("{env:", "${");
    let text = text.replace("${workspaceFolder}", ".").replace("${userHome}", "${HOME}");
    let is_variable = |name: &str| references::is_name(name) && !name.contains(char::is_lowercase);
    match text.split_once('$') {
        Some((start @ ("" | "Bearer "), name)) if is_variable(name) => {
            format!("{start}${{{name}}}")
        }
        _ => text,
    }
}
