//! MCP servers, with every secret turned into a reference to the environment.

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value};

use super::fields::{as_list, as_text, take_text};
use super::reader::Reader;
use crate::interface::items::{Content, McpServer, RemoteServer, StdioServer};
use crate::item::{Item, slug};

const SECRET_WORDS: [&str; 9] =
    ["token", "key", "apikey", "secret", "password", "passwd", "pat", "authorization", "cookie"];
/// The kinds of key that name a thing and unlock nothing.
const OPEN_KEYS: [&str; 10] = [
    "project",
    "space",
    "issue",
    "team",
    "public",
    "sort",
    "cache",
    "foreign",
    "partition",
    "prefix",
];

/// Takes `{"mcpServers": SERVERS}`, or the servers alone.
pub fn read(reader: &mut Reader<'_>, source: &str, mut keys: Map<String, Value>) -> Result<()> {
    keys.shift_remove("$schema");
    let servers = match keys.shift_remove("mcpServers").or_else(|| keys.shift_remove("servers")) {
        Some(Value::Object(servers)) => servers,
        Some(_) => bail!("`mcpServers` must map names to servers"),
        None => keys,
    };
    for (name, server) in servers {
        let Value::Object(mut extras) = server else { bail!("server `{name}` must be an object") };
        let mut server = take_server(&mut extras).with_context(|| format!("server `{name}`"))?;
        for variable in hide_secrets(&name, &mut server) {
            let message =
                format!("server `{name}` holds a secret, which is not written: set {variable}");
            reader.warn(source, &message);
        }
        reader.add(Item { extras, ..Item::new(name, source, Content::McpServer(server)) });
    }
    Ok(())
}

fn take_server(keys: &mut Map<String, Value>) -> Result<McpServer> {
    let kind = take_text(keys, "type");
    if let Some(command) = take_text(keys, "command") {
        let arguments = keys.shift_remove("args").as_ref().map(as_list).unwrap_or_default();
        return Ok(McpServer::Stdio(StdioServer {
            command: common_references(&command),
            arguments: arguments.iter().map(|argument| common_references(argument)).collect(),
            environment: take_pairs(keys, "env")?,
        }));
    }
    let url = take_text(keys, "url").context("it needs a `command` or a `url`")?;
    let server =
        RemoteServer { url: common_references(&url), headers: take_pairs(keys, "headers")? };
    match kind.as_deref() {
        None | Some("http" | "streamable-http" | "streamableHttp") => Ok(McpServer::Http(server)),
        Some("sse") => Ok(McpServer::Sse(server)),
        Some(other) => bail!("the type `{other}` is not supported with a `url`; use http or sse"),
    }
}

fn take_pairs(keys: &mut Map<String, Value>, key: &str) -> Result<Vec<(String, String)>> {
    let pairs = match keys.shift_remove(key) {
        None | Some(Value::Null) => Map::new(),
        Some(Value::Object(pairs)) => pairs,
        Some(_) => bail!("`{key}` must map names to text"),
    };
    let pair = |(name, value): (String, Value)| {
        let text = as_text(&value).with_context(|| format!("`{key}.{name}` must be text"))?;
        Ok((name, common_references(&text)))
    };
    pairs.into_iter().map(pair).collect()
}

/// Writes `${env:NAME}` and a lone `$NAME` as `${NAME}`.
fn common_references(text: &str) -> String {
    let is_name = |name: &&str| {
        name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
    };
    match text.strip_prefix('$').filter(is_name) {
        Some(name) => format!("${{{name}}}"),
        None => text.replace("${env:", "${"),
    }
}

/// Returns the variables that now have to be set.
fn hide_secrets(server_name: &str, server: &mut McpServer) -> Vec<String> {
    let (pairs, is_header) = match server {
        McpServer::Stdio(server) => (&mut server.environment, false),
        McpServer::Http(server) | McpServer::Sse(server) => (&mut server.headers, true),
    };
    let secrets = pairs.iter_mut().filter(|(name, value)| is_literal_secret(name, value));
    let hidden = secrets.map(|(name, value)| {
        let variable = match is_header {
            true => slug(&format!("{server_name} {name}")).replace('-', "_").to_uppercase(),
            false => name.clone(),
        };
        let scheme = if value.starts_with("Bearer ") { "Bearer " } else { "" };
        *value = format!("{scheme}${{{variable}}}");
        variable
    });
    hidden.collect()
}

pub fn is_secret_name(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.rsplit(['_', '-']);
    match (words.next().unwrap_or_default(), words.next()) {
        ("key", Some(kind)) => !OPEN_KEYS.contains(&kind),
        (last, _) => SECRET_WORDS.contains(&last),
    }
}

pub fn is_literal_secret(name: &str, value: &str) -> bool {
    // A local server may want any word at all for its key, such as `ollama` or `unused`.
    let is_a_word = value.len() <= 8 && value.chars().all(|letter| letter.is_ascii_lowercase());
    let is_dummy = matches!(value, "" | "0" | "1" | "true" | "false")
        || (is_a_word && name.to_lowercase().ends_with("key"));
    is_secret_name(name) && !is_dummy && !value.contains("${")
}
