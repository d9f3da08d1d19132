//! Random edits for the adapter to return, of every kind and in every format.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use serde_json::{Value, json};

use super::content::{KEYED_FILES, SECTIONED_FILES, WHOLE_FILES};

/// Marks text that came from the pack, so that a hand edit can find it.
pub const PACKED: &str = "packed";
pub const SEED: &str = "puppet/seed.txt";
const SEED_FOLDER: &str = "puppet/folder";

/// The user's documents have `shared`, `tool` and `list` at times, and never the others.
const KEYS: [&[&str]; 5] =
    [&["top"], &["shared"], &["tool", "level"], &["new", "deep", "key"], &["a.b c", "é"]];
const ARRAYS: [&[&str]; 3] = [&["list"], &["tool", "items"], &["new", "items"]];

pub fn edits() -> impl Strategy<Value = Vec<Value>> {
    let mut groups = vec![whole("seed", SEED), whole("seed-folder", SEED_FOLDER)];
    groups.extend(WHOLE_FILES.map(|path| whole("file", path)));
    groups.extend(SECTIONED_FILES.map(sections));
    groups.extend(KEYED_FILES.map(|path| keyed("key", path, &KEYS)));
    groups.extend(KEYED_FILES.map(|path| keyed("element", path, &ARRAYS)));
    groups.prop_map(|groups| groups.concat())
}

fn whole(kind: &'static str, path: &'static str) -> BoxedStrategy<Vec<Value>> {
    let edit = text().prop_map(move |text| json!({ "do": kind, "path": path, "text": text }));
    prop::option::weighted(0.8, edit).prop_map(Vec::from_iter).boxed()
}

fn sections(path: &'static str) -> BoxedStrategy<Vec<Value>> {
    let section =
        move |(id, text)| json!({ "do": "section", "path": path, "id": id, "text": text });
    (subsequence(vec!["a", "b/c", "d:e"], 0..=3), [text(), text(), text()])
        .prop_map(move |(ids, texts)| ids.into_iter().zip(texts).map(section).collect())
        .boxed()
}

fn keyed(
    kind: &'static str,
    path: &'static str,
    places: &'static [&'static [&'static str]],
) -> BoxedStrategy<Vec<Value>> {
    let edit =
        move |(keys, value)| json!({ "do": kind, "path": path, "keys": keys, "value": value });
    (subsequence(places, 0..=3), [value(), value(), value()])
        .prop_map(move |(places, values)| places.into_iter().zip(values).map(edit).collect())
        .boxed()
}

fn text() -> impl Strategy<Value = String> {
    let odd_lines = ["", "# Title", "  indented  ", "```", "<!-- note -->", "é 日本", "- item"];
    (prop::collection::vec(select(odd_lines.to_vec()), 0..4), 0..3, select(vec!["", "\n"]))
        .prop_map(|(lines, version, end)| format!("{PACKED} {version}\n{}{end}", lines.join("\n")))
}

fn value() -> impl Strategy<Value = Value> {
    let endings = vec!["", ": #b", " \"q\" 'r' \\", "\ntwo lines\n", " é", ", ]}"];
    let string = select(endings).prop_map(|ending| json!(format!("{PACKED}{ending}")));
    let odd = vec![json!(true), json!(-7), json!(1.5), json!("no"), json!(""), json!([])];
    prop_oneof![3 => string, 1 => select(odd)].prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 1..3).prop_map(Value::from),
            (inner.clone(), inner).prop_map(|(one, two)| json!({ "one": one, "two words": two })),
        ]
    })
}
