//! MCP server entries: the usual JSON keys, and the forms for a tool that expands nothing.

use packs_sdk::references::{self, Part};
use packs_sdk::{Format, Item, McpServer, Object, Output, RemoteServer, StdioServer, Value};

use super::{keys, shell};
use crate::job::Spot;

/// How a tool's entries differ from `command`, `args` and `env`, or `url` and `headers`.
pub struct Servers {
    /// The key of the object that holds them.
    pub parent: &'static str,
    pub type_key: &'static str,
    /// What that holds for stdio, HTTP and SSE.
    pub types: [Option<&'static str>; 3],
    pub url_key: &'static str,
    pub variables: Variables,
    /// The extra keys that the tool obeys.
    pub keys: &'static [&'static str],
}

/// What a tool makes of `${NAME}`.
#[derive(Clone, Copy)]
pub enum Variables {
    /// What Claude Code does, defaults included.
    Expanded,
    /// It has no defaults, and this function spells a name.
    Spelled(fn(&str) -> String),
    /// Nothing, but a server inherits its environment.
    Inherited,
}

/// As VS Code and the editors made from it spell a variable.
pub const EDITOR_VARIABLES: Variables = Variables::Spelled(|name| match name {
    "CLAUDE_PROJECT_DIR" => "${workspaceFolder}".into(),
    "HOME" => "${userHome}".into(),
    name => format!("${{env:{name}}}"),
});

impl Servers {
    /// As in `.mcp.json`.
    pub const USUAL: Self = Self {
        parent: "mcpServers",
        type_key: "type",
        types: [Some("stdio"), Some("http"), Some("sse")],
        url_key: "url",
        variables: Variables::Expanded,
        keys: &[],
    };

    pub fn write(&self, spot: &Spot<'_>, server: &McpServer, output: &mut Output) {
        self.write_to(spot.shelf.path, spot.item, server, output);
    }

    pub fn write_to(&self, path: &str, item: &Item, server: &McpServer, output: &mut Output) {
        if let Some(entry) = self.entry(item, server, output) {
            output.key(
                path,
                Format::Json,
                &[self.parent, &item.name],
                keys::overridden(entry, item),
            );
        }
    }

    /// The entry without overrides. None, with a note, if the tool could not reach the server.
    pub fn entry(&self, item: &Item, server: &McpServer, output: &mut Output) -> Option<Object> {
        let [stdio, http, sse] = self.types;
        let mut entry = match server {
            McpServer::Stdio(server) => self.process(stdio, server, output),
            McpServer::Http(server) => self.remote(http, server, output)?,
            McpServer::Sse(server) => self.remote(sse, server, output)?,
            _ => {
                output.loss("is left out: its transport is not supported");
                return None;
            }
        };
        entry.extend(keys::select(item, self.keys));
        keys::report_others(item, self.keys, output);
        Some(entry)
    }

    fn process(&self, kind: Option<&str>, server: &StdioServer, output: &mut Output) -> Object {
        let server = match self.variables {
            Variables::Inherited => forwarding(server, output).server,
            _ => server.clone(),
        };
        let mut spell = |text: &String| self.spell(text, output);
        keys::object([
            (self.type_key, kind.into()),
            ("command", spell(&server.command).into()),
            ("args", server.arguments.iter().map(&mut spell).collect()),
            ("env", server.environment.iter().map(|(name, value)| (name, spell(value))).collect()),
        ])
    }

    fn remote(
        &self,
        kind: Option<&str>,
        server: &RemoteServer,
        output: &mut Output,
    ) -> Option<Object> {
        let is_literal = matches!(self.variables, Variables::Inherited);
        let url =
            if is_literal { fixed_url(server, output)? } else { self.spell(&server.url, output) };
        let headers = server.headers.iter().filter_map(|(name, value)| {
            if is_literal && has_references(value) {
                output.warning(format!("the header {name} is not sent: it cannot hold a variable"));
                return None;
            }
            Some((name, self.spell(value, output)))
        });
        let headers: Value = headers.collect();
        Some(keys::object([
            (self.type_key, kind.into()),
            (self.url_key, url.into()),
            ("headers", headers),
        ]))
    }

    fn spell(&self, text: &str, output: &mut Output) -> String {
        match self.variables {
            Variables::Spelled(spell) => {
                references::replace(&without_defaults(text, output), |found| spell(found.name))
            }
            Variables::Expanded | Variables::Inherited => text.into(),
        }
    }
}

/// The variable's name, if `text` is one reference without a default and nothing else.
pub fn sole_variable(text: &str) -> Option<&str> {
    match references::parse(text)[..] {
        [Part::Reference(reference)] if reference.default.is_none() => Some(reference.name),
        _ => None,
    }
}

/// A process for a tool that can only pass variables on under their own names.
pub struct Forwarding {
    /// Holds no reference that the tool would have to expand.
    pub server: StdioServer,
    /// The variables that the tool must pass on.
    pub variables: Vec<String>,
}

/// Rewrites `server` to need only forwarded variables. Where that is not enough, `sh` expands them.
pub fn forwarding(server: &StdioServer, output: &mut Output) -> Forwarding {
    let words = || std::iter::once(&server.command).chain(&server.arguments);
    let mut variables = Vec::new();
    let values = server.environment.iter().map(|(_, value)| value);
    for reference in words().chain(values).flat_map(|text| references::find(text)) {
        if !variables.iter().any(|name| name == reference.name) {
            variables.push(reference.name.to_owned());
        }
    }

    let mut literal = Vec::new();
    let mut assignments = Vec::new();
    for (name, value) in &server.environment {
        if !has_references(value) {
            literal.push((name.clone(), value.clone()));
        } else if !references::is_name(name) {
            output
                .warning(format!("{name} is not set: a shell cannot set a variable of that name"));
        } else if sole_variable(value) != Some(name) {
            assignments.push(format!("{name}={}", shell::expanding_word(value)));
        }
    }

    let mut server = if assignments.is_empty() && !words().any(|word| has_references(word)) {
        server.clone()
    } else {
        output.loss("is started through sh, which expands its variables");
        let command = words().map(|word| shell::expanding_word(word)).collect::<Vec<_>>().join(" ");
        // Exported, not given to `env`, so that no value shows in the list of processes.
        let exports = if assignments.is_empty() {
            String::new()
        } else {
            format!("export {}; ", assignments.join(" "))
        };
        StdioServer::new("sh", ["-c".to_owned(), format!("{exports}exec {command}")])
    };
    server.environment = literal;
    Forwarding { server, variables }
}

/// The server's address for a tool that expands nothing in it. `None`, with a warning, if it needs a variable.
pub fn fixed_url(server: &RemoteServer, output: &mut Output) -> Option<String> {
    if let Some(needed) = references::find(&server.url).find(|found| found.default.is_none()) {
        output.warning(format!(
            "is left out: its URL needs {}, and a URL cannot hold a variable",
            needed.name
        ));
        return None;
    }
    Some(references::replace(&server.url, |found| {
        output.loss(format!("its URL always has the default for {}", found.name));
        found.default.unwrap_or_default().into()
    }))
}

/// `text` with the defaults taken out of its references, for a tool that has none.
pub fn without_defaults(text: &str, output: &mut Output) -> String {
    references::replace(text, |found| {
        if found.default.is_some_and(|default| !default.is_empty()) {
            output
                .warning(format!("{} has to be set: its default cannot be expressed", found.name));
        }
        format!("${{{}}}", found.name)
    })
}

/// Whether `text` refers to any variable.
pub fn has_references(text: &str) -> bool {
    references::find(text).next().is_some()
}
