//! Values for a tool's settings file.

use packs_sdk::{Content, Format, Item, Output, Request, Setting, Severity, Value};

use crate::job::Spot;

/// The parts of Claude Code's settings that limit what it may do.
const RESTRICTIONS: [&str; 2] = ["permissions", "sandbox"];

/// Writes a setting from the pack's block for this tool into a JSON file. Any other is reported.
pub fn write_native(spot: &Spot<'_>, setting: &Setting, output: &mut Output) {
    write_native_as(Format::Json, spot, setting, output);
}

pub fn write_native_as(format: Format, spot: &Spot<'_>, setting: &Setting, output: &mut Output) {
    if setting.native {
        write(spot.shelf.path, format, setting, output);
    } else {
        report_foreign(setting, output);
    }
}

/// Whether a pack sets the value at `path` itself, which wins over Packbox's own choice.
pub fn is_set(request: &Request, path: &[&str]) -> bool {
    let sets_it =
        |it: &Item| matches!(&it.content, Content::Setting(it) if it.native && it.path == path);
    request.items.iter().any(sets_it)
}

/// Writes `setting` into `file`. An array is written element by element, so the user's stay.
pub fn write(file: &str, format: Format, setting: &Setting, output: &mut Output) {
    match &setting.value {
        Value::Array(elements) => {
            for element in elements {
                output.element(file, format, &setting.path, element.clone());
            }
        }
        value => output.key(file, format, &setting.path, value.clone()),
    }
}

/// Reports a setting that is in Claude Code's dialect, and so means nothing to another tool.
pub fn report_foreign(setting: &Setting, output: &mut Output) {
    let restricts = setting.path.first().is_some_and(|key| RESTRICTIONS.contains(&key.as_str()));
    let severity = if restricts { Severity::Warning } else { Severity::Loss };
    output.note(severity, format!("{} is a setting of Claude Code's", setting.path.join(".")));
}
