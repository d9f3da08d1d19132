//! Finds out what licence a pack has, and words it for CycloneDX.

use std::collections::BTreeSet;

use anyhow::Result;
use serde_json::{Value, json};

use crate::item::Item;
use crate::load::{PLUGIN, Pack};

const FILE_STEMS: [&str; 3] = ["license", "licence", "copying"];
/// Phrases that only that licence has near its start. The first that fits counts.
const TELLING_PHRASES: [(&str, &[&str]); 13] = [
    ("Apache-2.0", &["apache license version 2.0"]),
    ("MIT", &["permission is hereby granted, free of charge", "shall be included in all copies"]),
    ("BSD-3-Clause", &["redistribution and use in source and binary forms", "neither the name"]),
    ("BSD-2-Clause", &["redistribution and use in source and binary forms"]),
    ("ISC", &["permission to use, copy, modify, and/or distribute", "appear in all copies"]),
    ("MPL-2.0", &["mozilla public license version 2.0"]),
    ("AGPL-3.0-only", &["gnu affero general public license version 3"]),
    ("LGPL-3.0-only", &["gnu lesser general public license version 3"]),
    ("GPL-3.0-only", &["gnu general public license version 3"]),
    ("GPL-2.0-only", &["gnu general public license version 2"]),
    ("CC0-1.0", &["cc0 1.0 universal"]),
    ("CC-BY-4.0", &["attribution 4.0 international"]),
    ("Unlicense", &["free and unencumbered software released into the public domain"]),
];

/// What its manifest states, or else its licence file. Its skills may have licences of their own.
pub fn of_pack(pack: &Pack, items: &[Item]) -> Result<Vec<String>> {
    let mut licences =
        BTreeSet::from_iter(pack.techpack.license.clone().or_else(|| plugin_key(pack, "license")));
    if licences.is_empty() {
        licences.extend(in_folder(pack, "")?);
    }
    for item in items.iter().filter(|item| item.pack == pack.name) {
        let stated = item.extras.get("license").and_then(Value::as_str);
        let filed = item
            .source
            .strip_suffix("SKILL.md")
            .filter(|it| !it.is_empty())
            .map(|it| in_folder(pack, it));
        match (stated, filed.transpose()?.unwrap_or_default()) {
            (Some(stated), filed)
                if filed.is_empty() || spdx::Expression::parse(stated).is_ok() =>
            {
                licences.insert(stated.to_owned());
            }
            (_, filed) => licences.extend(filed),
        }
    }
    Ok(Vec::from_iter(licences))
}

pub fn plugin_key(pack: &Pack, key: &str) -> Option<String> {
    let text = crate::text::decode_clean(PLUGIN, &pack.tree.get(PLUGIN)?.read().ok()?).ok()?;
    serde_json::from_str::<Value>(&text).ok()?[key].as_str().map(str::to_owned)
}

/// `folder` is empty, or ends in a slash.
fn in_folder(pack: &Pack, folder: &str) -> Result<Vec<String>> {
    let mut licences = Vec::new();
    for (path, file) in pack.tree.under(folder.trim_end_matches('/')) {
        let name = path.as_str()[folder.len()..].to_lowercase();
        if !name.contains('/') && FILE_STEMS.iter().any(|stem| name.starts_with(stem)) {
            let known = identify(&String::from_utf8_lossy(&file.read()?));
            licences.push(known.map_or_else(|| format!("See {path}"), str::to_owned));
        }
    }
    Ok(licences)
}

fn identify(text: &str) -> Option<&'static str> {
    let start = Vec::from_iter(text.split_whitespace().take(250)).join(" ").to_lowercase();
    let start = start.replace("license, version", "license version");
    let found =
        TELLING_PHRASES.iter().find(|(_, phrases)| phrases.iter().all(|it| start.contains(it)));
    found.map(|(id, _)| *id)
}

/// CycloneDX takes one expression, or else a list of single licences.
pub fn choices(licences: &[String]) -> Vec<Value> {
    let is_id = |text: &str| spdx::license_id(text).is_some_and(|id| id.name == text);
    match licences {
        [only] if !is_id(only) && spdx::Expression::parse(only).is_ok() => {
            vec![json!({ "expression": only })]
        }
        _ => licences
            .iter()
            .map(|it| json!({ "license": { (if is_id(it) { "id" } else { "name" }): it } }))
            .collect(),
    }
}
