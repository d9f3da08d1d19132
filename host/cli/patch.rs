//! Shows how two versions of something differ.

use anyhow::Result;

use super::ui::{ASIDE, BAD, BOLD, GOOD, PLAIN, Stream, Ui};
use crate::plan::Outcome;
use crate::render::Body;
use crate::{merge, text};

/// A name, and the content if there is any.
pub type Side<'a> = (&'a str, Option<&'a [u8]>);

/// A unified diff.
pub fn unified(old: Side<'_>, new: Side<'_>) -> String {
    let [old_text, new_text] =
        [old, new].map(|(name, bytes)| text::decode_clean(name, bytes.unwrap_or_default()));
    let [old_name, new_name] = [old, new].map(|(name, bytes)| bytes.map_or("/dev/null", |_| name));
    let (Ok(old_text), Ok(new_text)) = (old_text, new_text) else {
        return format!("Binary files {old_name} and {new_name} differ\n");
    };
    format!("--- {old_name}\n+++ {new_name}\n{}", hunks(&old_text, &new_text))
}

fn hunks(old: &str, new: &str) -> String {
    if merge::are_comparable(old, new) {
        let patch = diffy::create_patch(old, new).to_string();
        return patch.splitn(3, '\n').nth(2).unwrap_or_default().to_owned();
    }
    let range = |text: &str| format!("{},{}", u8::from(!text.is_empty()), text.lines().count());
    let lines = [('-', old), ('+', new)]
        .into_iter()
        .flat_map(|(sign, text)| text.lines().map(move |line| format!("{sign}{line}\n")));
    format!("@@ -{} +{} @@\n{}", range(old), range(new), lines.collect::<String>())
}

/// From the user's version of a unit to the pack's, where the two stay apart.
pub fn of_sides(outcome: &Outcome) -> Result<Option<String>> {
    let Some((yours, packs)) = &outcome.sides else { return Ok(None) };
    let bytes = |body: &Body| match body {
        Body::File(file) => file.read(),
        Body::Section(text) => Ok(text.clone().into()),
        Body::Value(value) => Ok(format!("{value:#}\n").into()),
        Body::Folder => Ok(Vec::new()),
    };
    let [old, new] = ["yours", "the pack's"].map(|whose| format!("{} ({whose})", outcome.unit));
    Ok(Some(unified((&old, Some(&bytes(yours)?)), (&new, Some(&bytes(packs)?)))))
}

pub fn show(ui: &Ui, stream: Stream, patch: &str) {
    for (index, line) in patch.lines().enumerate() {
        let style = match line.chars().next() {
            _ if index < 2 => BOLD,
            Some('+') => GOOD,
            Some('-') => BAD,
            Some('@') => ASIDE,
            _ => PLAIN,
        };
        ui.line(stream, &[(style, line)]);
    }
}
