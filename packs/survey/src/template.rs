//! Fills in a text, and drops the lines that are not true of this project.
//!
//! `{{name}}` is a value. A line that starts with `[[name]]` is kept only if that has a value, and
//! one with `[[!name]]` only if it has none. A line with a value that is unknown is dropped.

use packs_sdk::{Context, Error, Place, Result};

/// A file of the script's own pack.
pub fn load(context: &Context, path: &str) -> Result<String> {
    let text = context.files.read_text(Place::Pack(&context.pack), path)?;
    text.ok_or_else(|| Error::new(format!("the pack has no {path}")))
}

pub fn fill(template: &str, value_of: &dyn Fn(&str) -> Option<String>) -> String {
    template.split_inclusive('\n').filter_map(|line| fill_line(line, value_of)).collect()
}

fn fill_line(mut line: &str, value_of: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    while let Some((condition, rest)) = line.strip_prefix("[[").and_then(|it| it.split_once("]]")) {
        let name = condition.trim_start_matches('!');
        (value_of(name).is_some() == (name == condition)).then_some(())?;
        line = rest;
    }
    let mut filled = String::new();
    while let Some((before, rest)) = line.split_once("{{") {
        // With a space, the braces are those of Jinja or of a workflow.
        let (value, rest) = match rest.split_once("}}").filter(|_| !rest.starts_with(' ')) {
            Some((name, rest)) => (value_of(name)?, rest),
            None => ("{{".to_owned(), rest),
        };
        filled.extend([before, &value]);
        line = rest;
    }
    Some(filled + line)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_true_lines_stay_and_values_stay_text() {
        let template = "a {{x}} {{ ref }}\nb {{y}}\n[[x]][[!y]]c\n[[y]]d\n";
        let filled = super::fill(template, &|name| (name == "x").then(|| "{{y}}".to_owned()));
        assert_eq!(filled, "a {{y}} {{ ref }}\nc\n");
    }
}
