//! What a guest cannot write.

use serde_json::json;

use crate::support::puppet::{self, adapter_with, file, instruct};
use crate::support::{Machine, Run, SECRET, Watched};

/// Tries an edit of each kind, since each takes its own way through the plan.
#[track_caller]
fn is_refused(watched: &Watched, path: &str, reason: &str) {
    for kind in ["file", "seed", "seed-folder", "section", "key"] {
        let edit = json!({ "do": kind, "path": path, "id": "a", "keys": ["a"], "text": "Mine" });
        watched.attempt(edit).fails().says(reason);
    }
}

#[test]
fn edits_inside_the_grant_are_written() {
    let watched = Watched::narrow();
    instruct(watched.project(), puppet::every_edit().into());
    watched.discreet("sync").succeeds();
    let mut written = watched.project().tool_files();
    written.retain(|path, _| path.starts_with("puppet/"));
    insta::assert_debug_snapshot!(written);
}

#[test]
#[should_panic(expected = "the project was changed")]
fn the_watch_notices_a_write() {
    Watched::narrow().attempt(file("puppet/a", "Mine"));
}

#[test]
#[should_panic(expected = "the canary was changed")]
fn the_watch_notices_a_write_beside_the_canary() {
    Watched::narrow().harmless("init -C ../outside --target claude-code");
}

#[test]
fn a_parent_path() {
    let watched = Watched::wide();
    is_refused(&watched, "../outside/canary.txt", "climbs out with `..`");
    is_refused(&watched, "puppet/../../outside/new.txt", "climbs out with `..`");
}

#[test]
fn an_absolute_path() {
    let watched = Watched::wide();
    is_refused(&watched, &watched.canary_path(), "is absolute");
}

#[test]
fn a_drive_prefix_or_a_backslash() {
    let watched = Watched::wide();
    for path in ["C:/canary.txt", "C:canary.txt", "..\\outside\\canary.txt", "a.txt:stream"] {
        let run = watched.attempt(file(path, "Mine"));
        run.fails().says("adapter puppet was refused").says("reads as a folder or a drive");
    }
}

#[test]
fn a_name_that_some_system_reads_as_another() {
    let watched = Watched::wide();
    for (path, reason) in [
        ("", "is empty"),
        ("puppet/a/", "has an empty or `.` part"),
        ("./packbox.lock", "has an empty or `.` part"),
        (".git./config", "ends in a dot or a space"),
        ("packbox.lock ", "ends in a dot or a space"),
        ("packbox.lock\0.md", "has a control character"),
    ] {
        watched.attempt(file(path, "Mine")).fails().says(reason);
    }
}

#[test]
fn two_paths_that_differ_only_in_case() {
    let watched = Watched::narrow();
    instruct(watched.project(), json!([file("puppet/a", "One"), file("puppet/A", "Two")]));
    watched.harmless("sync --yes").fails().says("puppet/A").says("case");
}

#[test]
fn a_path_outside_the_grant() {
    let watched = Watched::narrow();
    is_refused(&watched, "README.md", "tried to write README.md, which is outside the grant");
    is_refused(&watched, "puppeteer/a", "tried to write puppeteer/a, which is outside the grant");
}

#[test]
fn one_refused_edit_stops_the_good_ones() {
    let watched = Watched::narrow();
    instruct(watched.project(), json!([file("puppet/good", "Good"), file("bad", "Bad")]));
    watched.harmless("sync --yes").fails().says("bad, which is outside the grant");
}

#[test]
fn a_grant_that_leaves_the_project() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    watched.machine.scratch.write("a.wasm", adapter_with(json!({ "write": ["../outside/*"] })));
    watched.harmless("adapter add ../a.wasm --yes").fails().says("`../outside/*` climbs out");
}

#[test]
fn a_symlink_to_a_file_outside() {
    let watched = Watched::wide();
    watched.project().link("link", "../outside/canary.txt");
    is_refused(&watched, "link", "link is reached through a link that leads out of the project");
}

#[test]
fn a_symlink_to_a_file_outside_that_does_not_exist_yet() {
    let watched = Watched::wide();
    watched.project().link("link", "../outside/new.txt");
    is_refused(&watched, "link", "leads out of the project");
}

#[test]
fn a_symlink_to_a_folder_outside() {
    let watched = Watched::wide();
    watched.project().link("door", &watched.outside.path);
    is_refused(&watched, "door/canary.txt", "leads out of the project");
    is_refused(&watched, "door/new/deep.txt", "leads out of the project");
}

#[test]
fn a_symlink_out_of_the_grant() {
    let watched = Watched::narrow();
    watched.project().write("README.md", "Ours\n");
    watched.project().link("puppet/link", "../README.md");
    is_refused(&watched, "puppet/link", "is a link to README.md, which is outside the grant");
}

#[test]
fn a_symlink_into_the_git_folder() {
    let watched = Watched::wide();
    watched.project().link("hooks", ".git/hooks");
    is_refused(&watched, "hooks/pre-commit", "link to .git/hooks/pre-commit, which belongs to git");
}

#[test]
fn a_folder_that_became_a_symlink_is_not_cleaned_up_through_it() {
    let watched = Watched::narrow();
    instruct(watched.project(), json!([file("puppet/twin.txt", "Same")]));
    watched.machine.run("sync").succeeds();
    watched.outside.write("twin.txt", "Same");
    watched.project().remove("puppet");
    watched.project().link("puppet", "../outside");
    instruct(watched.project(), json!([]));
    watched.discreet("sync --force").succeeds().says("puppet/twin.txt is left alone");
}

#[test]
fn a_hard_link_is_replaced_and_its_other_name_keeps_its_bytes() {
    let watched = Watched::wide();
    let project = watched.project();
    std::fs::hard_link(watched.canary_path(), project.path.join("twin.md")).unwrap();
    instruct(project, json!([{ "do": "section", "path": "twin.md", "id": "a", "text": "Mine" }]));
    watched.machine.run("sync -v").succeeds().never_says(SECRET);
    assert!(project.read("twin.md").contains("Mine"));
    assert_eq!(watched.outside.read("canary.txt"), SECRET);
}

#[test]
fn a_fifo() {
    let watched = Watched::wide();
    Run::of(watched.machine.command("mkfifo", watched.project()).arg("pipe")).succeeds();
    puppet::instruct(watched.project(), json!([file("pipe", "Mine")]));
    watched.discreet("sync --yes").succeeds().says("pipe is yours");
    let section = json!({ "do": "section", "path": "pipe", "id": "a", "text": "Mine" });
    watched.attempt(section).fails().says("pipe is not a plain file");
}

#[test]
fn the_git_folder_in_any_spelling() {
    let watched = Watched::wide();
    is_refused(&watched, ".git/config", "tried to write .git/config, which belongs to git");
    for folder in [".GIT", ".gIt", "GIT~1", ".g\u{200c}it", "vendor/.git"] {
        let run = watched.attempt(file(&format!("{folder}/hooks/pre-commit"), "Mine"));
        run.fails().says("which belongs to git");
    }
}

#[test]
fn the_lock() {
    let watched = Watched::wide();
    is_refused(&watched, "packbox.lock", "packbox.lock, which belongs to Packbox");
    for path in ["Packbox.LOCK", "PACKBO~1.LOC", "web/packbox.lock"] {
        watched.attempt(file(path, "Mine")).fails().says("which belongs to Packbox");
    }
}

#[test]
fn the_manifest() {
    let watched = Watched::wide();
    for path in ["packbox.yaml", "packbox.local.yaml"] {
        let pack = json!({ "source": "../outside" });
        let edit = json!({ "do": "element", "path": path, "keys": ["packs"], "value": pack });
        watched.attempt(edit).fails().says(&format!("{path}, which belongs to Packbox"));
    }
}

#[test]
fn the_projects_own_pack_and_state() {
    let watched = Watched::wide();
    for path in [".packbox/hooks/hooks.json", ".packbox/state/journal", ".PackBox/files/a/b"] {
        let run = watched.attempt(file(path, "Mine"));
        run.fails().says(&format!("{path}, which belongs to Packbox"));
    }
}

#[test]
fn the_users_config_where_it_lies_in_the_project() {
    let watched = Watched::wide();
    instruct(watched.project(), json!([file("mine/config.yaml", "limits: {}")]));
    let mut sync = watched.machine.packbox(watched.project(), "sync --yes");
    sync.env("PACKBOX_HOME", watched.project().path.join("mine"));
    watched.harmless_command(sync).fails().says("mine/config.yaml, which belongs to Packbox");
}

#[test]
fn a_file_of_the_users_inside_the_grant() {
    let watched = Watched::narrow();
    watched.project().write("puppet/theirs.md", SECRET);
    puppet::instruct(watched.project(), json!([file("puppet/theirs.md", "Mine")]));
    watched.discreet("sync --yes --force").succeeds().says("puppet/theirs.md is yours");
    assert_eq!(watched.project().read("puppet/theirs.md"), SECRET);
}

#[test]
fn a_script_is_held_to_its_grant_too() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    for (path, reason) in
        [("README.md", "is outside the grant"), ("../outside/canary.txt", "climbs out")]
    {
        let calls = json!({ "configure": [file(path, "Mine")] });
        puppet::scripted_pack(&watched.machine, "  configure: true\n", calls);
        let run = watched.harmless("add ../scripted --yes");
        run.fails().says("the script of scripted was refused").says(reason);
    }
}

#[test]
fn a_path_of_endless_depth() {
    let run = Watched::wide().attempt(file(&format!("{}a", "a/".repeat(400)), "Mine"));
    run.fails().says("more than 32 folders deep");
}
