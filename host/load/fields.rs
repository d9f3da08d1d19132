//! Values that are a string in one pack and a list or a number in the next.

use serde_json::{Map, Value};

use crate::yaml::split_commas;

pub fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::Null | Value::Object(_) => None,
        Value::String(text) => Some(text.clone()),
        Value::Bool(_) | Value::Number(_) => Some(value.to_string()),
        // YAML reads `argument-hint: [file]` as a list.
        Value::Array(parts) => {
            Some(format!("[{}]", parts.iter().filter_map(as_text).collect::<Vec<_>>().join(", ")))
        }
    }
}

/// None also for blank text.
pub fn take_text(keys: &mut Map<String, Value>, key: &str) -> Option<String> {
    let text = as_text(&keys.shift_remove(key)?)?;
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// A list, or text with commas.
pub fn take_list(keys: &mut Map<String, Value>, key: &str) -> Vec<String> {
    match keys.shift_remove(key) {
        Some(Value::String(text)) => {
            let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
            split_commas(inside.unwrap_or(&text))
        }
        Some(value) => as_list(&value),
        None => Vec::new(),
    }
}

/// A list, or one value that stands for a list of itself.
pub fn as_list(value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values.iter().filter_map(as_text).collect(),
        other => as_text(other).into_iter().collect(),
    }
}

pub fn take_flag(keys: &mut Map<String, Value>, key: &str) -> Option<bool> {
    match take_text(keys, key)?.to_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// Splits a command line as a shell would, or at spaces if its quotes do not pair up.
pub fn split_words(command: &str) -> Vec<String> {
    shlex::split(command).unwrap_or_else(|| command.split_whitespace().map(Into::into).collect())
}
