//! Values as new YAML text, indented as the file is.

use serde_json::Value;

use super::scalar;
use crate::edit::lines;
use crate::edit::patch::{NewEntry, entries_of};
use crate::edit::tree::{Document, Node, Style};

/// How far the entries of a block stand in from its key.
pub struct Layout {
    map_indent: usize,
    list_indent: usize,
}

impl Layout {
    pub fn of(document: &Document) -> Self {
        let indent = |kind| first_indent(document.text, &document.root, kind);
        let map_indent = indent(Node::is_map).unwrap_or(2).max(1);
        Self { map_indent, list_indent: indent(Node::is_list).unwrap_or(map_indent) }
    }

    /// Whole lines for `entries`, each beginning at `column`.
    pub fn block(&self, entries: &[NewEntry], column: usize) -> String {
        let indent = " ".repeat(column);
        let entry = |&(key, value): &NewEntry| match key {
            Some(key) if is_block(value) => {
                let nested = self.nested(&entries_of(value), column);
                format!("{indent}{}:\n{nested}", scalar::string(key, false))
            }
            Some(key) => {
                format!("{indent}{}: {}\n", scalar::string(key, false), inline(value, false))
            }
            None => format!("{indent}- {}\n", self.element(value, column)),
        };
        entries.iter().map(entry).collect()
    }

    /// Whole lines for `entries` under a key at `column`.
    pub fn nested(&self, entries: &[NewEntry], column: usize) -> String {
        let is_list = entries.iter().all(|(key, _)| key.is_none());
        self.block(entries, column + if is_list { self.list_indent } else { self.map_indent })
    }

    /// What follows a dash at `column` and its space.
    pub fn element(&self, value: &Value, column: usize) -> String {
        if is_block(value) {
            self.block(&entries_of(value), column + 2).trim_matches([' ', '\n']).to_owned()
        } else {
            inline(value, false)
        }
    }
}

/// Whether `value` takes lines of its own in block style.
pub fn is_block(value: &Value) -> bool {
    !entries_of(value).is_empty()
}

pub fn inline(value: &Value, in_flow: bool) -> String {
    match value {
        Value::String(text) => scalar::string(text, in_flow),
        Value::Array(_) => format!("[{}]", flow_entries(&entries_of(value)).join(", ")),
        Value::Object(entries) if entries.is_empty() => "{}".to_owned(),
        Value::Object(_) => format!("{{ {} }}", flow_entries(&entries_of(value)).join(", ")),
        _ => value.to_string(),
    }
}

pub fn flow_entries(entries: &[NewEntry]) -> Vec<String> {
    let entry = |&(key, value): &NewEntry| match key {
        Some(key) => format!("{}: {}", scalar::string(key, true), inline(value, true)),
        None => inline(value, true),
    };
    entries.iter().map(entry).collect()
}

fn first_indent(text: &str, node: &Node, is_kind: fn(&Node) -> bool) -> Option<usize> {
    node.children().iter().filter(|child| child.style == Style::Block).find_map(|child| {
        if child.key.is_some() && is_kind(child) {
            lines::column(text, child.span.start).checked_sub(lines::column(text, child.start))
        } else {
            first_indent(text, child, is_kind)
        }
    })
}
