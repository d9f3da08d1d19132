//! Always-on rules as sections of `AGENTS.md`.

use packs_sdk::{Comment, Item, Output, Rule};

use super::sections;

/// The file's name, and its path in a project.
pub const FILE: &str = "AGENTS.md";

/// The length of two marker lines and the gap before them, without the ids.
const MARKER_BYTES: usize = 48;

/// Writes a rule, the same for every tool that reads it there. Returns the bytes that it adds.
pub fn write_rule(path: &str, item: &Item, rule: &Rule, output: &mut Output) -> usize {
    let id = format!("{}/{}", sections::id_part(&item.pack), item.name);
    write_section(path, &id, format!("{}\n", rule.body.trim_matches('\n')), output)
}

/// Writes any section. Returns the bytes that it adds.
pub fn write_section(path: &str, id: &str, text: String, output: &mut Output) -> usize {
    let bytes = text.len() + 2 * id.len() + MARKER_BYTES;
    output.section(path, Comment::Html, id, text);
    bytes
}
