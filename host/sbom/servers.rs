//! MCP servers: a package or a program is a component, and an address is a service.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::registries::{self, Release};
use super::{licence, named};
use crate::compose::filled;
use crate::interface::items::{Content, McpServer};
use crate::item::Item;
use crate::package::{Ecosystem, Package};
use crate::problem::Notice;
use crate::secret::masked;
use crate::source::Locator;
use crate::sync::Tools;
use crate::text::percent_encoded;

/// By their references in the document.
pub struct Servers<'a>(BTreeMap<String, Server<'a>>);

struct Server<'a> {
    form: Form,
    items: Vec<&'a Item>,
}

enum Form {
    Package(Package),
    Program(String),
    Remote(String),
}

impl<'a> Servers<'a> {
    pub fn among(items: &'a [Item]) -> Self {
        let mut servers = BTreeMap::new();
        for item in items {
            let Content::McpServer(server) = &item.content else { continue };
            let (reference, form) = match server {
                McpServer::Stdio(local) => {
                    match Package::of(local).filter(Package::is_from_registry) {
                        Some(package) => (package.to_string(), Form::Package(package)),
                        None => {
                            (format!("server:{}", item.name), Form::Program(masked(&local.command)))
                        }
                    }
                }
                McpServer::Http(remote) | McpServer::Sse(remote) => {
                    // Its query and its user may be secrets.
                    let Locator { name, open_scheme, .. } = Locator::of_url(&remote.url);
                    let url =
                        masked(&format!("{}://{name}", open_scheme.as_deref().unwrap_or("https")));
                    (format!("service:{}", item.name), Form::Remote(percent_encoded(&url, "/:%")))
                }
            };
            servers.entry(reference).or_insert(Server { form, items: Vec::new() }).items.push(item);
        }
        Self(servers)
    }

    pub fn of_pack(&self, pack: &'a str) -> impl Iterator<Item = String> {
        let own =
            self.0.iter().filter(move |(_, server)| server.items.iter().any(|it| it.pack == pack));
        own.map(|(reference, _)| reference.clone())
    }

    /// With `tools`, the registries are asked.
    pub fn components(&self, tools: Option<&Tools>, notices: &mut Vec<Notice>) -> Vec<Value> {
        let components = self.0.iter().filter_map(|(reference, server)| {
            let details = match &server.form {
                Form::Package(package) => {
                    let release =
                        tools.and_then(|tools| registries::release(tools, package, notices));
                    of_package(package, release.unwrap_or_default())
                }
                Form::Program(command) => {
                    json!({ "name": server.names(), "description": format!("Runs {command}") })
                }
                Form::Remote(_) => return None,
            };
            let properties =
                named([("kind", Some("mcp-server".to_owned())), ("servers", Some(server.names()))]);
            let common =
                json!({ "type": "application", "bom-ref": reference, "properties": properties });
            Some([common, details].into_iter().flat_map(filled).collect())
        });
        components.collect()
    }

    pub fn services(&self) -> Vec<Value> {
        let services = self.0.iter().filter_map(|(reference, server)| match &server.form {
            Form::Remote(url) => {
                Some(json!({ "bom-ref": reference, "name": server.names(), "endpoints": [url] }))
            }
            _ => None,
        });
        services.collect()
    }
}

impl Server<'_> {
    fn names(&self) -> String {
        Vec::from_iter(BTreeSet::from_iter(self.items.iter().map(|item| item.name.as_str())))
            .join(", ")
    }
}

fn of_package(package: &Package, Release { mut hashes, licences }: Release) -> Value {
    let version = package.version.as_ref().filter(|_| package.is_pinned());
    let digest =
        version.and_then(|it| it.strip_prefix("sha256:")?.parse::<crate::digest::Digest>().ok());
    hashes.extend(digest.map(|digest| ("SHA-256", digest.to_string())));
    let name = match package.ecosystem {
        Ecosystem::Pypi => package.name.to_lowercase().replace('_', "-"),
        Ecosystem::Npm | Ecosystem::Docker => package.name.clone(),
    };
    let at =
        version.map(|version| format!("@{}", percent_encoded(version, ":"))).unwrap_or_default();
    json!({
        "name": name,
        "version": package.version,
        "hashes": Vec::from_iter(hashes.iter().map(|(alg, content)| json!({ "alg": alg, "content": content }))),
        "licenses": licence::choices(&licences),
        "purl": format!("pkg:{}/{}{at}", package.ecosystem.word(), percent_encoded(&name, "/:")),
    })
}
