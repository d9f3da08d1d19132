//! The MCP servers that mcs added inside the root.

use anyhow::Result;
use serde_json::{Value, json};

use super::Takeover;
use crate::techpack::placeholders::{self, Values};
use crate::techpack::{Action, Server};

impl Takeover<'_> {
    pub(super) fn clear_servers(&mut self) -> Result<()> {
        let (file, scope) = (self.places.servers, self.places.server_scope);
        let components = self.packs.iter().flat_map(|adopted| adopted.components());
        let added = components.filter_map(|(component, artifacts)| {
            let Action::Server(server) = &component.action else { return None };
            let name = server.name.as_ref().unwrap_or(&component.id);
            let is_here =
                artifacts.mcp_servers.iter().any(|it| it.name == *name && it.scope == scope);
            is_here.then(|| (name, as_added(server, self.values)))
        });
        let added: Vec<_> = added.collect();
        if added.is_empty() {
            return Ok(());
        }
        self.reduce_json(file, |_, keys| {
            // Planning reports one that the user has changed, as it does any key of theirs.
            if let Some(Value::Object(servers)) = keys.get_mut("mcpServers") {
                servers.retain(|name, found| !added.contains(&(name, essence(found.clone()))));
            }
        })?;
        Ok(())
    }
}

fn as_added(server: &Server, values: &Values) -> Value {
    let fill = |text: &String| placeholders::fill(text, values);
    let arguments: Vec<String> = server.args.iter().map(fill).collect();
    let variables: Values = server.env.iter().map(|(name, it)| (name.clone(), fill(it))).collect();
    essence(match &server.url {
        Some(url) => json!({ "url": fill(url) }),
        None => {
            json!({ "command": server.command.as_ref().map(fill), "args": arguments, "env": variables })
        }
    })
}

/// Without what `claude mcp add` fills in by itself.
fn essence(mut server: Value) -> Value {
    if let Value::Object(fields) = &mut server {
        fields.retain(|key, value| match key.as_str() {
            "type" => *value != "stdio" && *value != "http",
            _ => *value != json!([]) && *value != json!({}),
        });
    }
    server
}
