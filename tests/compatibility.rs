//! Components that were built for a released interface keep working.

use serde_json::json;

use crate::support::puppet::{self, file};
use crate::support::{Machine, checkout};

fn frozen(name: &str) -> Vec<u8> {
    std::fs::read(checkout("tests/components/1.0.0").join(name)).unwrap()
}

#[test]
fn an_adapter_for_1_0_0_reads_and_makes_every_kind_of_edit() {
    let machine = puppet::machine_with(&frozen("adapter.wasm"));
    machine.run("adapter inspect puppet").succeeds().says("packbox:plugin@1.0.0");
    machine.project.write("puppet/ours", "Ours");
    let mut steps = puppet::every_edit();
    steps.push(json!({ "do": "read", "path": "puppet/ours" }));
    steps.push(json!({ "do": "find", "glob": "puppet/o*" }));
    puppet::instruct(&machine.project, steps.into());
    machine.run("sync").succeeds().says("read: Ours").says(r#"find: ["puppet/ours"]"#);
    for edit in puppet::every_edit() {
        assert!(machine.project.has(edit["path"].as_str().unwrap()), "{edit}");
    }
    assert_eq!(machine.project.json("puppet/a.json"), json!({ "tool": { "on": true } }));
}

#[test]
fn a_script_for_1_0_0_resolves_configures_checks_and_runs() {
    let machine = Machine::with_targets("claude-code");
    let techpack = "  configure: true\n  check: true\n  commands: { greet: Says hello }\n\
                    prompts: [{ key: TEAM, type: script }]\n";
    let calls = json!({
        "configure": [file("puppet/a", "<TEAM>"), { "do": "rule", "name": "a", "text": "Rule\n" }],
        "check": [{ "do": "doubtful", "name": "age", "text": "it is old", "remedy": "keep it" }],
        "greet": [{ "do": "answer", "text": "Hello <arguments>" }],
    });
    puppet::scripted_pack(&machine, techpack, calls).write("script.wasm", frozen("script.wasm"));
    machine.project.write("puppet/TEAM", "web");
    machine.run("add ../scripted --yes").succeeds();
    assert_eq!(machine.project.read("puppet/a"), "web");
    assert_eq!(machine.project.read(".claude/rules/a.md"), "Rule\n");
    machine.run("doctor").succeeds().says("it is old").says("keep it");
    assert_eq!(machine.run("run scripted greet you").succeeds().stdout, "Hello you\n");
}
