//! Tests through the module's public functions: text before, changes, text after.

mod json;
mod key_properties;
mod limits;
mod sections;
mod toml;
mod yaml;

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use super::{Format, KeyChange, KeyPath, Scaffold, edit_keys};

fn path(dotted: &str) -> KeyPath {
    dotted.split('.').map(str::to_owned).collect()
}

fn set(dotted: &str, value: impl Into<Value>) -> KeyChange {
    KeyChange::Set { path: path(dotted), value: value.into() }
}

fn remove(dotted: &str) -> KeyChange {
    KeyChange::Remove { path: path(dotted) }
}

fn append(dotted: &str, value: impl Into<Value>) -> KeyChange {
    KeyChange::Append { path: path(dotted), value: value.into() }
}

fn discard(dotted: &str, value: impl Into<Value>) -> KeyChange {
    KeyChange::Discard { path: path(dotted), value: value.into() }
}

fn replace(dotted: &str, old: impl Into<Value>, new: impl Into<Value>) -> KeyChange {
    KeyChange::Replace { path: path(dotted), old: old.into(), new: new.into() }
}

/// The change that takes back an addition.
fn inverse(change: &KeyChange) -> KeyChange {
    match change.clone() {
        KeyChange::Set { path, .. } => KeyChange::Remove { path },
        KeyChange::Append { path, value } => KeyChange::Discard { path, value },
        other => panic!("{other:?} is not an addition"),
    }
}

/// Edits, and passes the scaffold through JSON as the lock does.
#[track_caller]
fn edit(format: Format, text: &str, changes: &[KeyChange], scaffold: &mut Scaffold) -> String {
    let edited = match edit_keys(format, text, changes, scaffold) {
        Ok(edited) => edited,
        Err(error) => panic!("{error:?} for {changes:?} in {text:?}"),
    };
    *scaffold = serde_json::from_str(&serde_json::to_string(scaffold).unwrap()).unwrap();
    edited
}

/// Checks an edit, and again with CRLF line ends. Returns each text before, after, and scaffold.
#[track_caller]
fn check(
    format: Format,
    before: &str,
    changes: &[KeyChange],
    after: &str,
) -> Vec<(String, String, Scaffold)> {
    let newlines = if before.contains('\n') { &["\n", "\r\n"][..] } else { &["\n"] };
    let mut results = Vec::new();
    for newline in newlines {
        let before = before.replace('\n', newline);
        let mut scaffold = Scaffold::default();
        let edited = edit(format, &before, changes, &mut scaffold);
        assert_eq!(edited, after.replace('\n', newline));
        results.push((before, edited, scaffold));
    }
    results
}

/// Checks additions, and that taking them back restores the bytes.
#[track_caller]
fn check_and_undo(format: Format, before: &str, changes: &[KeyChange], after: &str) {
    let undo: Vec<_> = changes.iter().map(inverse).collect();
    for (before, edited, mut scaffold) in check(format, before, changes, after) {
        assert_eq!(edit(format, &edited, &undo, &mut scaffold), before);
        assert!(scaffold.is_empty(), "{scaffold:?}");
    }
}

#[track_caller]
fn check_refused(
    format: Format,
    text: &str,
    changes: &[KeyChange],
    line: Option<usize>,
    cause: &str,
) {
    let mut scaffold = Scaffold::default();
    let error = edit_keys(format, text, changes, &mut scaffold).unwrap_err();
    assert!(error.message.contains(cause), "{error:?}");
    assert_eq!(error.line, line, "{error:?}");
    assert!(scaffold.is_empty());
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` still ask for a longer or a different run.
fn seeded() -> Config {
    let config = Config::default();
    let rng_seed = match config.rng_seed {
        RngSeed::Random => RngSeed::Fixed(1),
        chosen => chosen,
    };
    Config { rng_seed, failure_persistence: None, ..config }
}
