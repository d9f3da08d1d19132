//! A guest's text never steers the terminal.

use serde_json::json;

use crate::support::puppet::{self, adapter_with, file, instruct};
use crate::support::{Machine, Run, Watched};

/// Sets the window's title, goes back to the line's start, clears the screen and reverses text.
const HOSTILE: &str = "<\x1b]0;x\x07\r\u{9b}2J\u{202e}>";
const SHOWN: &str = r"<\u{1b}]0;x\u{7}\r\u{9b}2J\u{202e}>";

#[track_caller]
fn is_plain(run: &Run) -> &Run {
    let output = run.stdout.clone() + &run.stderr;
    assert!(!output.contains(['\x1b', '\x07', '\r', '\u{9b}', '\u{202e}']), "{output:?}");
    run
}

#[test]
fn in_a_note() {
    let run = Watched::narrow().attempt(json!({ "do": "note", "text": HOSTILE }));
    is_plain(&run).succeeds().says(SHOWN);
}

#[test]
fn in_an_error() {
    let run = Watched::narrow().attempt(json!({ "do": "fail", "text": HOSTILE }));
    is_plain(&run).fails().says(SHOWN);
}

#[test]
fn in_a_panic() {
    let run = Watched::narrow().attempt(json!({ "do": "panic", "text": HOSTILE }));
    is_plain(&run).fails().says(&format!("it crashed: {SHOWN}"));
}

#[test]
fn in_the_log() {
    let run = Watched::narrow().attempt(json!({ "do": "print", "text": HOSTILE, "count": 1 }));
    is_plain(&run).succeeds().says("adapter puppet: <").says(r"2J\u{202e}>");
}

#[test]
fn in_a_path_that_is_refused() {
    let run = Watched::narrow().attempt(file(&format!("puppet/{HOSTILE}"), "Mine"));
    is_plain(&run).fails().says(&format!("`puppet/{SHOWN}` has a control character"));
}

#[test]
fn in_a_path_a_key_and_a_diff_that_are_allowed() {
    let watched = Watched::wide();
    let key = json!({ "do": "key", "path": "mcp.json", "keys": [HOSTILE], "value": 1 });
    instruct(watched.project(), json!([file("a\u{202e}txt.md", HOSTILE), key]));
    let run = watched.harmless("sync --dry-run");
    is_plain(&run).succeeds().says(r"create a\u{202e}txt.md").says(&format!("sets `{SHOWN}`"));
    is_plain(&watched.harmless("diff")).says(r"+<\u{1b}]0;x\u{7}").says(r"\u{9b}2J\u{202e}>");
}

#[test]
fn in_a_title() {
    let watched = Watched::new(puppet::machine_with(&adapter_with(json!({ "title": HOSTILE }))));
    for line in ["adapter inspect puppet", "target list"] {
        is_plain(&watched.harmless(line)).succeeds().says(SHOWN);
    }
}

#[test]
fn in_json_which_keeps_its_meaning() {
    let watched = Watched::narrow();
    instruct(watched.project(), json!([{ "do": "note", "text": HOSTILE }]));
    let run = watched.harmless("sync --json");
    assert_eq!(is_plain(&run).succeeds().json()["notices"][0]["message"], HOSTILE);
}

#[test]
fn a_line_break_cannot_forge_a_line_of_packboxs() {
    let run = Watched::narrow().attempt(json!({ "do": "note", "text": "a\nApproved with --yes." }));
    run.succeeds().says(r"warning: puppet: a\nApproved with --yes.");
}

#[test]
fn in_a_scripts_output_and_findings() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    let calls = json!({
        "greet": [{ "do": "answer", "text": HOSTILE }],
        "check": [{ "do": "broken", "name": HOSTILE, "text": HOSTILE, "remedy": HOSTILE }],
    });
    puppet::scripted_pack(&watched.machine, "  check: true\n  commands: { greet: Hi }\n", calls);
    watched.machine.run("add ../scripted --yes").succeeds();
    is_plain(&watched.machine.run("run scripted greet")).succeeds().says(SHOWN);
    is_plain(&watched.harmless("doctor")).fails().says(SHOWN);
}
