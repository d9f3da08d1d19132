//! The commands for those who write adapters and packs.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::puppet::{self, file, scripted_pack};
use crate::support::{Folder, Machine};

/// Gives the project the adapter and one case for it, which it returns.
fn adapter_case(machine: &Machine, name: &str, steps: Value) -> Folder {
    machine.project.write("puppet.wasm", puppet::adapter());
    let case = machine.project.folder(&format!("fixtures/{name}"));
    case.write("pack/rules/steps.md", steps.to_string());
    case
}

/// Steps that write something else once they find what they wrote.
fn restless_steps() -> Value {
    json!([
        { "do": "seed", "path": "puppet/mark", "text": "Here\n" },
        { "do": "read", "path": "puppet/mark", "into": "puppet/echo", "text": "again\n" },
    ])
}

#[test]
fn an_adapters_cases_pass_or_show_what_differs() {
    let machine = Machine::new();
    adapter_case(&machine, "good", json!([file("puppet/a", "A\n")]))
        .write("expected/puppet/a", "A\n");
    machine.run("adapter test puppet.wasm").succeeds();
    adapter_case(&machine, "different", json!([file("puppet/a", "A\n"), file("puppet/b", "B\n")]))
        .write_all(&[("expected/puppet/a", "Other\n"), ("expected/puppet/c", "C\n")]);
    adapter_case(&machine, "refused", json!([file("README.md", "Mine\n")]));
    let stamps = machine.project.stamps();
    machine.run("adapter test puppet.wasm").fails();
    machine.run("adapter test puppet.wasm --fixtures nowhere").fails();
    assert_eq!(machine.project.stamps(), stamps);
    assert_snapshot!(machine.transcript());
}

#[test]
fn update_records_what_a_sync_gives() {
    let machine = Machine::new();
    let case = adapter_case(&machine, "all", puppet::every_edit().into());
    case.write_all(&[("project/puppet/notes.md", "Ours\n"), ("expected/stale", "Stale\n")]);
    machine.run("adapter test puppet.wasm").fails();
    machine.run("adapter test puppet.wasm --update").succeeds();
    let notes = case.read("expected/puppet/notes.md");
    assert!(notes.starts_with("Ours\n") && notes.contains("Section\n"), "{notes}");
    assert!(!case.has("expected/stale"));
    let report = machine.run("adapter test puppet.wasm --json").succeeds().json();
    assert_eq!(report, json!({ "cases": [{ "name": "all", "faults": [] }] }));
}

#[test]
fn an_adapter_that_does_not_settle_fails_even_with_update() {
    let machine = Machine::new();
    adapter_case(&machine, "restless", restless_steps());
    let run = machine.run("adapter test puppet.wasm --update");
    run.fails().says("puppet/echo (found after a second sync)").says("+again");
}

#[test]
fn a_packs_case_sets_targets_and_values() {
    let machine = Machine::new();
    let steps = json!([{ "do": "rule", "name": "team", "text": "We are <TEAM>.\n" }]);
    let pack = scripted_pack(&machine, "  configure: true\n", json!({ "configure": steps }));
    pack.write("fixtures/web/case.yaml", "targets: [cursor]\nvalues: { TEAM: web }\n");
    machine.run("pack test ../scripted --update").succeeds();
    assert!(pack.read("fixtures/web/expected/.cursor/rules/team.mdc").contains("We are web."));
    machine.run_in(&pack, "pack test").succeeds().says("ok    web");
    pack.edit("fixtures/web/case.yaml", "web", "data");
    machine.run_in(&pack, "pack test").fails().says("-We are web.").says("+We are data.");
}

#[test]
fn a_script_that_does_not_settle_fails_even_with_update() {
    let machine = Machine::new();
    let calls = json!({ "configure": restless_steps() });
    scripted_pack(&machine, "  configure: true\n", calls).folder("fixtures/restless");
    let run = machine.run("pack test ../scripted --update");
    run.fails().says("puppet/echo (found after a second sync)");
}

#[test]
fn a_new_project_stands_alone_and_never_replaces_a_folder() {
    let machine = Machine::new();
    for (noun, name) in [("adapter", "my-tool"), ("pack", "my-pack")] {
        let line = format!("{noun} new ../{name}");
        machine.run(&line).succeeds();
        let made = machine.scratch.folder(name);
        assert!(made.read("Cargo.toml").contains(name));
        let before = made.contents();
        assert!(before.values().all(|text| !text.contains(env!("CARGO_MANIFEST_DIR"))));
        machine.run(&line).fails().says("exists already");
        assert_eq!(made.contents(), before);
    }
}
