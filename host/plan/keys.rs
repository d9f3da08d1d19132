//! Units that are a key, or an element of an array.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use serde_json::Value;

use super::Case;
use super::document::unusable;
use super::settle::{Effect, Settler};
use crate::edit::{self, Format, KeyChange, KeyPath};
use crate::lock::{Document, Mark, Slot};
use crate::path::RelPath;
use crate::render::{Body, element_id};

pub fn edit(
    settler: &mut Settler<'_>,
    file: &RelPath,
    format: Format,
    text: &str,
    cases: &[Case<'_>],
    made: &mut Document,
) -> Result<String> {
    let document = Value::Object(edit::parse(format, text).map_err(|error| unusable(file, error))?);
    let elements = find_elements(&document, cases);
    let (mut changes, mut companions) = (Vec::new(), Vec::new());
    for (index, &case) in cases.iter().enumerate() {
        let (path, actual, is_element) = match &case.unit.slot {
            Slot::Key { key, .. } => (key.clone(), lookup(&document, key), false),
            Slot::Element { key, .. } => (key.clone(), elements.get(&index).copied(), true),
            _ => continue,
        };
        let effect = settler.settle(case, actual.cloned().map(Body::Value).as_ref())?;
        changes.push(match (effect, is_element, actual.cloned()) {
            (Effect::Put(Body::Value(value)), false, _) => KeyChange::Set { path, value },
            (Effect::Put(Body::Value(value)), true, None) => KeyChange::Append { path, value },
            (Effect::Put(Body::Value(new)), true, Some(old)) => {
                KeyChange::Replace { path, old, new }
            }
            (Effect::Remove, false, _)
                if made.created && case.claims.iter().any(|claim| claim.origin.companion) =>
            {
                companions.push(KeyChange::Remove { path });
                continue;
            }
            (Effect::Remove, false, _) => KeyChange::Remove { path },
            (Effect::Remove, true, Some(value)) => KeyChange::Discard { path, value },
            _ => continue,
        });
    }
    let apply = |text: &str, changes: &[KeyChange], scaffold: &mut _| match changes {
        [] => Ok(text.to_owned()),
        _ => {
            edit::edit_keys(format, text, changes, scaffold).map_err(|error| unusable(file, error))
        }
    };
    let text = apply(text, &changes, &mut made.scaffold)?;
    let without_companions = apply(&text, &companions, &mut made.scaffold.clone())?;
    Ok(if without_companions.is_empty() { without_companions } else { text })
}

fn lookup<'a>(document: &'a Value, key: &KeyPath) -> Option<&'a Value> {
    key.iter().try_fold(document, |value, name| value.get(name))
}

/// Which element on disk each case stands for, by the index of the case. None is given twice.
fn find_elements<'a>(document: &'a Value, cases: &[Case<'_>]) -> HashMap<usize, &'a Value> {
    let mut arrays: BTreeMap<&KeyPath, Vec<(usize, &Case<'_>)>> = BTreeMap::new();
    for (index, case) in cases.iter().enumerate() {
        if let Slot::Element { key, .. } = &case.unit.slot {
            arrays.entry(key).or_default().push((index, case));
        }
    }
    let mut found = HashMap::new();
    for (key, mut cases) in arrays {
        let elements =
            lookup(document, key).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let mut free: HashMap<&Value, Vec<&Value>> = HashMap::new();
        for element in elements {
            free.entry(element).or_default().push(element);
        }
        // First as it was written, then as it is wanted.
        for values_of in [written_values, wanted_value] {
            cases.retain(|(index, case)| {
                let element = values_of(case).iter().find_map(|value| free.get_mut(value)?.pop());
                element.map(|element| found.insert(*index, element)).is_none()
            });
        }
        // What is left of ours may have been edited, and is known by its id.
        let left = elements.iter().filter(|value| free.get_mut(value).and_then(Vec::pop).is_some());
        let mut left: HashMap<String, &Value> =
            left.map(|value| (element_id(value), value)).collect();
        for (index, case) in cases {
            let edited =
                written_values(case).iter().find_map(|value| left.remove(&element_id(value)));
            found.extend(edited.map(|element| (index, element)));
        }
    }
    found
}

fn written_values(case: &Case<'_>) -> Vec<Value> {
    let values = case.claims.iter().filter_map(|claim| match &claim.mark {
        Mark::Value(value) => Some(value.clone()),
        Mark::Digest(_) | Mark::Folder => None,
    });
    values.collect()
}

fn wanted_value(case: &Case<'_>) -> Vec<Value> {
    match case.want.map(|want| &want.body) {
        Some(Body::Value(value)) => vec![value.clone()],
        _ => Vec::new(),
    }
}
