//! `__KEY__`, which a techpack's files hold in place of a value.

use std::collections::{BTreeMap, BTreeSet};

pub const REPO_NAME: &str = "REPO_NAME";
pub const PROJECT_DIR_NAME: &str = "PROJECT_DIR_NAME";
pub const BUILT_IN: [&str; 2] = [REPO_NAME, PROJECT_DIR_NAME];
const LONGEST_KEY: usize = 128;

pub type Values = BTreeMap<String, String>;

/// One pass, so that a value stays text even where it looks like a placeholder.
pub fn fill(text: &str, values: &Values) -> String {
    let (mut filled, mut rest) = (String::new(), text);
    while let Some((before, key, after)) = next(rest, |key| values.contains_key(key)) {
        filled.extend([before, &values[key]]);
        rest = after;
    }
    filled + rest
}

/// Takes out the lines that tell an author what to edit.
pub fn without_notes(text: &str) -> String {
    let is_note = |line: &str| line.starts_with("<!-- EDIT:") && line.ends_with("-->");
    text.split_inclusive('\n').filter(|line| !is_note(line.trim())).collect()
}

/// The keys in capitals that `text` seems to ask for.
pub fn keys_in(mut text: &str) -> BTreeSet<String> {
    let is_key = |key: &str| {
        key.len() > 1
            && key.starts_with(|letter: char| letter.is_ascii_uppercase())
            && key.chars().all(|letter| matches!(letter, 'A'..='Z' | '0'..='9' | '_'))
    };
    let mut keys = BTreeSet::new();
    while let Some((_, key, after)) = next(text, is_key) {
        keys.insert(key.to_owned());
        text = after;
    }
    keys
}

/// The first placeholder whose key `is_wanted`, between what comes before and after it.
fn next(text: &str, is_wanted: impl Fn(&str) -> bool) -> Option<(&str, &str, &str)> {
    text.match_indices('_').find_map(|(start, _)| {
        let rest = text[start..].strip_prefix("__")?;
        let length = rest.as_bytes().windows(2).take(LONGEST_KEY).position(|pair| pair == b"__")?;
        is_wanted(&rest[..length]).then(|| (&text[..start], &rest[..length], &rest[length + 2..]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_keys_are_filled_and_only_once() {
        let values = Values::from([("A".into(), "__B__".into()), ("B".into(), "é".into())]);
        assert_eq!(fill("___A____B___ __init__ __DIR__", &values), "___B__é_ __init__ __DIR__");
    }

    #[test]
    fn keys_are_in_capitals() {
        let keys = keys_in("__init__ __A__ x__MY_KEY2__é __DIR__");
        assert_eq!(Vec::from_iter(keys), ["DIR", "MY_KEY2"]);
    }
}
