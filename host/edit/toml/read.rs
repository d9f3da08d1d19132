//! TOML text to a [`Document`].

use std::ops::Range;

use serde_json::{Number, Value};
use toml_edit::{Item, Table, TableLike};

use super::pairs;
use crate::edit::tree::{Content, Document, MAX_DEPTH, Node, Style, too_deep};
use crate::edit::{EditError, lines};

pub fn read(text: &str) -> Result<Document<'_>, EditError> {
    let parsed = toml_edit::Document::parse(text).map_err(|error| {
        let message = format!("invalid TOML: {}", error.message());
        match error.span() {
            Some(span) => EditError::at(text, span.start, message),
            None => EditError::new(message),
        }
    })?;
    let entries = entries(text, parsed.as_table(), 0)?;
    let root = Node::new(0..0, Style::Table, Content::Map(entries));
    Ok(Document { text, root, comments: comments(text) })
}

/// An entry starts at the last part of its key, which is on the same line as the first.
fn entries(text: &str, table: &dyn TableLike, depth: usize) -> Result<Vec<Node>, EditError> {
    let entry = |(name, item): (&str, &Item)| {
        let start = table.key(name).and_then(|key| key.span()).unwrap_or_default().start;
        if depth >= MAX_DEPTH {
            return Err(EditError::at(text, start, too_deep()));
        }
        let mut node = match item {
            Item::Value(inner) => value(text, inner, depth + 1)?,
            Item::Table(inner) => section(text, inner, depth + 1)?,
            Item::ArrayOfTables(tables) => {
                let tables = tables.iter().map(|table| section(text, table, depth + 2));
                Node::new(0..0, Style::Implied, Content::List(tables.collect::<Result<_, _>>()?))
            }
            Item::None => Node::new(0..0, Style::Implied, Content::Map(Vec::new())),
        };
        node.key = Some(name.to_owned());
        if node.style != Style::Table {
            node.start = start;
        }
        Ok(node)
    };
    table.iter().map(entry).collect()
}

/// A table with a header spans from there to its last pair.
fn section(text: &str, table: &Table, depth: usize) -> Result<Node, EditError> {
    let content = Content::Map(entries(text, table, depth)?);
    if table.is_implicit() || table.is_dotted() {
        return Ok(Node::new(0..0, Style::Implied, content));
    }
    let mut node = Node::new(table.span().unwrap_or_default(), Style::Table, content);
    node.span.end = pairs(&node).last().map_or(node.span.end, |pair| pair.span.end);
    Ok(node)
}

fn value(text: &str, parsed: &toml_edit::Value, depth: usize) -> Result<Node, EditError> {
    use toml_edit::Value as Toml;
    let span = parsed.span().unwrap_or_default();
    if depth > MAX_DEPTH {
        return Err(EditError::at(text, span.start, too_deep()));
    }
    let as_written = || Value::from(&text[span.clone()]);
    let content = match parsed {
        Toml::String(string) => Content::Leaf(string.value().as_str().into()),
        Toml::Integer(integer) => Content::Leaf((*integer.value()).into()),
        Toml::Boolean(boolean) => Content::Leaf((*boolean.value()).into()),
        Toml::Float(float) => {
            Content::Leaf(Number::from_f64(*float.value()).map_or_else(as_written, Value::Number))
        }
        Toml::Datetime(_) => Content::Leaf(as_written()),
        Toml::Array(elements) => {
            let elements = elements.iter().map(|element| value(text, element, depth + 1));
            Content::List(elements.collect::<Result<_, _>>()?)
        }
        Toml::InlineTable(table) if table.is_dotted() => {
            return Ok(Node::new(0..0, Style::Implied, Content::Map(entries(text, table, depth)?)));
        }
        Toml::InlineTable(table) => Content::Map(entries(text, table, depth)?),
    };
    Ok(Node::new(span, Style::Flow, content))
}

/// In valid TOML, every `#` outside a string begins a comment.
fn comments(text: &str) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    let mut offset = 0;
    while let Some(found) = text[offset..].find(['#', '"', '\'']) {
        let start = offset + found;
        if text[start..].starts_with('#') {
            offset = lines::line_end(text, start);
            comments.push(start..offset);
        } else {
            offset = string_end(text.as_bytes(), start);
        }
    }
    comments
}

fn string_end(bytes: &[u8], start: usize) -> usize {
    let quote = bytes[start];
    let quotes_at =
        |offset: usize| bytes[offset..].iter().take_while(|&&byte| byte == quote).count();
    let delimiter = if quotes_at(start) >= 3 { 3 } else { 1 };
    let mut offset = start + delimiter;
    while offset < bytes.len() {
        // A multi-line string may end in quotes of its own, just before the closing three.
        let quotes = quotes_at(offset);
        if quotes >= delimiter {
            return offset + quotes;
        }
        offset += if quote == b'"' && bytes[offset] == b'\\' { 2 } else { 1 };
    }
    bytes.len()
}
