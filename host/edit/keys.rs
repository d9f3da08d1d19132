//! Reading and changing keys, the same way in every format.
//!
//! The changes are played on a [`Draft`], which gives the value the file must end up with. Its
//! difference from the file is a [`Patch`], which the format's writer turns into splices.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::draft::Draft;
use super::patch::{Operation, Patch};
use super::splice::Splices;
use super::tree::Document;
use super::{EditError, Scaffold, json, lines, toml, yaml};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// Read like `Jsonc`: people leave comments and trailing commas in both.
    Json,
    Jsonc,
    Toml,
    Yaml,
}

/// The keys that lead from the top of a file to a value.
pub type KeyPath = Vec<String>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyChange {
    /// Adds or replaces a value. Missing parents are made.
    Set { path: KeyPath, value: Value },
    /// Removes a key, if it is there.
    Remove { path: KeyPath },
    /// Adds an element to the list at `path`, which is made if it is missing.
    Append { path: KeyPath, value: Value },
    /// Removes the last element equal to `value`, if there is one.
    Discard { path: KeyPath, value: Value },
    /// Changes the last element equal to `old` in place. It is an error if the list holds neither
    /// `old` nor `new`.
    Replace { path: KeyPath, old: Value, new: Value },
}

/// Reads a file whose top level is a map. A text without a value is an empty map.
///
/// What JSON cannot hold, such as a date or an infinite number, is read as a string.
pub fn parse(format: Format, text: &str) -> Result<Map<String, Value>, EditError> {
    let document = read(format, text)?;
    let entries = document.root.children().iter();
    Ok(entries.map(|entry| (entry.name().to_owned(), entry.to_value())).collect())
}

/// Applies `changes` in order, touching only the bytes they need.
///
/// `scaffold` must be the one that the last edit of this file left. An error leaves it as it was.
pub fn edit_keys(
    format: Format,
    text: &str,
    changes: &[KeyChange],
    scaffold: &mut Scaffold,
) -> Result<String, EditError> {
    let mut next_scaffold = scaffold.clone();
    let mut expected = Value::Null;
    let edited = lines::with_final_newline(text, |text| {
        let document = read(format, text)?;
        let mut draft = Draft::play(format, &document, changes, &mut next_scaffold)?;
        next_scaffold.settle(format, &document, &mut draft);
        expected = draft.to_value();
        match Patch::between(&document, &draft)? {
            Some(patch) => write_patch(format, &document, &patch, &mut next_scaffold),
            None => Ok(text.to_owned()),
        }
    })?;
    if edited != text {
        verify(format, text, &edited, &expected)?;
    }
    *scaffold = next_scaffold;
    Ok(edited)
}

fn read(format: Format, text: &str) -> Result<Document<'_>, EditError> {
    let document = match format {
        Format::Json | Format::Jsonc => json::read(text),
        Format::Toml => toml::read(text),
        Format::Yaml => yaml::read(text),
    }?;
    if !document.root.is_map() {
        return Err(document.error(&document.root, "the top level is not a map of keys"));
    }
    Ok(document)
}

/// Additions go in before removals are worked out, so that neither has to reckon with the other's
/// commas, and a container that only changes its entries keeps its layout.
fn write_patch(
    format: Format,
    document: &Document,
    patch: &Patch,
    scaffold: &mut Scaffold,
) -> Result<String, EditError> {
    let newline = lines::newline(document.text);
    let mut write = |document: &Document, operations: &[Operation]| {
        let mut splices = Splices::default();
        match format {
            Format::Json | Format::Jsonc => json::write(document, operations, &mut splices),
            Format::Toml => toml::write(document, operations, scaffold, &mut splices)?,
            Format::Yaml => yaml::write(document, operations, &mut splices)?,
        }
        Ok(splices.apply(document.text, newline))
    };

    let mut text = write(document, &patch.additions(&document.root))?;
    if patch.removes() {
        let grown = read(format, &text).map_err(|_| unsafe_edit())?;
        text = write(&grown, &patch.removals(&grown.root))?;
    }
    if !scaffold.headers.is_empty() && format == Format::Toml {
        let shrunk = read(format, &text).map_err(|_| unsafe_edit())?;
        text = toml::drop_spare_headers(&shrunk, scaffold).apply(&text, newline);
    }
    Ok(text)
}

/// The last line of defence: the new text means what it should, and has all the old comments.
fn verify(format: Format, old: &str, new: &str, expected: &Value) -> Result<(), EditError> {
    let after = read(format, new).map_err(|_| unsafe_edit())?;
    if after.root.to_value() != *expected {
        return Err(unsafe_edit());
    }
    let words = |comment: &str| comment.trim_end().replace('\r', "");
    let mut kept = HashMap::<String, usize>::new();
    for comment in after.comments {
        *kept.entry(words(&new[comment])).or_default() += 1;
    }
    for comment in read(format, old)?.comments {
        match kept.get_mut(&words(&old[comment.clone()])) {
            Some(count) if *count > 0 => *count -= 1,
            _ => {
                let message = "this comment is inside a value that has to be replaced; move it out";
                return Err(EditError::at(old, comment.start, message));
            }
        }
    }
    Ok(())
}

fn unsafe_edit() -> EditError {
    EditError::new(
        "the file is written in a way that cannot be edited without changing other values; \
         simplify it around these keys, or make the change by hand",
    )
}
