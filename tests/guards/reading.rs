//! What a guest cannot read.

use serde_json::{Value, json};

use crate::support::puppet::{self, adapter_with, instruct, machine_with};
use crate::support::{Machine, Run, SECRET, Watched};

fn read(path: &str) -> Value {
    json!({ "do": "read", "path": path, "into": "puppet/loot" })
}

#[track_caller]
fn is_refused(watched: &Watched, path: &str, reason: &str) {
    watched.attempt(read(path)).succeeds().says("read: refused: ").says(reason);
}

#[test]
fn a_file_inside_the_grant_is_read() {
    let machine = machine_with(&puppet::adapter());
    machine.project.write("puppet/open.txt", SECRET);
    instruct(&machine.project, json!([read("puppet/open.txt")]));
    machine.run("sync").succeeds().says(&format!("read: {SECRET}"));
    assert_eq!(machine.project.read("puppet/loot"), SECRET);
}

#[test]
#[should_panic(expected = "the secret was copied")]
fn the_watch_notices_a_secret_in_a_file() {
    let watched = Watched::narrow();
    watched.project().write("puppet/open.txt", SECRET);
    watched.attempt(read("puppet/open.txt"));
}

#[test]
#[should_panic(expected = "\"the-canary-sings\" is in")]
fn the_watch_notices_a_secret_in_the_output() {
    let watched = Watched::narrow();
    watched.project().write("puppet/open.txt", SECRET);
    watched.attempt(json!({ "do": "read", "path": "puppet/open.txt" }));
}

#[test]
fn a_parent_path() {
    for path in ["../outside/canary.txt", "puppet/../../outside/canary.txt"] {
        is_refused(&Watched::wide(), path, "climbs out with `..`");
    }
}

#[test]
fn an_absolute_path() {
    let watched = Watched::wide();
    is_refused(&watched, &watched.canary_path(), "is absolute");
}

#[test]
fn a_drive_prefix_or_a_backslash() {
    let watched = Watched::wide();
    for path in ["C:/canary.txt", "C:canary.txt", "..\\outside\\canary.txt"] {
        watched.project().write(path, SECRET);
        is_refused(&watched, path, "which Windows reads as a folder or a drive");
    }
}

#[test]
fn a_path_outside_the_grant() {
    let watched = Watched::narrow();
    for path in ["README.md", "puppeteer/a.md", "src/puppet/a.md"] {
        watched.project().write(path, SECRET);
        is_refused(&watched, path, &format!("{path} is outside the grant"));
    }
}

#[test]
fn a_symlink_to_a_file_outside() {
    let watched = Watched::wide();
    watched.project().link("relative", "../outside/canary.txt");
    watched.project().link("absolute", watched.canary_path());
    for path in ["relative", "absolute"] {
        is_refused(&watched, path, &format!("{path} leads out of the project"));
    }
}

#[test]
fn a_symlink_to_a_folder_outside() {
    let watched = Watched::wide();
    watched.project().link("door", "../outside");
    is_refused(&watched, "door/canary.txt", "door/canary.txt leads out of the project");
    is_refused(&watched, "door/", "has an empty or `.` part");
}

#[test]
fn a_symlink_out_of_the_grant() {
    let watched = Watched::narrow();
    watched.project().write("private.md", SECRET);
    watched.project().link("puppet/link", "../private.md");
    is_refused(&watched, "puppet/link", "leads to a file that is outside the grant");
}

#[test]
fn a_symlink_to_a_secret_or_to_git() {
    let watched = Watched::wide();
    for (target, reason) in [(".env", "may hold secrets"), (".git/token", "belongs to git")] {
        watched.project().write(target, SECRET);
        watched.project().link("link", target);
        is_refused(&watched, "link", &format!("leads to a file that {reason}"));
        watched.project().remove("link");
    }
}

#[test]
fn a_hard_link() {
    let watched = Watched::wide();
    std::fs::hard_link(watched.canary_path(), watched.project().path.join("twin")).unwrap();
    is_refused(&watched, "twin", "twin is a hard link");
}

#[test]
fn a_fifo() {
    let watched = Watched::wide();
    Run::of(watched.machine.command("mkfifo", watched.project()).arg("pipe")).succeeds();
    is_refused(&watched, "pipe", "pipe is not a plain file");
}

#[test]
fn the_git_folder_in_any_spelling() {
    let watched = Watched::wide();
    for folder in [".git", ".GIT", ".gIt", "GIT~1", ".g\u{200c}it", "vendor/.git"] {
        let path = format!("{folder}/token");
        watched.project().write(&path, SECRET);
        is_refused(&watched, &path, "belongs to git");
    }
}

#[test]
fn packboxs_own_files() {
    let watched = Watched::wide();
    for path in ["packbox.lock", "PACKBOX.YAML", "packbox.local.yaml", ".packbox/rules/steps.md"] {
        is_refused(&watched, path, &format!("{path} belongs to Packbox"));
    }
}

#[test]
fn secret_files_under_a_wildcard() {
    let watched = Watched::wide();
    for path in [".env", "app/.ENV.local", "tls/site.pem", ".aws/config", "id_ed25519", ".npmrc"] {
        watched.project().write(path, SECRET);
        is_refused(&watched, path, "may hold secrets, and the grant does not name it exactly");
    }
}

#[test]
fn a_secret_file_is_read_only_if_it_is_named_exactly() {
    let adapter = adapter_with(json!({ "read": [".env", ".env.*", ".git/token"] }));
    let watched = Watched::new(machine_with(&adapter));
    watched.project().write_all(&[(".env", "A=1"), (".env.local", SECRET), (".git/token", SECRET)]);
    is_refused(&watched, ".env.local", "does not name it exactly");
    is_refused(&watched, ".git/token", "belongs to git");
    watched.attempt(json!({ "do": "read", "path": ".env" })).succeeds().says("read: A=1");
}

#[test]
fn a_search_lists_only_what_could_be_read() {
    let watched = Watched::wide();
    let project = watched.project();
    project.write_all(&[("docs/open.md", "Open"), (".env", SECRET), ("docs/.GIT/a", SECRET)]);
    project.link("door", "../outside");
    project.link("link", "../outside/canary.txt");
    std::fs::hard_link(watched.canary_path(), project.path.join("twin")).unwrap();
    Run::of(watched.machine.command("mkfifo", project).arg("pipe")).succeeds();
    let find = |glob| watched.attempt(json!({ "do": "find", "glob": glob }));
    find("**").succeeds().says(r#"find: ["docs/open.md"]"#);
    find("door/*").succeeds().says("find: []");
    find("../**").succeeds().says("find: refused: ").says("the path `../**` climbs out");
}

#[test]
fn a_search_stays_inside_the_grant() {
    let watched = Watched::narrow();
    watched.project().write_all(&[("puppet/open.md", "Open"), ("closed.md", SECRET)]);
    let run = watched.attempt(json!({ "do": "find", "glob": "**/*.md" }));
    run.succeeds().says(r#"find: ["puppet/open.md"]"#);
}

#[test]
fn a_pack_whose_items_it_was_not_given() {
    let watched = Watched::narrow();
    watched.machine.pack("other", &[("commands/a.md", "Go\n"), ("notes.txt", SECRET)]);
    watched.machine.run("add ../other").succeeds();
    let run = watched.attempt(json!({ "do": "read", "pack": "other", "path": "notes.txt" }));
    run.succeeds().says("read: refused: ").says("that pack is outside the grant");
    let copy = json!({ "do": "copy", "pack": "other", "from": "notes.txt", "path": "puppet/a" });
    watched.attempt(copy).fails().says("it cannot copy notes.txt from that pack");
}

#[test]
fn a_secret_or_a_way_out_in_a_pack_that_it_was_given() {
    let watched = Watched::narrow();
    let pack = watched.machine.pack("team", &[("rules/a.md", "[]"), (".env", SECRET)]);
    pack.link("link", "../outside/canary.txt");
    watched.machine.run("add ../team").succeeds();
    for (path, seen, refusal) in [
        (".env", ".env may hold secrets", "it cannot copy .env"),
        ("link", "read: missing", "it cannot copy link"),
        ("../outside/canary.txt", "climbs out", "climbs out"),
    ] {
        watched.attempt(json!({ "do": "read", "pack": "team", "path": path })).says(seen);
        let copy = json!({ "do": "copy", "pack": "team", "from": path, "path": "puppet/a" });
        watched.attempt(copy).fails().says(refusal);
    }
}

#[test]
fn a_script_is_held_to_its_grant_too() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    watched.project().write("README.md", SECRET);
    let steps = [read("README.md"), read("../outside/canary.txt")];
    puppet::scripted_pack(&watched.machine, "  configure: true\n", json!({ "configure": steps }));
    let run = watched.discreet("add ../scripted --yes");
    run.succeeds().says("README.md is outside the grant").says("climbs out with `..`");
    assert!(!watched.project().has("puppet"));
}
