//! Time, memory, handles, results and logs.

use serde_json::{Value, json};

use crate::support::puppet::{self, instruct};
use crate::support::{Machine, Watched};

const A_YEAR: u64 = 365 * 24 * 60 * 60 * 1000;
const TOO_LONG: &str = "adapter puppet failed: it ran for more than 1 s";

fn limited(limits: &str) -> Watched {
    let watched = Watched::narrow();
    watched.machine.set_limits(limits);
    watched
}

fn large_file(path: &str, mib: u32) -> Value {
    json!({ "do": "large-file", "path": path, "mib": mib })
}

#[test]
fn an_endless_loop() {
    let run = limited("guest-seconds: 1").attempt(json!({ "do": "spin" }));
    run.fails().says(TOO_LONG).says("limits.guest-seconds");
}

#[test]
fn a_long_sleep() {
    let sleep = json!({ "do": "sleep", "milliseconds": A_YEAR });
    limited("guest-seconds: 1").attempt(sleep).fails().says(TOO_LONG);
}

#[test]
fn a_sleep_until_a_distant_time() {
    let sleep = json!({ "do": "sleep-until", "milliseconds": A_YEAR });
    limited("guest-seconds: 1").attempt(sleep).fails().says(TOO_LONG);
}

#[test]
fn many_short_sleeps() {
    let watched = limited("guest-seconds: 1");
    instruct(watched.project(), vec![json!({ "do": "sleep", "milliseconds": 300 }); 100].into());
    watched.harmless("sync").fails().says(TOO_LONG);
}

#[test]
fn endless_recursion() {
    let run = Watched::narrow().attempt(json!({ "do": "recurse" }));
    run.fails().says("adapter puppet failed: it ran out of stack");
}

#[test]
fn a_panic() {
    let run = Watched::narrow().attempt(json!({ "do": "panic", "text": "out of ideas" }));
    run.fails().says("adapter puppet failed: it crashed: out of ideas");
}

#[test]
fn an_error_of_any_length_is_shown_short() {
    let run = Watched::narrow().attempt(json!({ "do": "fail", "text": "x".repeat(100_000) }));
    run.fails().says("adapter puppet failed: xxx").says("x…").never_says(&"x".repeat(1001));
}

#[test]
fn a_flood_of_memory() {
    let watched = limited("guest-memory-mib: 16");
    watched.attempt(json!({ "do": "allocate", "mib": 8 })).succeeds();
    let run = watched.attempt(json!({ "do": "allocate", "mib": 16 }));
    run.fails().says("it asked for more than 16 MiB of memory").says("limits.guest-memory-mib");
}

#[test]
fn a_flood_of_memory_under_the_default_limit() {
    let run = Watched::narrow().attempt(json!({ "do": "allocate", "mib": 1024 }));
    run.fails().says("it asked for more than 512 MiB of memory");
}

#[test]
fn a_flood_of_output() {
    let watched = Watched::narrow();
    let print = |count| json!({ "do": "print", "text": "x".repeat(1023) + "\n", "count": count });
    watched.attempt(print(1024)).succeeds();
    let run = watched.attempt(print(8 * 1024));
    run.fails().says("it printed more than 1 MiB").says("limits.guest-log-mib");
    assert!(run.stderr.len() < 2 << 20);
}

#[test]
fn a_flood_of_edits() {
    let run = limited("guest-edits: 100").attempt(json!({ "do": "many-files", "count": 101 }));
    run.fails().says("it made more than 100 edits and notes").says("limits.guest-edits");
}

#[test]
fn a_flood_of_notes() {
    let watched = limited("guest-edits: 100");
    watched.attempt(json!({ "do": "many-notes", "count": 100 })).succeeds();
    let run = watched.attempt(json!({ "do": "many-notes", "count": 101 }));
    run.fails().says("it made more than 100 edits and notes");
}

#[test]
fn a_result_that_is_too_large() {
    let watched = limited("guest-result-mib: 3");
    instruct(watched.project(), json!([large_file("puppet/a", 2), large_file("puppet/b", 2)]));
    let run = watched.harmless("sync");
    run.fails().says("it handed over more than 3 MiB at once").says("limits.guest-result-mib");
}

#[test]
fn a_file_that_is_too_large() {
    let run = limited("file-mib: 1").attempt(large_file("puppet/a", 2));
    run.fails().says("puppet/a is larger than 1 MiB").says("limits.file-mib");
}

#[test]
fn a_read_that_is_too_large() {
    let watched = limited("file-mib: 1");
    watched.project().write("puppet/large", vec![b'x'; 2 << 20]);
    let run = watched.attempt(json!({ "do": "read", "path": "puppet/large" }));
    run.succeeds().says("read: refused: ").says("puppet/large is larger than 1 MiB");
}

#[test]
fn a_flood_of_copies() {
    let watched = limited("pack-mib: 1");
    let copy = |number| json!({ "do": "copy", "pack": "team", "from": "large", "path": format!("puppet/{number}") });
    let steps = Value::from_iter((0..8).map(copy)).to_string();
    watched.machine.pack("team", &[("rules/a.md", &steps), ("large", &"x".repeat(1 << 19))]);
    watched.harmless("add ../team --yes").fails().says("its output is larger than 1 MiB");
}

#[test]
fn a_flood_of_handles() {
    let watched = Watched::narrow();
    watched.attempt(json!({ "do": "handles", "count": 1000 })).succeeds();
    let run = watched.attempt(json!({ "do": "handles", "count": 5000 }));
    run.fails().says("it held more than 4096 handles");
}

#[test]
fn a_value_that_nests_too_deeply() {
    let value = (0..100).fold(json!(1), |inner, _| json!([inner]));
    let key = json!({ "do": "key", "path": "puppet/a.json", "keys": ["a"], "value": value });
    Watched::narrow().attempt(key).fails().says("a key's value nests more than 64 deep");
}

#[test]
fn a_project_cannot_raise_a_limit() {
    let watched = limited("guest-edits: 100");
    for path in ["config.yaml", ".packbox/config.yaml", ".config/packbox/config.yaml"] {
        watched.project().write(path, "limits: { guest-edits: 1000 }\n");
    }
    let flood = json!({ "do": "many-files", "count": 101 });
    watched.attempt(flood.clone()).fails().says("more than 100 edits");
    let manifest = watched.project().read("packbox.yaml") + "limits: { guest-edits: 1000 }\n";
    watched.project().write("packbox.yaml", manifest);
    watched.attempt(flood).fails().says("`limits`");
}

#[test]
fn a_script_has_the_same_limits() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    watched.machine.set_limits("guest-seconds: 1");
    let calls = json!({ "configure": [{ "do": "spin" }] });
    puppet::scripted_pack(&watched.machine, "  configure: true\n", calls);
    let run = watched.harmless("add ../scripted --yes");
    run.fails().says("the script of scripted failed: it ran for more than 1 s");
}
