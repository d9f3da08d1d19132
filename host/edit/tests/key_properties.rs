//! Properties of key edits, over files put together from the ways people write them.

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use serde_json::json;

use super::*;
use crate::edit::parse;

// In every format `m`, `m.m` and `e` are maps and `l` and `v` are lists, where they exist.
const JSON_ENTRIES: [&[&str]; 5] = [
    &["\"u\": \"é // x\"", "/* a */ \"u\":1.50", "\"u\" : null /* b */"],
    &["\"m\": {\"u\": 1}", "\"m\": {\n\t\t\"m\": { }, // c\n\t}", "\"m\":{\"m\":{\"u\":1\n}}"],
    &["\"e\": {}", "\"e\": {\n}", "\"e\": { /* d */ }", "\"e\": { // e\n}"],
    &[
        "\"l\": [1,\"u\"]",
        "\"l\": [\n  1, // f\n  {}\n  // g\n]",
        "\"l\": [ 1, ]",
        "\"l\": [0\n, 1\n]",
    ],
    &["\"v\": []", "\"v\": [  ]", "\"v\": [\n1 /* h */ ]"],
];
const TOML_ENTRIES: [&[&str]; 6] = [
    &["# a\n", "\n", "#:schema s\n", "u = '#' # b\n", "u = \"\"\"\n[x]\n\"\"\"\n\n"],
    &["l = [1, 'u']\n", "l = [\n  1, # c\n]\n", "l = [\n  1\n  # d\n]\n"],
    &["v = []\n", "v = [ ]\n", "v = [\n]\n", "v = [ # e\n]\n"],
    &["e = {}\n", "e = {  }\n", "e.u = 1\n", "e = { a.b = 1, c = 2, a.d = 3 }\n", "\n[e]\n"],
    &[
        "[m]\n",
        "[m.m]\nu = 1\n# f\n",
        "[m.m.u]\n\n[m]\n",
        "\n[ m ] # g\n  m.u = 1\n",
        "[m]\n\n[m.m]\n\n",
    ],
    &["[[z]]\nu = 1979-05-27\n", "\n# h\n", "\n\n"],
];
const YAML_ENTRIES: [&[&str]; 7] = [
    &["---\n", "# a\n", "\n"],
    &["u: é # b\n", "u: |\n  # x\n\n", "u: 'a\n  #b'\n", "u: &u !!str 1\n", "u: >+\n x\n\n"],
    &[
        "m:\n",
        "m:\n    m:\n        u: 1\n        # c\n",
        "m: {m: {}, u: 1}\n",
        "m: &m\n  m: ~ # d\n",
        "m: {m: }\n",
    ],
    &["e: {}\n", "e: { } # e\n", "e: null\n", "e:\n  {}\n", "e: # f\n  {}\n"],
    &[
        "l: [1, u]\n",
        "l:\n- 1\n-\n- - u\n",
        "l:\n  - k: |-\n      x\n  # g\n",
        "l: [\n  1, # h\n]\n",
    ],
    &["v: []\n", "v:   # i\n", "v: [\n  ]\n", "v:\n  # j\n"],
    &["\n", "# k\n", "z: 1\n"],
];

fn some_of(
    choices: &[&'static [&'static str]],
) -> impl Strategy<Value = Vec<&'static str>> + use<> {
    let picks: Vec<_> = choices.iter().map(|&choices| prop::option::of(select(choices))).collect();
    picks.prop_map(|picks| picks.into_iter().flatten().collect())
}

fn user_file() -> impl Strategy<Value = (Format, String)> {
    let frames = [("{", ",", "}"), ("{\n  ", ",\n  ", "\n}\n"), ("// z\n{ ", ", // y\n\t", " }\n")];
    let json = (some_of(&JSON_ENTRIES), select(frames.to_vec())).prop_map(
        |(entries, (open, comma, close))| format!("{open}{}{close}", entries.join(comma)),
    );
    let any_format = select(vec![Format::Json, Format::Toml, Format::Yaml]);
    let file = prop_oneof![
        4 => (Just(Format::Jsonc), json),
        4 => (Just(Format::Toml), some_of(&TOML_ENTRIES).prop_map(|lines| lines.concat())),
        4 => (Just(Format::Yaml), some_of(&YAML_ENTRIES).prop_map(|lines| lines.concat())),
        1 => (any_format, "[ \n]{0,3}"),
    ];
    (file, any::<(bool, bool)>()).prop_map(|((format, text), (crlf, unended))| {
        // Without its final line end, the text of a block scalar would change as lines follow it.
        let can_unend = !text.ends_with("\n\n") && !text.ends_with("x\n");
        let text = text.strip_suffix('\n').filter(|_| unended && can_unend).unwrap_or(&text);
        (format, text.replace('\n', if crlf { "\r\n" } else { "\n" }))
    })
}

fn text() -> impl Strategy<Value = String> {
    prop_oneof!["[a-c]{1,2}", "[-a1e.:#,'\"\\\\\\[{*?~ \t\n\r\u{7f}\u{85}\u{a0}é]{0,4}"]
}

fn value() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        any::<bool>().prop_map(Value::from),
        (-2..3).prop_map(Value::from),
        prop::num::f64::NORMAL.prop_map(Value::from),
        text().prop_map(Value::from),
    ];
    scalar.prop_recursive(3, 8, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec((text(), inner), 0..3).prop_map(Value::from_iter),
        ]
    })
}

/// Changes that add to a user's file, and touch neither its values nor each other's.
fn additions() -> impl Strategy<Value = Vec<KeyChange>> {
    let keys = vec!["k", "j", "m.k", "m.j", "m.m.k", "e.k", "e.a.k", "n.k", "n.n.k", "n.n.j"];
    let lists = vec!["l", "v", "v", "m.l", "n.l", "n.l"];
    let values = prop::collection::vec(value(), 8);
    let changes = (subsequence(keys, 0..5), subsequence(lists, 0..4), values);
    let changes = changes.prop_map(|(keys, lists, mut values)| {
        let mut changes: Vec<_> = keys.iter().map(|key| set(key, values.pop().unwrap())).collect();
        // A list that TOML writes as an array of tables can take nothing else.
        let element = |list: &str, value: Value| match list {
            "n.l" => json!({ "k": value }),
            "v" if value.is_object() => json!([value]),
            _ => value,
        };
        changes.extend(lists.iter().map(|list| append(list, element(list, values.pop().unwrap()))));
        changes
    });
    changes.prop_shuffle()
}

fn in_batches(
    format: Format,
    text: &str,
    changes: &[KeyChange],
    size: usize,
    scaffold: &mut Scaffold,
) -> String {
    changes.chunks(size).fold(text.to_owned(), |text, batch| edit(format, &text, batch, scaffold))
}

/// Whether `whole` still has everything in `part`.
fn contains(whole: &Value, part: &Value) -> bool {
    match (whole, part) {
        (Value::Object(whole), Value::Object(part)) => {
            part.iter().all(|(key, part)| whole.get(key).is_some_and(|whole| contains(whole, part)))
        }
        (Value::Array(whole), Value::Array(part)) => whole.starts_with(part),
        _ => whole == part || part.is_null(),
    }
}

fn read(format: Format, text: &str) -> Value {
    parse(format, text).unwrap().into()
}

/// A user's file with some of its characters replaced by syntax.
fn damaged_file() -> impl Strategy<Value = (Format, String)> {
    let damage = (any::<Index>(), 0..3usize, "[-\\[\\]{}:,=.#/*&!?|>+'\"mlu é\t\r\n\u{feff}]{0,3}");
    (user_file(), prop::collection::vec(damage, 1..4)).prop_map(|((format, text), damage)| {
        let mut characters: Vec<_> = text.chars().collect();
        for (index, length, new) in damage {
            let start = index.index(characters.len() + 1);
            characters.splice(start..characters.len().min(start + length), new.chars());
        }
        (format, characters.into_iter().collect())
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn adding_then_removing_in_any_order_restores_the_bytes(
        (format, before) in user_file(),
        (additions, shuffled) in additions().prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        batch_sizes in (1..8usize, 1..8usize),
    ) {
        let mut scaffold = Scaffold::default();
        let added = in_batches(format, &before, &additions, batch_sizes.0, &mut scaffold);
        prop_assert!(contains(&read(format, &added), &read(format, &before)));

        let removals: Vec<_> = shuffled.iter().map(inverse).collect();
        let removed = in_batches(format, &added, &removals, batch_sizes.1, &mut scaffold);
        prop_assert_eq!(removed, before, "through {:?}", added);
        prop_assert!(scaffold.is_empty());
    }

    #[test]
    fn updates_are_idempotent_and_leave_no_trace(
        (format, before) in user_file(),
        versions in prop::collection::vec((select(vec!["k", "m.k", "m.m.k", "e.a.k", "n.k"]), value()), 1..6),
    ) {
        let mut scaffold = Scaffold::default();
        let mut text = before.clone();
        for (key, value) in &versions {
            let change = [set(key, value.clone())];
            text = edit(format, &text, &change, &mut scaffold);
            let once = (text.clone(), scaffold.clone());
            text = edit(format, &text, &change, &mut scaffold);
            prop_assert_eq!((&text, &scaffold), (&once.0, &once.1));
            prop_assert!(contains(&read(format, &text), &read(format, &before)));
        }
        let removals: Vec<_> = versions.iter().map(|(key, _)| remove(key)).collect();
        prop_assert_eq!(edit(format, &text, &removals, &mut scaffold), before, "through {:?}", text);
    }

    #[test]
    fn any_key_of_the_user_can_be_removed((format, before) in user_file(), key in "[umelvz]") {
        // A scalar that keeps its empty lines can make a removal unsafe, which has its own test.
        let before = before.replace(">+", ">");
        let mut expected = parse(format, &before).unwrap();
        expected.remove(&key);
        let after = edit(format, &before, &[remove(&key)], &mut Scaffold::default());
        prop_assert_eq!(parse(format, &after).unwrap(), expected);
    }

    #[test]
    fn another_parser_reads_new_yaml_alike(value in value()) {
        for before in ["", "{}"] {
            let text = edit(Format::Yaml, before, &[set("k", value.clone())], &mut Scaffold::default());
            prop_assert_eq!(serde_yaml::from_str::<Value>(&text).ok(), Some(json!({ "k": value })), "{:?}", text);
        }
    }

    #[test]
    fn damaged_text_is_edited_or_refused(
        (format, before) in damaged_file(),
        key in select(vec!["k", "u", "m", "m.m", "m.m.u", "e.k", "l"]),
        value in value(),
    ) {
        for change in [set(key, value.clone()), append(key, value), remove(key), discard(key, 1)] {
            let mut scaffold = Scaffold::default();
            match edit_keys(format, &before, &[change], &mut scaffold) {
                Ok(after) => prop_assert!(parse(format, &after).is_ok()),
                Err(_) => prop_assert!(scaffold.is_empty()),
            }
        }
    }
}
