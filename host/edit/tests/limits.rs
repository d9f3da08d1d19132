use std::time::{Duration, Instant};

use serde_json::json;

use super::*;
use crate::edit::Format::{Json, Toml, Yaml};
use crate::edit::parse;

fn nested(depth: usize) -> String {
    format!("{}{}", "[".repeat(depth), "]".repeat(depth))
}

#[test]
fn nesting_is_bounded() {
    for format in [Json, Yaml] {
        let text = |depth| format!("{{\"a\": {}}}", nested(depth));
        check_and_undo(format, &text(128), &[], &text(128));
        check_refused(format, &text(129), &[], Some(1), "128 levels");
        check_refused(format, &text(100_000), &[], Some(1), "128 levels");
    }
    check_refused(Yaml, &format!("a:\n{}x", "- ".repeat(100_000)), &[], Some(2), "128 levels");
    check_refused(Json, "", &[set(&["k"; 200].join("."), 1)], None, "128 levels");
}

#[test]
fn nesting_is_bounded_in_toml() {
    assert!(parse(Toml, &format!("a = {}", nested(100_000))).is_err());
    let key = ["k"; 78].join(".");
    let text = format!("a = {}1{}", format!("{{{key} = ").repeat(78), "}".repeat(78));
    check_refused(Toml, &text, &[], Some(1), "128 levels");
}

#[test]
fn alias_bomb_is_refused() {
    let mut text = "k0: &k0 [x]\n".to_owned();
    for level in 1..30 {
        text += &format!("k{level}: &k{level} [{}]\n", format!("*k{}, ", level - 1).repeat(9));
    }
    assert!(parse(Yaml, &text).unwrap_err().message.contains("aliases expand"));
    check_refused(Yaml, "a: &a [*a]\n", &[], Some(1), "contains it");
}

#[test]
fn big_batches_take_linear_time() {
    let changes =
        |n| [append("p.list", format!("rule {n}")), set(&format!("s.k{n}"), json!({"n": n}))];
    let additions: Vec<_> = (0..5_000).flat_map(changes).collect();
    let removals: Vec<_> = additions.iter().map(inverse).collect();
    for format in [Json, Toml, Yaml] {
        let started = Instant::now();
        let mut scaffold = Scaffold::default();
        let text = edit(format, "", &additions, &mut scaffold);
        let text = edit(format, &text, &removals[..5_000], &mut scaffold);
        assert_eq!(edit(format, &text, &removals[5_000..], &mut scaffold), "");
        // Far above the real cost, and far below that of reading the file once for each change.
        assert!(started.elapsed() < Duration::from_secs(60));
    }
}
