//! MCP server entries: the usual JSON keys, and the forms for a tool that expands nothing.

use packs_sdk::references::{self, Part};
use packs_sdk::{McpServer, Object, Output, RemoteServer, StdioServer, Value};

use super::{keys, shell};

/// An entry with `command`, `args` and `env`, or `url` and `headers`.
/// `spell` puts the references in each string into the tool's syntax.
pub fn usual_entry(server: &McpServer, mut spell: impl FnMut(&str) -> String) -> Object {
    let mut table = |pairs: &[(String, String)]| -> Value {
        pairs.iter().map(|(name, value)| (name, spell(value))).collect()
    };
    match server {
        McpServer::Stdio(server) => {
            let environment = table(&server.environment);
            keys::object([
                ("type", "stdio".into()),
                ("command", spell(&server.command).into()),
                ("args", server.arguments.iter().map(|text| spell(text)).collect()),
                ("env", environment),
            ])
        }
        McpServer::Http(server) | McpServer::Sse(server) => {
            let headers = table(&server.headers);
            keys::object([("url", spell(&server.url).into()), ("headers", headers)])
        }
        _ => Object::new(),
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
