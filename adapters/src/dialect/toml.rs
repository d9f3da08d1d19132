//! Writes whole TOML files. Keys in shared files are the host's job.

use packs_sdk::{Object, Value};

/// A file with one top-level key for each field. Nulls are left out.
pub fn document(fields: &Object) -> String {
    assignments(fields).map(|line| line + "\n").collect()
}

fn assignments(fields: &Object) -> impl Iterator<Item = String> {
    fields
        .iter()
        .filter_map(|(key, value)| Some(format!("{} = {}", written_key(key), inline(value)?)))
}

fn inline(value: &Value) -> Option<String> {
    Some(match value {
        Value::Null => return None,
        Value::String(text) if text.contains('\n') => multi_line(text),
        Value::String(text) => format!("\"{}\"", escaped(text)),
        Value::Array(values) => {
            format!("[{}]", values.iter().filter_map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(fields) => {
            format!("{{ {} }}", assignments(fields).collect::<Vec<_>>().join(", "))
        }
        Value::Bool(_) | Value::Number(_) => value.to_string(),
    })
}

fn written_key(key: &str) -> String {
    let is_bare = |character: char| character.is_ascii_alphanumeric() || "-_".contains(character);
    if !key.is_empty() && key.chars().all(is_bare) {
        key.into()
    } else {
        format!("\"{}\"", escaped(key))
    }
}

fn multi_line(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(escaped).collect();
    format!("\"\"\"\n{}\"\"\"", lines.join("\n"))
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            '\t' => escaped.push(character),
            _ if character.is_control() => {
                escaped.push_str(&format!("\\u{:04X}", u32::from(character)))
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
