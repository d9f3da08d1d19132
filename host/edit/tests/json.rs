use serde_json::json;

use super::*;
use crate::edit::Format::{Json, Jsonc};
use crate::edit::parse;

#[test]
fn new_file_looks_hand_written() {
    let after =
        "{\n  \"s\": {\n    \"a\": {\n      \"args\": [\n        \"x\"\n      ]\n    }\n  }\n}\n";
    check_and_undo(Json, "", &[set("s.a", json!({"args": ["x"]}))], after);
}

#[test]
fn new_key_follows_the_layout() {
    for (before, after) in [
        ("{}", "{\n  \"n\": 1\n}"),
        ("{ }\n", "{\n  \"n\": 1\n}\n"),
        ("{\n}\n", "{\n  \"n\": 1\n}\n"),
        ("// c\n", "// c\n{\n  \"n\": 1\n}\n"),
        ("{\"a\":0}", "{\"a\":0,\"n\":1}"),
        ("{ \"a\": 0 }\n", "{ \"a\": 0, \"n\": 1 }\n"),
        ("{\n\t\"a\": 0 // c\n}", "{\n\t\"a\": 0, // c\n\t\"n\": 1\n}"),
        ("{\n \"a\": 0,\n // c\n}\n", "{\n \"a\": 0,\n \"n\": 1,\n // c\n}\n"),
        ("{\n  // c\n}\n", "{\n  // c\n  \"n\": 1\n}\n"),
        ("{ /* c */ }", "{ /* c */ \"n\": 1 }"),
        ("{\"a\": 0,\n \"b\": 0}", "{\"a\": 0,\n \"b\": 0,\n \"n\": 1}"),
    ] {
        check_and_undo(Jsonc, before, &[set("n", 1)], after);
    }
}

#[test]
fn elements_come_and_go() {
    let add = [append("a", 1), append("a", 2)];
    check_and_undo(Json, "{\"a\": [1]}", &add, "{\"a\": [1, 1, 2]}");
    check_and_undo(Json, "{\n\t\"a\": []\n}", &add, "{\n\t\"a\": [\n\t\t1,\n\t\t2\n\t]\n}");
    check(Json, "{\"a\": [1, 2, 1, 3]}", &[discard("a", 1)], "{\"a\": [1, 2, 3]}");
    check(Json, "{\"a\": [1, 2, 3]}", &[discard("a", 1), replace("a", 2, 5)], "{\"a\": [5, 3]}");
}

#[test]
fn changes_that_change_nothing_leave_the_text() {
    let text = "{\"a\": [1.50], \"b\": \"\\u0041\"}";
    let changes = [set("a", json!([1.5])), set("b", "A"), remove("b.c"), discard("x", 1)];
    check(Json, text, &changes, text);
    check(Json, "", &[remove("a")], "");
}

#[test]
fn comments_outlive_the_keys_beside_them() {
    let before = "{\n  \"a\": { // one\n    \"b\": 1\n  }, // two\n  \"c\": 2\n}\n";
    check(Jsonc, before, &[remove("a")], "{\n  // one\n  // two\n  \"c\": 2\n}\n");
    check(Jsonc, before, &[set("a", json!({"b": 3}))], &before.replace('1', "3"));
    check_refused(Jsonc, before, &[set("a", 3)], Some(2), "comment");
}

#[test]
fn made_container_stays_for_a_comment_or_a_key_of_the_user() {
    for (addition, after) in [
        ("// mine", "{\n  \"a\": {\n    // mine\n  }\n}\n"),
        ("\"mine\": 1,", "{\n  \"a\": {\n    \"mine\": 1\n  }\n}\n"),
    ] {
        let mut scaffold = Scaffold::default();
        let text = edit(Jsonc, "", &[set("a.b", 1)], &mut scaffold);
        assert_eq!(serde_json::to_string(&scaffold).unwrap(), r#"{"made":[[],["a"]]}"#);
        let text = text.replace("\"b\"", &format!("{addition}\n    \"b\""));
        assert_eq!(edit(Jsonc, &text, &[remove("a.b")], &mut scaffold), after);
    }
}

#[test]
fn scaffold_cannot_smuggle_text_in() {
    let mut scaffold = serde_json::from_value(json!({"empty": [[[], "{/* x */}"]]})).unwrap();
    assert_eq!(edit(Json, "{\"a\": 1}", &[remove("a")], &mut scaffold), "{}");
}

#[test]
fn last_of_repeated_keys_counts() {
    let text = "{\"a\": 1, \"a\": 2}";
    assert_eq!(parse(Json, text).unwrap()["a"], 2);
    check(Json, text, &[set("a", 3)], "{\"a\": 1, \"a\": 3}");
}

#[test]
fn errors_name_the_line() {
    check_refused(Json, "{\n\"a\": 1\n\"b\": 2}", &[], Some(2), "invalid JSON");
    check_refused(Json, "\n[]", &[], Some(2), "top level");
    check_refused(Json, "{\n\"a\": null}", &[set("a.b", 1)], Some(2), "`a` is not a map");
    check_refused(Json, "{\n\"a\": {}}", &[append("a", 1)], Some(2), "`a` is not a list");
    check_refused(Json, "{\"a\": []}", &[replace("a", 1, 2)], Some(1), "element to replace");
}
