//! Finds `${NAME}` and `${NAME:-default}`, references to environment variables.
//!
//! A guest has no environment, so it can only respell a reference:
//!
//! ```
//! use packs_sdk::references;
//!
//! let text = references::replace("Bearer ${TOKEN}", |found| format!("{{env:{}}}", found.name));
//! assert_eq!(text, "Bearer {env:TOKEN}");
//! ```

/// One reference to a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reference<'a> {
    /// Letters, digits and `_`, not starting with a digit.
    pub name: &'a str,
    /// What to use when the variable is unset.
    pub default: Option<&'a str>,
}

/// A stretch of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// Literal text, never empty. A bare `$NAME` is text, as it is to Claude Code.
    Text(&'a str),
    /// A reference.
    Reference(Reference<'a>),
}

/// Splits `text` into literal text and references.
pub fn parse(text: &str) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    let mut done = 0;
    for (start, _) in text.match_indices("${") {
        if start < done {
            continue;
        }
        let Some((inside, _)) = text[start + 2..].split_once('}') else {
            break;
        };
        let (name, default) = match inside.split_once(":-") {
            Some((name, default)) => (name, Some(default)),
            None => (inside, None),
        };
        if is_name(name) {
            parts.push(Part::Text(&text[done..start]));
            parts.push(Part::Reference(Reference { name, default }));
            done = start + inside.len() + "${}".len();
        }
    }
    parts.push(Part::Text(&text[done..]));
    parts.retain(|part| *part != Part::Text(""));
    parts
}

/// The references in `text`, in order.
pub fn find(text: &str) -> impl Iterator<Item = Reference<'_>> {
    parse(text).into_iter().filter_map(|part| match part {
        Part::Reference(reference) => Some(reference),
        Part::Text(_) => None,
    })
}

/// `text` with each reference replaced by what `spell` returns for it.
pub fn replace<'a>(text: &'a str, mut spell: impl FnMut(Reference<'a>) -> String) -> String {
    let spelled = parse(text).into_iter().map(|part| match part {
        Part::Text(text) => text.to_owned(),
        Part::Reference(reference) => spell(reference),
    });
    spelled.collect()
}

/// Whether `text` can name a variable.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_text_from_references() {
        let reference = |name, default| Part::Reference(Reference { name, default });
        let expected = [reference("A", None), Part::Text("/é"), reference("B_2", Some("x:-y"))];
        assert_eq!(parse("${A}/é${B_2:-x:-y}"), expected);
    }

    #[test]
    fn anything_else_is_text() {
        for text in ["$A", "${}", "${1}", "${env:A}", "${A"] {
            assert_eq!(parse(text), [Part::Text(text)]);
        }
    }
}
