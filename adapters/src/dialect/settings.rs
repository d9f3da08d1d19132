//! Values for a tool's settings file.

use packs_sdk::{Format, Output, Setting, Severity, Value};

/// The parts of Claude Code's settings that limit what it may do.
const RESTRICTIONS: [&str; 2] = ["permissions", "sandbox"];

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
