use serde_json::json;

use super::*;
use crate::edit::Format::Yaml;
use crate::edit::parse;

#[test]
fn new_file_looks_hand_written() {
    let changes = [set("s.a", json!({"args": ["-y", "a b"], "env": {}})), append("read", "A.md")];
    let after = "s:\n  a:\n    args:\n      - -y\n      - a b\n    env: {}\nread:\n  - A.md\n";
    check_and_undo(Yaml, "", &changes, after);
}

#[test]
fn strings_are_quoted_only_when_needed() {
    for plain in ["builtin:stack", "https://a.b/c#d", "1.4.0", "v1", "it's", "é"] {
        check_and_undo(Yaml, "", &[set("k", plain)], &format!("k: {plain}\n"));
    }
    for quoted in ["", "no", "1.0", "007", "2020-01-02", "*.rs", "a: b", "a #b", "null", "a\nb"] {
        check_and_undo(Yaml, "", &[set("k", quoted)], &format!("k: {quoted:?}\n"));
    }
}

#[test]
fn pack_joins_any_kind_of_list() {
    for (before, after) in [
        ("packs: []\n", "packs:\n  - source: s\n    ref: r\n"),
        ("packs:  [ ] # c\n", "packs: # c\n  - source: s\n    ref: r\n"),
        ("packs:\nz: 0", "packs:\n  - source: s\n    ref: r\nz: 0"),
        ("packs: ~\n", "packs:\n  - source: s\n    ref: r\n"),
        ("packs:\n- a\n  # c\n\nz: 0\n", "packs:\n- a\n  # c\n- source: s\n  ref: r\n\nz: 0\n"),
        ("packs: [a]\n", "packs: [a, { source: s, ref: r }]\n"),
        ("---\n# c\n", "---\n# c\npacks:\n  - source: s\n    ref: r\n"),
        (
            "a:\n    b: |+\n      x\n\n",
            "a:\n    b: |+\n      x\n\npacks:\n    - source: s\n      ref: r\n",
        ),
    ] {
        check_and_undo(Yaml, before, &[append("packs", json!({"source": "s", "ref": "r"}))], after);
    }
}

#[test]
fn flow_lists_stay_flow() {
    check_and_undo(Yaml, "t: [a, b] # c\n", &[append("t", "c,d")], "t: [a, b, \"c,d\"] # c\n");
    check_and_undo(Yaml, "t: []\n", &[append("t", "a")], "t: [a]\n");
    check(Yaml, "t: [a, b]\n", &[discard("t", "a")], "t: [b]\n");
    check(Yaml, "t: [a]\n", &[discard("t", "a")], "t: []\n");
}

#[test]
fn replacing_a_map_keeps_its_comments() {
    let before = "p:\n  - source: s # one\n    # two\n    ref: a # three\n";
    let with = |new| [replace("p", json!({"source": "s", "ref": "a"}), new)];
    let after = "p:\n  - source: s # one\n    # two\n    ref: b # three\n    only:\n      - x\n";
    check(Yaml, before, &with(json!({"source": "s", "ref": "b", "only": ["x"]})), after);
    check(
        Yaml,
        before,
        &with(json!({"ref": "a"})),
        "p:\n  -\n    # one\n    # two\n    ref: a # three\n",
    );
    check(Yaml, "p:\n- source: s\n  ref: a\n", &with(json!({"ref": "a"})), "p:\n- ref: a\n");
    check(Yaml, "p:\n- source: s\n  ref: a\n", &with(json!({})), "p:\n- {}\n");
}

#[test]
fn discarding_the_last_element_leaves_an_empty_list_and_the_comments() {
    check(
        Yaml,
        "p:\n  - s: 1 # c\nz: 0\n",
        &[discard("p", json!({"s": 1}))],
        "p: []\n  # c\nz: 0\n",
    );
}

#[test]
fn comment_left_behind_does_not_join_a_block_scalar() {
    check(Yaml, "a: |\n  x\nb:\n  k: 1\n  # c\n", &[remove("b")], "a: |\n  x\n# c\n");
}

#[test]
fn removal_that_would_change_a_kept_scalar_is_refused() {
    for text in ["a: |+\n  x\nb: 1\n\n", "a: |+\n  x\n\nb: 1"] {
        check_refused(Yaml, text, &[remove("b")], None, "other values");
    }
}

#[test]
fn values_change_kind() {
    check(Yaml, "a: x # c\nz: 0\n", &[set("a", json!(["x"]))], "a: # c\n  - x\nz: 0\n");
    check(Yaml, "a: # c\n  b: 1\nz: 0\n", &[set("a", 2)], "a: 2\n# c\nz: 0\n");
    check(Yaml, "a: |\n  # text\n\nz: 0\n", &[set("a", 2)], "a: 2\n\nz: 0\n");
}

#[test]
fn aliases_are_read_but_never_changed_by_accident() {
    let text = "a: &x\n  k: 1\nb: *x\nc:\n  <<: *x\n";
    assert_eq!(parse(Yaml, text).unwrap()["b"], json!({"k": 1}));
    check_and_undo(Yaml, text, &[set("c.m", 2)], &format!("{text}  m: 2\n"));
    check_refused(Yaml, text, &[set("b.m", 2)], Some(3), "alias");
    check_refused(Yaml, text, &[set("c.k", 2)], Some(5), "merged");
    check_refused(Yaml, text, &[set("a.m", 2)], None, "other values");
}

#[test]
fn errors_name_the_line() {
    check_refused(Yaml, "a: 1\nb: c: d\n", &[], Some(2), "invalid YAML");
    check_refused(Yaml, "a: 1\na: 2\n", &[], Some(2), "twice");
    check_refused(Yaml, "a: 1\n---\nb: 2\n", &[], Some(3), "more than one");
    check_refused(Yaml, "# c\n- a\n", &[], Some(2), "top level");
    check_refused(Yaml, "\nread: A.md\n", &[append("read", 1)], Some(2), "`read` is not a list");
}
