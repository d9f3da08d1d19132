//! `check-updates`, by hand and as a hook.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::support::{Folder, Machine};

const CACHE: &str = ".local/share/packbox/updates-v1.json";

fn with_pack(options: &str) -> (Machine, Folder) {
    let machine = Machine::with_targets("claude-code");
    let remote = machine.remote("acme/web", &[("rules/web.md", "First.\n")]);
    machine.git(&remote, "tag --annotate --message one v1");
    machine.run(&format!("add acme/web {options}")).succeeds();
    (machine, remote)
}

/// All that the hook prints.
fn hook(machine: &Machine) -> String {
    machine.run("check-updates --hook").succeeds().to_string()
}

fn let_hours_pass(machine: &Machine, hours: u64) {
    let mut cache = machine.home.json(CACHE);
    for answer in cache.as_object_mut().unwrap().values_mut() {
        let seconds = &mut answer["at"]["secs_since_epoch"];
        *seconds = json!(seconds.as_u64().unwrap() - hours * 3600);
    }
    machine.home.write(CACHE, cache.to_string());
}

#[test]
fn each_pack_that_is_behind_comes_with_its_command() {
    let (machine, remote) = with_pack("");
    machine.run("pack add acme/web").succeeds();
    machine.run("add acme/web --global --target claude-code").succeeds();
    machine.run("check-updates").succeeds().says("No pack has an update.");
    let (before, newest) = (machine.project.stamps(), machine.commit(&remote));

    let found = machine.run("check-updates -j").succeeds().json();
    let packs = found["packs"].as_array().unwrap();
    assert!(packs.iter().all(|pack| pack["identifier"] == "web" && pack["remoteSHA"] == newest));
    let commands: Vec<_> = packs.iter().map(|pack| &pack["command"]).collect();
    assert_eq!(commands, ["packbox update", "packbox update --global", "packbox pack update"]);
    assert_eq!(machine.project.stamps(), before);
}

#[test]
fn a_tag_is_behind_only_when_it_moves() {
    let (machine, remote) = with_pack("--ref v1");
    machine.commit(&remote);
    machine.run("check-updates").succeeds().says("No pack has an update.");
    machine.git(&remote, "tag --force v1");
    machine.run("check-updates").succeeds().says("run `packbox update`");
    machine.git(&remote, "tag --delete v1");
    machine.run("check-updates").succeeds().says("that web follows is gone");
}

#[test]
fn the_hook_asks_once_a_day_and_prints_only_news() {
    let (machine, remote) = with_pack("");
    assert_eq!(hook(&machine), "");
    machine.commit(&remote);
    let_hours_pass(&machine, 23);
    assert_eq!(hook(&machine), "");

    let_hours_pass(&machine, 2);
    let answer = &machine.run("check-updates --hook").json()["hookSpecificOutput"];
    assert_eq!(answer["hookEventName"], "SessionStart");
    assert!(answer["additionalContext"].as_str().unwrap().contains("web (`packbox update`)"));
    machine.run("config set update-check false").succeeds();
    assert_eq!(hook(&machine), "");

    machine.run("config set update-check true").succeeds();
    machine.commit(&remote);
    machine.run("update").succeeds();
    assert_eq!(hook(&machine), "");
}

#[test]
fn being_offline_or_broken_is_no_failure_of_the_hook() {
    let (machine, remote) = with_pack("");
    machine.commit(&remote);
    machine.run("check-updates").succeeds();
    machine.scratch.remove("remotes");
    machine.run("check-updates --offline").succeeds().says("run `packbox update`");
    machine.run("check-updates").succeeds().says("Could not check web.").never_says("error");
    machine.home.write(CACHE, "damaged");
    assert_eq!(hook(&machine), "");
    machine.project.write("packbox.yaml", "packs: {");
    assert_eq!(hook(&machine), "");
}

#[test]
fn the_hook_gives_up_on_a_silent_server_and_asks_none_for_a_stranger() {
    let (machine, _) = with_pack("");
    // Stands in for ssh, so that nothing is connected to.
    let calls = machine.scratch.path.join("calls");
    let script = format!("#!/bin/sh\necho \"$SSH_ASKPASS\" >> {}\nsleep 600\n", calls.display());
    machine.scratch.write("ssh", script);
    let (ssh, rule) = (machine.scratch.path.join("ssh"), "insteadOf = https://github.com/");
    let config = format!("[core]\nsshCommand = {}\n[url \"silent:\"]\n{rule}\n", ssh.display());
    machine.commit(&machine.project);
    machine.git(&machine.scratch, "clone --quiet project clone");
    machine.home.write(".gitconfig", config);

    machine.run_in(&machine.scratch.folder("clone"), "check-updates --hook").succeeds();
    assert!(!calls.exists());
    let start = Instant::now();
    assert_eq!([hook(&machine), hook(&machine)], ["", ""]);
    assert!(start.elapsed() < Duration::from_secs(25));
    assert_eq!(machine.scratch.read("calls"), "false\n");
}
