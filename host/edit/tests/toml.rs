use serde_json::json;

use super::*;
use crate::edit::Format::Toml;
use crate::edit::parse;

#[test]
fn new_file_looks_hand_written() {
    let server = json!({"env": {"A B": "1"}, "args": ["-y"]});
    let changes = [set("servers.x", server), set("model", "m"), append("hooks", json!({"n": 1}))];
    let after = "model = \"m\"\n\n[servers.x]\nargs = [\"-y\"]\n\n[servers.x.env]\n\"A B\" = \"1\"\n\n[[hooks]]\nn = 1\n";
    check_and_undo(Toml, "", &changes, after);
}

#[test]
fn top_level_pair_goes_above_the_tables() {
    for (before, after) in [
        ("a = 0 # c", "a = 0 # c\nn = 1"),
        ("# about t\n[t]\n", "n = 1\n\n# about t\n[t]\n"),
        ("# title\n\n[t]\n", "# title\nn = 1\n\n[t]\n"),
        ("#:schema s\n[t]\n", "#:schema s\nn = 1\n[t]\n"),
    ] {
        check_and_undo(Toml, before, &[set("n", 1)], after);
    }
}

#[test]
fn pair_follows_the_notation_of_its_table() {
    for (before, after) in [
        ("[t]\n  a = 0\n\n[u]\n", "[t]\n  a = 0\n  n = 1\n\n[u]\n"),
        ("[t]\n[t.u]\n", "[t]\nn = 1\n[t.u]\n"),
        ("[t.u]\n", "[t.u]\n\n[t]\nn = 1\n"),
        ("t.a = 0\nz = 0\nt.b = 0\n", "t.a = 0\nz = 0\nt.b = 0\nt.n = 1\n"),
        ("t = { a = 0 }\n", "t = { a = 0, n = 1 }\n"),
        ("t = {}\n", "t = { n = 1 }\n"),
    ] {
        check_and_undo(Toml, before, &[set("t.n", 1)], after);
    }
    let changes = [set("t.a.n", 1), set("t.n", 2)];
    check_and_undo(Toml, "t = {a.b = 0, c = 0}", &changes, "t = {a.b = 0, c = 0, a.n = 1, n = 2}");
}

#[test]
fn table_goes_beside_its_siblings() {
    let before = "[s.a]\nk = 0\n# off = 0\n\n[z]\n";
    let after = "[s.a]\nk = 0\n# off = 0\n\n[s.b]\nk = 1\n\n[z]\n";
    check_and_undo(Toml, before, &[set("s.b.k", 1)], after);
}

#[test]
fn elements_come_and_go() {
    check_and_undo(Toml, "a = [\n  0, # c\n]\n", &[append("a", 1)], "a = [\n  0, # c\n  1,\n]\n");
    check_and_undo(Toml, "a = [ ]\n", &[append("a", 1)], "a = [1]\n");
    let tables = "[[a]]\nk = 0\n[a.s]\n";
    check_and_undo(
        Toml,
        tables,
        &[append("a", json!({"k": 1}))],
        &format!("{tables}\n[[a]]\nk = 1\n"),
    );
    let change = replace("a", json!({"k": 0, "s": {}}), json!({"k": 1}));
    check(Toml, tables, &[change], "[[a]]\nk = 1\n");
}

#[test]
fn table_can_become_a_value() {
    check(Toml, "a = 0\n\n[t]\nk = 0\n\n[t.u]\n", &[set("t", 1)], "a = 0\nt = 1\n");
}

#[test]
fn comments_outlive_their_table() {
    let before = "a = '#'\n\n[t] # one\nk = \"\"\"\n# text\"\"\"\" # two\n";
    check(Toml, before, &[remove("t")], "a = '#'\n\n# one\n# two\n");
}

#[test]
fn dates_read_as_text() {
    assert_eq!(parse(Toml, "d = 2020-01-02").unwrap()["d"], "2020-01-02");
}

#[test]
fn errors_name_the_line() {
    check_refused(Toml, "a = 1\nb =\n", &[], Some(2), "invalid TOML");
    check_refused(Toml, "\na = 1\n", &[set("a.b", 1)], Some(2), "`a` is not a map");
    check_refused(Toml, "\n[[a]]\n", &[append("a", 1)], Some(2), "only tables");
    check_refused(Toml, "", &[set("a", Value::Null)], None, "null");
}
