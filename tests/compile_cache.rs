//! Compiled components are native code, so only sound entries of a private folder are loaded.

use crate::support::{Folder, Machine, Run, puppet};

const CACHE: &str = "cache/components";

#[track_caller]
fn compiles(machine: &Machine, packbox_home: &Folder) -> bool {
    let mut inspect = machine.packbox(&machine.project, "adapter inspect ../puppet.wasm");
    let run = Run::of(inspect.env("PACKBOX_HOME", &packbox_home.path));
    run.succeeds().says("puppet (Puppet)").stderr.contains("Compiling adapter puppet")
}

/// A machine with the adapter beside its project, and a `PACKBOX_HOME` that has compiled it.
fn warm() -> (Machine, Folder, String) {
    let machine = Machine::new();
    let packbox_home = machine.scratch.folder("packbox-home");
    machine.scratch.write("puppet.wasm", puppet::adapter());
    assert!(compiles(&machine, &packbox_home));
    let [entry] = packbox_home.list(CACHE).try_into().unwrap();
    (machine, packbox_home, format!("{CACHE}/{entry}"))
}

#[test]
fn a_component_is_compiled_once_into_a_private_folder() {
    let (machine, packbox_home, entry) = warm();
    assert_eq!([packbox_home.mode(CACHE), packbox_home.mode(&entry)], [0o700, 0o600]);
    assert!(!compiles(&machine, &packbox_home));
}

#[test]
fn a_damaged_entry_is_replaced() {
    let (machine, packbox_home, entry) = warm();
    let mut flipped = packbox_home.bytes(&entry);
    let middle = flipped.len() / 2;
    flipped[middle] ^= 1;
    for damaged in [&flipped[..], &flipped[..10]] {
        packbox_home.write(&entry, damaged);
        assert!(compiles(&machine, &packbox_home));
        assert!(!compiles(&machine, &packbox_home));
    }
}

#[test]
fn the_entry_of_another_component_is_not_loaded() {
    let (machine, packbox_home, entry) = warm();
    let [ours, other] = [puppet::adapter(), puppet::newer_adapter()];
    let other_entry = entry.replace(&puppet::sha256(ours), &puppet::sha256(&other));
    packbox_home.write(&other_entry, packbox_home.bytes(&entry));
    machine.scratch.write("other.wasm", other);
    let mut inspect = machine.packbox(&machine.project, "adapter inspect ../other.wasm");
    Run::of(inspect.env("PACKBOX_HOME", &packbox_home.path)).succeeds().says("(Puppet 2)");
}

#[test]
fn a_folder_that_others_can_write_is_not_used() {
    let (machine, packbox_home, _) = warm();
    for mode in [0o770, 0o707] {
        packbox_home.set_mode(CACHE, mode);
        let stamps = packbox_home.stamps();
        assert!(compiles(&machine, &packbox_home));
        assert_eq!(packbox_home.stamps(), stamps);
    }
}

#[test]
fn a_cache_inside_the_project_is_not_used_even_through_a_link() {
    let (machine, packbox_home, _) = warm();
    machine.run("init --target claude-code").succeeds();
    std::fs::rename(&packbox_home.path, machine.project.path.join("committed")).unwrap();
    machine.scratch.link("packbox-home", "project/committed");
    let stamps = machine.project.stamps();
    assert!(compiles(&machine, &machine.project.folder("committed")));
    assert!(compiles(&machine, &packbox_home));
    assert_eq!(machine.project.stamps(), stamps);
}
