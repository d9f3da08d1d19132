//! A project's packs, adapters and MCP packages as a CycloneDX 1.6 document.
//!
//! It has no timestamp, so the same lock gives the same bytes.

mod licence;
mod registries;
mod servers;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::compose::filled;
use crate::digest::Digest;
use crate::load::Pack;
use crate::lock::Pin;
use crate::problem::Notice;
use crate::sandbox::custom_section;
use crate::source::{Address, Locator, Source};
use crate::sync::{Entry, Request, Session};
use crate::text::percent_encoded;
use servers::Servers;

const PROJECT: &str = "project";

/// With `asks_registries`, npm and pip are asked for the digest and licence of each MCP package.
pub fn document(
    session: Session<'_>,
    asks_registries: bool,
    notices: &mut Vec<Notice>,
) -> Result<Value> {
    let manifest = session.stored.manifest()?;
    let (inputs, prepared) =
        session.prepare(&Request { frozen: true, ..Request::new(manifest.clone()) })?;
    let mut components = Vec::new();
    for pack in &inputs.packs {
        let Some(entry) = pack.entry.and_then(|index| manifest.packs.get(index)) else { continue };
        let pin = prepared
            .lock
            .packs
            .iter()
            .find(|pin| pin.name == pack.name)
            .context("a pack has no pin")?;
        let digest = pin.digest.map_or_else(|| pack.original.content_digest(), Ok)?;
        let licences = licence::of_pack(pack, &prepared.items)?;
        let mut component = component("pack", &entry.source(session)?, pin, digest, &licences);
        component.extend(filled(json!({ "description": description(pack) })));
        components.push(Value::from(component));
    }
    for entry in &manifest.adapters {
        let source = entry.source(session)?;
        for pin in entry.pins(&source, &manifest.adapters, &prepared.lock.adapters) {
            let bytes =
                inputs.components.get(&pin.name).context("an adapter is not loaded")?.read()?;
            let licences = Vec::from_iter(custom_section(&bytes, "licenses"));
            components
                .push(component("adapter", &source, pin, Digest::of(bytes), &licences).into());
        }
    }
    let servers = Servers::among(&prepared.items);
    let direct =
        components.iter().filter_map(|component| component["bom-ref"].as_str().map(str::to_owned));
    let direct = Vec::from_iter(direct);
    let mut dependencies = vec![
        json!({ "ref": PROJECT, "dependsOn": Vec::from_iter(direct.iter().cloned().chain(servers.of_pack(PROJECT))) }),
    ];
    dependencies.extend(direct.iter().map(|reference| {
        let needs =
            reference.strip_prefix("pack:").into_iter().flat_map(|pack| servers.of_pack(pack));
        json!({ "ref": reference, "dependsOn": Vec::from_iter(needs) })
    }));
    components.extend(servers.components(asks_registries.then_some(session.tools), notices));

    let name = session.project.root.path().file_name().unwrap_or_default().to_string_lossy();
    let tool =
        json!({ "type": "application", "name": "packbox", "version": env!("CARGO_PKG_VERSION") });
    let body = json!({
        "metadata": {
            "tools": { "components": [tool] },
            "component": { "type": "application", "bom-ref": PROJECT, "name": name },
        },
        "components": components,
        "services": servers.services(),
        "dependencies": dependencies,
    });
    let head = json!({ "bomFormat": "CycloneDX", "specVersion": "1.6", "serialNumber": serial_number(&body), "version": 1 });
    Ok([head, body].into_iter().flat_map(filled).collect())
}

fn component(
    noun: &str,
    source: &Source,
    pin: &Pin,
    digest: Digest,
    licences: &[String],
) -> serde_json::Map<String, Value> {
    let commit = pin.commit.as_ref().filter(|_| matches!(source.address, Address::Git(_)));
    let reference = match &source.address {
        Address::Git(url) if url.contains("://") => Some(("vcs", url)),
        Address::Download(url) => Some(("distribution", url)),
        _ => None,
    };
    let properties = [
        ("kind", Some(noun.to_owned())),
        ("source", Some(source.typed.clone())),
        ("commit", commit.cloned()),
        ("signer", pin.signer.as_ref().map(ToString::to_string)),
    ];
    filled(json!({
        "type": "library",
        "bom-ref": format!("{noun}:{}", pin.name),
        "name": pin.name,
        "version": source.reference.clone().or(commit.cloned()).unwrap_or(digest.short()),
        "hashes": [{ "alg": "SHA-256", "content": digest }],
        "licenses": licence::choices(licences),
        "purl": purl(source, pin, commit),
        "externalReferences": reference.map(|(kind, url)| [json!({ "type": kind, "url": percent_encoded(url, "/:@?&=%+") })]),
        "properties": named(properties),
    }))
}

fn purl(source: &Source, pin: &Pin, commit: Option<&String>) -> Option<String> {
    let inside =
        source.path.as_ref().map(|path| format!("#{}", percent_encoded(path.as_str(), "/")));
    let (name, inside) = (&pin.name, inside.unwrap_or_default());
    Some(match &source.address {
        Address::Git(url) => {
            match Locator::of_url(url).name.to_lowercase().strip_prefix("github.com/") {
                Some(repository) => {
                    format!("pkg:github/{}@{}{inside}", percent_encoded(repository, "/"), commit?)
                }
                None => format!(
                    "pkg:generic/{name}@{}?vcs_url={}{inside}",
                    commit?,
                    percent_encoded(url, ":")
                ),
            }
        }
        Address::Download(url) => {
            format!("pkg:generic/{name}?download_url={}{inside}", percent_encoded(url, ":"))
        }
        Address::Local(_) | Address::BuiltIn(_) => return None,
    })
}

fn description(pack: &Pack) -> Option<String> {
    pack.techpack.description.clone().or_else(|| licence::plugin_key(pack, "description"))
}

/// CycloneDX's `properties`.
fn named(pairs: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Vec<Value> {
    let property = |(name, value): (&str, Option<String>)| {
        Some(json!({ "name": format!("packbox:{name}"), "value": value? }))
    };
    pairs.into_iter().filter_map(property).collect()
}

/// A UUID of version 8, which is free to be made from a digest.
fn serial_number(body: &Value) -> String {
    let hex = Digest::of(body.to_string()).to_string();
    format!(
        "urn:uuid:{}-{}-8{}-a{}-{}",
        &hex[..8],
        &hex[8..12],
        &hex[12..15],
        &hex[15..18],
        &hex[18..30]
    )
}
