//! Reads a call of `apply_patch`, with which OpenAI's models change files in several tools.

use packs_sdk::{Object, Value};

use crate::dialect::keys;

#[derive(Default)]
struct Change<'a> {
    path: &'a str,
    is_new: bool,
    old: String,
    new: String,
}

/// A call of `Write` or `Edit` for each file in the patch, wherever in `arguments` that is.
pub fn edits(arguments: &Value) -> Vec<(String, Object)> {
    let values = arguments.as_object().into_iter().flat_map(Object::values).chain([arguments]);
    let patch = values.filter_map(Value::as_str).find(|text| text.contains("*** Begin Patch"));
    let mut changes: Vec<Change<'_>> = Vec::new();
    for line in patch.unwrap_or_default().lines() {
        match (
            line.trim().strip_prefix("*** ").and_then(|it| it.split_once(": ")),
            changes.last_mut(),
        ) {
            (Some((verb, path)), _) => {
                changes.push(Change { path, is_new: verb == "Add File", ..Change::default() })
            }
            (None, Some(change)) => change.add(line),
            (None, None) => {}
        }
    }
    changes.into_iter().map(Change::into_call).collect()
}

impl Change<'_> {
    fn add(&mut self, line: &str) {
        let Some((sign, text)) = line.split_at_checked(1) else { return };
        if matches!(sign, " " | "-") {
            self.old.extend([text, "\n"]);
        }
        if matches!(sign, " " | "+") {
            self.new.extend([text, "\n"]);
        }
    }

    fn into_call(self) -> (String, Object) {
        let (path, new) = (("file_path", self.path.into()), self.new.into());
        if self.is_new {
            ("Write".into(), keys::object([path, ("content", new)]))
        } else {
            (
                "Edit".into(),
                keys::object([path, ("old_string", self.old.into()), ("new_string", new)]),
            )
        }
    }
}
