//! Merges a shared file by its sections or keys, where neighbouring edits defeat a merge by lines.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::edit::{self, Comment, Format, KeyChange, KeyPath, Scaffold};
use crate::text;

/// `base` and `theirs` differ only in sections, or only in keys.
pub fn shared_file(base: &[u8], yours: &[u8], theirs: &[u8]) -> Option<Vec<u8>> {
    let decode = |bytes| text::decode("", bytes).ok();
    let ((base, _), (yours, encoding), (theirs, _)) =
        (decode(base)?, decode(yours)?, decode(theirs)?);
    let texts = [&*base, &*yours, &*theirs];
    let is_marked = |comment: &Comment| {
        let [base, _, theirs] = texts.map(|text| edit::read_sections(*comment, text).ok());
        base != theirs
    };
    let merged = match [Comment::Html, Comment::Hash].into_iter().find(is_marked) {
        Some(comment) => sections(comment, texts)?,
        None => {
            let parses = |format: &Format| texts.iter().all(|it| edit::parse(*format, it).is_ok());
            keys([Format::Jsonc, Format::Toml, Format::Yaml].into_iter().find(parses)?, texts)?
        }
    };
    Some(encoding.encode(&merged))
}

fn sections(comment: Comment, texts @ [_, text, _]: [&str; 3]) -> Option<String> {
    let [base, yours, theirs] = texts.map(|text| edit::read_sections(comment, text).ok());
    let (base, yours, theirs) = (base?, yours?, theirs?);
    let mut changes = Vec::new();
    for id in base.keys().chain(theirs.keys()).collect::<BTreeSet<_>>() {
        match [&base, &yours, &theirs].map(|sections| sections.get(id)) {
            [base, yours, theirs] if base == theirs || yours == theirs => {}
            [base, yours, theirs] if base == yours => changes.push((id.clone(), theirs.cloned())),
            [base, yours, theirs] => {
                changes.push((id.clone(), Some(super::lines(base?, yours?, theirs?)?)));
            }
        }
    }
    edit::edit_sections(comment, text, &changes).ok()
}

fn keys(format: Format, texts @ [_, text, _]: [&str; 3]) -> Option<String> {
    let documents = texts.map(|text| edit::parse(format, text).ok().map(Value::Object));
    let mut changes = Vec::new();
    key_changes(Vec::new(), documents.each_ref().map(Option::as_ref), &mut changes)?;
    edit::edit_keys(format, text, &changes, &mut Scaffold::default()).ok()
}

fn key_changes(
    path: KeyPath,
    sides @ [base, yours, theirs]: [Option<&Value>; 3],
    changes: &mut Vec<KeyChange>,
) -> Option<()> {
    let are_all = |is_kind: fn(&Value) -> bool| sides.into_iter().flatten().all(is_kind);
    if base == theirs || yours == theirs {
    } else if base == yours && !path.is_empty() {
        changes.push(match theirs.cloned() {
            Some(value) => KeyChange::Set { path, value },
            None => KeyChange::Remove { path },
        });
    } else if are_all(Value::is_object) {
        let objects = [base, theirs].into_iter().flatten().filter_map(Value::as_object);
        for key in objects.flat_map(|object| object.keys()).collect::<BTreeSet<_>>() {
            let inner = [&path[..], std::slice::from_ref(key)].concat();
            key_changes(inner, sides.map(|side| side?.get(key)), changes)?;
        }
    } else if are_all(Value::is_array) {
        let [base, yours, theirs] =
            sides.map(|side| side.and_then(Value::as_array).map_or(&[][..], Vec::as_slice));
        for value in base.iter().filter(|value| !theirs.contains(value)).cloned() {
            // If it is not there as it was written, a person has edited it.
            yours.contains(&value).then_some(())?;
            changes.push(KeyChange::Discard { path: path.clone(), value });
        }
        let back = theirs.iter().filter(|value| !base.contains(value) && !yours.contains(value));
        changes.extend(back.cloned().map(|value| KeyChange::Append { path: path.clone(), value }));
    } else {
        return None;
    }
    Some(())
}
