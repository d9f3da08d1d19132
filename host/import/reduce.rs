//! Takes what was carried out of the files that had it.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::Value;

use super::document::{Keys, format_of};
use super::finds::Find;
use super::survey::Sheet;
use crate::edit::{self, KeyChange, Scaffold};
use crate::interface::importer::{Cut, Part};
use crate::path::RelPath;
use crate::problem::located;
use crate::project::{Clearance, Fate, Root};
use crate::text;

pub fn clear(
    root: &Root,
    sheets: &BTreeMap<RelPath, Sheet>,
    taken: &[Find],
    companions: &[Part],
) -> Result<Clearance> {
    let mut clearance = Clearance::default();
    let mut cuts: BTreeMap<&str, [Vec<&Cut>; 2]> = BTreeMap::new();
    for Part { path, cut, .. } in taken.iter().flat_map(|find| &find.parts) {
        cuts.entry(path).or_default()[0].push(cut);
    }
    for Part { path, cut, .. } in companions {
        cuts.entry(path).and_modify(|[_, companions]| companions.push(cut));
    }
    for (path, [cuts, companions]) in cuts {
        if let Some((path, sheet)) = sheets.get_key_value(path) {
            let fate = fate(root, path, sheet, &cuts, &companions)?;
            clearance.add(root, sheet.real.clone(), &sheet.bytes, fate)?;
        }
    }
    for piece in taken.iter().flat_map(|find| &find.pieces) {
        let Some(folder) = sheets.get(&*piece.item.source).and_then(|sheet| sheet.real.parent())
        else {
            continue;
        };
        for (inside, file) in &piece.files {
            clearance.add(root, folder.join(inside.as_str())?, &file.read()?, Fate::Removed)?;
        }
    }
    Ok(clearance)
}

/// What becomes of a file. It goes if only `companions` are left in it.
fn fate(
    root: &Root,
    path: &RelPath,
    sheet: &Sheet,
    cuts: &[&Cut],
    companions: &[&Cut],
) -> Result<Fate> {
    let (text, encoding) = text::decode(path, &sheet.bytes)?;
    let unusable = |error: edit::EditError| located(path, error.line, error);
    let passages = cuts.iter().find_map(|cut| match cut {
        Cut::File => Some(&[][..]),
        Cut::Text(passages) => Some(&passages[..]),
        Cut::Key(_) | Cut::Element(_) => None,
    });
    let rest = match passages {
        Some(passages) => {
            let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
            // An importer may take text out, and never put any in.
            let kept = passages.iter().filter(|passage| text.contains(*passage));
            // `@pytest.fixture` only looks like the import of a file.
            let kept = kept.filter(|passage| match passage.strip_prefix('@') {
                Some(file) if !file.starts_with('~') => {
                    root.path().join(path).with_file_name(file).exists()
                }
                _ => true,
            });
            let mut rest: String = kept.flat_map(|passage| [passage, newline]).collect();
            for (comment, id, body) in &sheet.sections {
                let section = [(id.clone(), Some(body.clone()))];
                rest = edit::edit_sections(*comment, &rest, &section).map_err(unusable)?;
            }
            rest
        }
        None => {
            let format = format_of(path).with_context(|| format!("{path} has no keys to take"))?;
            let before = edit::parse(format, &text).map_err(unusable)?;
            let after = without(before.clone(), cuts);
            let bare = without(after.clone(), companions);
            if bare.values().all(is_hollow) {
                return Ok(Fate::Removed);
            }
            let changes = removals(&before, &after);
            edit::edit_keys(format, &text, &changes, &mut Scaffold::default()).map_err(unusable)?
        }
    };
    Ok(if rest.is_empty() { Fate::Removed } else { Fate::Reduced(encoding.encode(&rest)) })
}

fn without(mut keys: Keys, cuts: &[&Cut]) -> Keys {
    cuts.iter().for_each(|cut| _ = take_out(&mut keys, cut));
    keys
}

fn take_out(keys: &mut Keys, cut: &Cut) -> Option<()> {
    let (Cut::Key(path) | Cut::Element((path, _))) = cut else { return None };
    let (last, parents) = path.split_last()?;
    let parent = parents.iter().try_fold(keys, |keys, key| keys.get_mut(key)?.as_object_mut())?;
    if let Cut::Element((_, element)) = cut {
        let element: Value = serde_json::from_str(element).ok()?;
        parent.get_mut(last)?.as_array_mut()?.retain(|other| *other != element);
    } else {
        parent.remove(last);
    }
    Some(())
}

fn is_hollow(value: &Value) -> bool {
    value.as_array().is_some_and(Vec::is_empty)
        || value.as_object().is_some_and(|keys| keys.values().all(is_hollow))
}

/// The changes that lead from `before` to `after`. A container that they empty goes too.
pub fn removals(before: &Keys, after: &Keys) -> Vec<KeyChange> {
    let mut changes = Vec::new();
    compare(&[], before, after, &mut changes);
    changes
}

fn compare(parents: &[String], before: &Keys, after: &Keys, changes: &mut Vec<KeyChange>) {
    for (key, old) in before {
        let path = [parents, std::slice::from_ref(key)].concat();
        match (old, after.get(key)) {
            (_, Some(new)) if new == old => {}
            (_, new) if new.is_none_or(|new| is_emptied(old, new)) => {
                changes.push(KeyChange::Remove { path });
            }
            (Value::Object(old), Some(Value::Object(new))) => compare(&path, old, new, changes),
            (Value::Array(old), Some(Value::Array(new))) => {
                let gone = old.iter().filter(|element| !new.contains(element)).cloned();
                changes.extend(gone.map(|value| KeyChange::Discard { path: path.clone(), value }));
                let reduced = new.iter().filter(|element| !old.contains(element)).cloned();
                changes
                    .extend(reduced.map(|value| KeyChange::Append { path: path.clone(), value }));
            }
            _ => {}
        }
    }
}

fn is_emptied(old: &Value, new: &Value) -> bool {
    match new {
        _ if new == old => false,
        Value::Array(elements) => elements.is_empty(),
        Value::Object(keys) => keys.iter().all(|(key, new)| is_emptied(&old[key], new)),
        _ => false,
    }
}
