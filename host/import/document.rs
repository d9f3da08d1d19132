//! Parses a file for an importer, by the ending of its name.

use anyhow::Result;
use serde_json::{Map, Value};

use crate::edit::{self, Format};
use crate::interface::importer::Document;
use crate::limits::Limits;
use crate::load::frontmatter;
use crate::path::RelPath;
use crate::problem::located;

pub type Keys = Map<String, Value>;

/// None for Markdown and plain text.
pub fn format_of(path: &RelPath) -> Option<Format> {
    match path.name().rsplit_once('.')?.1 {
        "json" | "jsonc" => Some(Format::Jsonc),
        "toml" => Some(Format::Toml),
        "yaml" | "yml" => Some(Format::Yaml),
        _ => None,
    }
}

/// Its keys, and its body.
pub fn parse<'a>(path: &RelPath, text: &'a str, limits: &Limits) -> Result<(Keys, &'a str)> {
    let is_markdown = path.name().ends_with(".md") || path.name().ends_with(".mdc");
    let parsed = match format_of(path) {
        Some(format) => edit::parse(format, text).map(|keys| (keys, text)),
        None if is_markdown => {
            frontmatter::parse(text, limits.document().bytes()).map(|it| (it.keys, it.body))
        }
        None => Ok((Keys::new(), text)),
    };
    parsed.map_err(|error| located(path, error.line, error))
}

pub fn for_guest(path: &RelPath, (keys, body): (Keys, &str)) -> Document {
    Document {
        path: path.to_string(),
        keys: Value::from(keys).to_string(),
        body: body.to_owned(),
        extras: "{}".to_owned(),
    }
}
