//! Values as people write them: a string in one file, and a list or a number in the next.

use packs_sdk::{Object, Value};

pub fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Bool(_) | Value::Number(_) => Some(value.to_string()),
        _ => None,
    }
}

/// None also for blank text.
pub fn take_text(keys: &mut Object, key: &str) -> Option<String> {
    let text = as_text(&keys.shift_remove(key)?)?;
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

pub fn take_flag(keys: &mut Object, key: &str) -> Option<bool> {
    take_text(keys, key)?.to_lowercase().parse().ok()
}

/// A list, or text with commas. Those between braces belong to a glob.
pub fn as_list(value: &Value) -> Vec<String> {
    let Value::String(text) = value else {
        return value.as_array().into_iter().flatten().filter_map(as_text).collect();
    };
    let mut depth = 0_usize;
    let is_separator = |letter| {
        depth = (depth + usize::from(letter == '{')).saturating_sub(usize::from(letter == '}'));
        depth == 0 && letter == ','
    };
    let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    let entries = text.split(is_separator).map(|entry| entry.trim().trim_matches(['"', '\'']));
    entries.filter(|entry| !entry.is_empty()).map(Into::into).collect()
}

pub fn take_list(keys: &mut Object, key: &str) -> Vec<String> {
    keys.shift_remove(key).as_ref().map(as_list).unwrap_or_default()
}

/// The fields of the object under `key`.
pub fn entries<'a>(
    keys: &'a Object,
    key: &str,
) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
    keys.get(key).and_then(Value::as_object).into_iter().flatten()
}

/// The elements of the array under `key`.
pub fn elements<'a>(keys: &'a Object, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    keys.get(key).and_then(Value::as_array).into_iter().flatten()
}

/// `value` with `change` applied to every string in it.
pub fn map_texts(value: &Value, change: &dyn Fn(&str) -> String) -> Value {
    match value {
        Value::String(text) => change(text).into(),
        Value::Array(values) => values.iter().map(|it| map_texts(it, change)).collect(),
        Value::Object(keys) => keys.iter().map(|(key, it)| (key, map_texts(it, change))).collect(),
        other => other.clone(),
    }
}
