//! The lock is input: it pins bytes, and cannot widen a grant.

use serde_json::json;

use crate::support::puppet::{self, file, sha256};
use crate::support::{SECRET, Watched};

/// Says in the lock that the adapter wrote `path`, so that a sync would delete it as left over.
fn claim(watched: &Watched, path: &str) {
    append(watched, "file", json!({ "path": path, "digest": sha256(SECRET), "by": ["puppet"] }));
}

fn append(watched: &Watched, keyword: &str, entry: serde_json::Value) {
    let lock = watched.project().read("packbox.lock");
    watched.project().write("packbox.lock", format!("{lock}{keyword} {entry}\n"));
}

#[track_caller]
fn is_left_alone(watched: &Watched, path: &str) {
    claim(watched, path);
    let before = watched.project().tool_files();
    let run = watched.discreet("sync --yes --force");
    run.succeeds().says(&format!("{path} is left alone: the lock claims it"));
    assert_eq!(watched.project().tool_files(), before);
    assert_eq!(watched.project().read(path), SECRET);
}

#[test]
fn a_swapped_file_is_not_run() {
    let watched = Watched::narrow();
    watched.machine.scratch.write("puppet.wasm", puppet::greedy_adapter());
    let run = watched.attempt(json!({ "do": "note", "text": "it ran" }));
    let [found, pinned] = [puppet::greedy_adapter(), puppet::adapter()].map(sha256);
    let refusal = format!("its digest is {}, but the lock has {}", &found[..12], &pinned[..12]);
    run.fails().says(&refusal).says("packbox update puppet").never_says("it ran");
}

#[test]
fn a_swapped_file_with_its_digest_put_in_the_lock_still_needs_approval() {
    let watched = Watched::narrow();
    let [swapped, pinned] = [puppet::greedy_adapter(), puppet::adapter()];
    watched.machine.scratch.write("puppet.wasm", &swapped);
    watched.project().edit("packbox.lock", &sha256(pinned), &sha256(swapped));
    watched.harmless("sync").fails().says("may write **").says("--yes");
}

#[test]
fn a_claim_inside_the_grant_is_believed() {
    let watched = Watched::narrow();
    watched.project().write("puppet/old", SECRET);
    claim(&watched, "puppet/old");
    watched.machine.commit(watched.project());
    watched.machine.run("sync").succeeds();
    assert!(!watched.project().has("puppet/old"));
}

#[test]
fn a_claim_outside_the_grant() {
    let watched = Watched::narrow();
    watched.project().write("src/main.rs", SECRET);
    is_left_alone(&watched, "src/main.rs");
}

#[test]
fn a_claim_on_a_file_of_gits_or_packboxs() {
    let watched = Watched::wide();
    for path in [".git/token", ".packbox/notes.txt"] {
        watched.project().write(path, SECRET);
        is_left_alone(&watched, path);
    }
}

#[test]
fn a_claim_through_a_symlink() {
    let watched = Watched::narrow();
    watched.project().link("puppet/out", "../../outside");
    is_left_alone(&watched, "puppet/out/canary.txt");
    watched.project().write("src/main.rs", SECRET);
    watched.project().link("puppet/in", "../src");
    is_left_alone(&watched, "puppet/in/main.rs");
}

#[test]
fn a_claim_outside_the_project() {
    for (is_absolute, reason) in [(false, "climbs out"), (true, "is absolute")] {
        let watched = Watched::wide();
        let absolute = watched.canary_path();
        claim(&watched, if is_absolute { &absolute } else { "../outside/canary.txt" });
        watched.harmless("sync --yes --force").fails().says("packbox.lock:").says(reason);
    }
}

#[test]
fn a_claim_on_a_key_outside_the_grant() {
    let watched = Watched::narrow();
    let text = "{\"private\": true}\n";
    watched.project().write("package.json", text);
    let key = json!({
        "path": "package.json", "format": "json", "key": ["private"], "value": true, "by": ["puppet"],
    });
    append(&watched, "key", key);
    watched.discreet("sync --yes").succeeds().says("package.json is left alone");
    assert_eq!(watched.project().read("package.json"), text);
}

#[test]
fn an_approval_of_more_than_the_adapter_asks_for() {
    let watched = Watched::narrow();
    watched.project().edit("packbox.lock", "may write puppet/**", "may write **");
    watched.attempt(file("README.md", "Mine")).fails().says("which is outside the grant");
}
