//! The rules about what packs and adapters turn out to be.

use serde_json::Value;

use super::layers::Layer;
use super::pattern::{Server, Word};
use super::{Feature, Policy, Violation};
use crate::grant::Grant;
use crate::interface::items::{Content, Handler, McpServer, StdioServer};
use crate::item::Item;
use crate::package::{self, Package};
use crate::signature::Key;
use crate::source::Locator;

/// Keys, in lowercase letters alone, under which a tool's own dialect declares servers.
const SERVER_KEYS: [&str; 4] = ["mcp", "mcpservers", "contextservers", "servers"];
/// The same for commands that a tool runs by itself.
const HOOK_KEYS: [&str; 14] = [
    "hooks",
    "statusline",
    "notify",
    "plugin",
    "enabledplugins",
    "apikeyhelper",
    "awsauthrefresh",
    "awscredentialexport",
    "otelheadershelper",
    "filesuggestion",
    "formatter",
    "discoverycommand",
    "lintcmd",
    "testcmd",
];
/// Keys with which a block for one target makes a hook or a server run something else.
const LAUNCH_KEYS: [&str; 12] = [
    "command",
    "args",
    "env",
    "environment",
    "cwd",
    "url",
    "httpurl",
    "serverurl",
    "bash",
    "powershell",
    "headershelper",
    "type",
];

impl Policy {
    pub fn on_signer(&self, label: &str, signer: Option<&Key>) -> Vec<Violation> {
        let violations = self.layers.iter().filter_map(|layer| {
            let keys = layer.rules.require.signers.as_ref()?;
            let names = Vec::from_iter(keys.keys().map(String::as_str)).join(" or ");
            let names = if names.is_empty() { "a listed key".to_owned() } else { names };
            let fault = match signer {
                Some(signer) if keys.values().any(|key| key == signer) => return None,
                Some(signer) => format!("is signed by {signer}, and not by {names}"),
                None => format!("is not signed by {names}"),
            };
            Some(layer.violation("require.signers", format!("the {label} {fault}")))
        });
        violations.collect()
    }

    pub fn on_grant(&self, label: &str, grant: &Grant) -> Vec<Violation> {
        let mut violations = Vec::new();
        for layer in &self.layers {
            let ceilings = &layer.rules.grants;
            for (verb, ceilings, asked) in
                [("read", &ceilings.read, &grant.read), ("write", &ceilings.write, &grant.write)]
            {
                let is_over = |glob: &&String| {
                    ceilings.as_ref().is_some_and(|all| !all.iter().any(|it| it.covers(glob)))
                };
                violations.extend(asked.patterns().iter().filter(is_over).map(|glob| {
                    layer.violation(
                        format!("grants.{verb}"),
                        format!("the {label} asks to {verb} {glob}"),
                    )
                }));
            }
        }
        violations
    }

    /// `label` is how a message names the item.
    pub fn on_item(&self, item: &Item, label: &str) -> Vec<Violation> {
        let has_key = |keys: &[&str]| item_has_key(item, keys);
        let is_redefined = item.overrides.values().any(|block| has_key_in(block, &LAUNCH_KEYS))
            || item.extras.keys().any(|key| is_among(key, &["headershelper"]));
        let (runs, hides_servers) = match &item.content {
            Content::Hook(hook) => (
                is_redefined || matches!(hook.handler, Handler::Command(_) | Handler::Other(_)),
                false,
            ),
            Content::McpServer(_) => (false, is_redefined),
            // A tool passes its own environment on to the servers that it starts.
            Content::Setting(it) if matches!(&it.path[..], [.., env, name] if env == "env" && package::steers(name)) => {
                (false, true)
            }
            _ => (has_key(&HOOK_KEYS), has_key(&SERVER_KEYS)),
        };
        let message = format!("{label} has the tool run a command outside the sandbox");
        let mut violations =
            Vec::from_iter(self.forbids(Feature::UnsandboxedHooks, message).filter(|_| runs));
        for layer in self.layers.iter().filter(|layer| !layer.rules.mcp_servers.is_open()) {
            if hides_servers {
                let message =
                    format!("{label} sets up or steers a server in a way that cannot be checked");
                violations.push(layer.violation("mcp-servers", message));
            } else if let Content::McpServer(server) = &item.content {
                violations.extend(layer.on_server(server, &item.name, label));
            }
        }
        let (pack, path) = (Some(item.pack.clone()), Some(item.source.clone()));
        violations
            .into_iter()
            .map(|it| Violation { pack: pack.clone(), path: path.clone(), ..it })
            .collect()
    }

    /// A pack that writes a tool's settings itself would get around the rules for its items.
    pub fn on_direct_write(&self, message: &str) -> Option<Violation> {
        let mut restricting = self.layers.iter().filter(|it| !it.rules.mcp_servers.is_open());
        let of_servers = restricting.next().map(|layer| layer.violation("mcp-servers", message));
        self.forbids(Feature::UnsandboxedHooks, message).or(of_servers)
    }
}

impl Layer {
    fn on_server(&self, server: &McpServer, name: &str, label: &str) -> Option<Violation> {
        let filter = &self.rules.mcp_servers;
        // Its author chooses a server's name, so that can get it denied but never allowed.
        let is_named =
            |pattern: &Server| matches!(pattern, Server::Local(word) if word.matches(name));
        let (key, identity) = match server {
            McpServer::Http(remote) | McpServer::Sse(remote) => {
                let place = Locator::of_url(&remote.url);
                let is = |pattern: &Server| match pattern {
                    Server::Remote(pattern) => pattern.holds(&place),
                    Server::Local(word) => word.typed == "*",
                };
                let may_be = |it: &Server| {
                    is_named(it) || matches!(it, Server::Remote(it) if it.may_hold(&place))
                };
                let scheme = if place.open_scheme.is_none() { "https://" } else { "" };
                (filter.objection(is, may_be)?, format!("{scheme}{place}"))
            }
            McpServer::Stdio(local) => {
                let (line, package) = (command_line(local), Package::of(local));
                let plain = package.as_ref().filter(|package| package.is_plain);
                let fits = |pattern: &Server, package: Option<&Package>| matches!(pattern, Server::Local(word) if is_command(word, &line) || package.is_some_and(|it| names(word, it)));
                let key = filter.objection(
                    |it| fits(it, plain),
                    |it| is_named(it) || fits(it, package.as_ref()),
                )?;
                (
                    key,
                    plain.map_or_else(
                        || format!("`{}`", crate::secret::masked(&line)),
                        Package::to_string,
                    ),
                )
            }
        };
        Some(self.violation(
            format!("mcp-servers.{key}"),
            format!("{label} is {identity}, which is not allowed"),
        ))
    }
}

/// A pattern for packages never matches a program that is merely named like one.
fn is_command(word: &Word, line: &str) -> bool {
    !["npm:", "pypi:", "docker:"].iter().any(|it| word.typed.starts_with(it)) && word.matches(line)
}

fn names(word: &Word, package: &Package) -> bool {
    let any_version = Package { version: None, ..package.clone() };
    word.matches(&package.to_string()) || word.matches(&any_version.to_string())
}

fn command_line(server: &StdioServer) -> String {
    let variables =
        package::steering_variables(server).map(|(name, value)| format!("{name}={value}"));
    let words = variables.chain([server.command.clone()]).chain(server.arguments.iter().cloned());
    Vec::from_iter(words).join(" ")
}

fn item_has_key(item: &Item, keys: &[&str]) -> bool {
    let in_setting = match &item.content {
        Content::Setting(setting) => {
            setting.path.iter().any(|key| is_among(key, keys))
                || serde_json::from_str(&setting.value).is_ok_and(|value| has_key_in(&value, keys))
        }
        _ => false,
    };
    in_setting
        || item.extras.keys().any(|key| is_among(key, keys))
        || item.overrides.values().any(|block| has_key_in(block, keys))
}

fn has_key_in(value: &Value, keys: &[&str]) -> bool {
    match value {
        Value::Object(inner) => {
            inner.iter().any(|(key, it)| is_among(key, keys) || has_key_in(it, keys))
        }
        Value::Array(values) => values.iter().any(|value| has_key_in(value, keys)),
        _ => false,
    }
}

fn is_among(key: &str, keys: &[&str]) -> bool {
    keys.contains(&&*key.to_lowercase().replace(['-', '_'], ""))
}
