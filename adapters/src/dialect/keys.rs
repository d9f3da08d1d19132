//! Sorts an item's extra keys into those a tool understands and those it loses.

use packs_sdk::{Item, Object, Output, Value};

/// Keys that narrow what the model may do, so that losing one is a warning.
const RESTRICTIONS: [&str; 11] = [
    "readonly",
    "disable-model-invocation",
    "excludeTools",
    "tools",
    "disallowedTools",
    "disallowed-tools",
    "permissionMode",
    "maxTurns",
    "hooks",
    "disabledTools",
    "disabled",
];

/// The extras that are named in `keys`.
pub fn select(item: &Item, keys: &[&str]) -> Object {
    let selected = item.extras.iter().filter(|(key, _)| keys.contains(&key.as_str()));
    selected.map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// Reports the extras that are neither `understood` nor overridden by the author.
pub fn report_others(item: &Item, understood: &[&str], output: &mut Output) {
    let is_lost = |(key, value): &(&String, &Value)| {
        // Inheriting the model is what every tool does when none is named.
        let is_default = (*key == "model" && *value == "inherit")
            || (*value == false && RESTRICTIONS.contains(&key.as_str()));
        // Handoffs go into the text.
        !is_default
            && *key != "handoffs"
            && !understood.contains(&key.as_str())
            && !item.overrides.contains_key(*key)
    };
    let lost = item.extras.iter().filter(is_lost).map(|(key, _)| key.as_str());
    let (restrictions, others): (Vec<_>, Vec<_>) = lost.partition(|key| RESTRICTIONS.contains(key));
    if !restrictions.is_empty() {
        output.warning(format!("limits that are not enforced: {}", restrictions.join(", ")));
    }
    if !others.is_empty() {
        output.loss(format!("keys that have no effect: {}", others.join(", ")));
    }
}

/// `object` with the author's overrides on top. An override of null removes its key.
pub fn overridden(mut object: Object, item: &Item) -> Object {
    object.extend(item.overrides.clone());
    object.retain(|_, value| !value.is_null());
    object
}

/// An object of the `fields` that hold something: not null, and not an empty collection.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Object {
    let holds_something = |value: &Value| match value {
        Value::Null => false,
        Value::Array(elements) => !elements.is_empty(),
        Value::Object(fields) => !fields.is_empty(),
        _ => true,
    };
    let kept = fields.into_iter().filter(|(_, value)| holds_something(value));
    kept.map(|(key, value)| (key.to_owned(), value)).collect()
}
