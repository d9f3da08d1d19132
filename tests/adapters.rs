//! Community adapters: `adapter add`, `list`, `inspect` and `remove`, and `update`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::puppet::{self, adapter_with, file, instruct, machine_with, sha256};
use crate::support::{Machine, Terminal};

fn wider_adapter() -> Vec<u8> {
    adapter_with(json!({ "write": ["puppet/**", "docs/*.md"] }))
}

/// Digests and WASI imports depend on the compiler that built the adapter.
fn transcript(machine: &Machine) -> String {
    let mut text = machine.transcript();
    let variants = [
        ("[first]", puppet::adapter()),
        ("[newer]", puppet::newer_adapter()),
        ("[wider]", wider_adapter()),
    ];
    for (name, bytes) in variants {
        let digest = sha256(bytes);
        text = text.replace(&digest, name).replace(&digest[..12], name);
    }
    text.split_inclusive('\n').filter(|line| !line.contains(" wasi:")).collect()
}

#[test]
fn an_adapter_is_inspected_added_listed_and_removed() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write("tools/puppet.wasm", puppet::adapter());
    instruct(&machine.project, json!([file("puppet/a.md", "A\n")]));
    machine.run("sync -q").succeeds();
    let before = machine.project.tool_files();
    machine.run("adapter inspect tools/puppet.wasm").succeeds().says("wasi:io/poll@");
    machine.run("adapter add tools/puppet.wasm").fails();
    machine.run("adapter add tools/puppet.wasm --dry-run").succeeds();
    assert_eq!(machine.project.tool_files(), before);

    machine.run("adapter add tools/puppet.wasm --yes").succeeds();
    assert_eq!(machine.project.read("puppet/a.md"), "A\n");
    let lock = machine.project.read("packbox.lock");
    assert!(lock.contains(&sha256(puppet::adapter())) && lock.contains("may write puppet/**"));
    machine.run("adapter list").succeeds();

    machine.run("adapter remove pupet").fails();
    machine.run("adapter remove puppet").succeeds();
    machine.run("adapter list").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    for file in ["packbox.yaml", "packbox.lock"] {
        assert!(!machine.project.read(file).contains("puppet"), "{file}");
    }
    assert_snapshot!(transcript(&machine));
}

#[test]
fn an_update_asks_again_only_when_it_wants_more() {
    let machine = machine_with(&puppet::adapter());
    machine.scratch.write("puppet.wasm", puppet::newer_adapter());
    machine.run("sync").fails();
    machine.run("update puppet").succeeds();
    machine.scratch.write("puppet.wasm", wider_adapter());
    let lock = machine.project.read("packbox.lock");
    machine.run("update").fails();
    assert_eq!(machine.project.read("packbox.lock"), lock);
    machine.run("update --yes").succeeds();
    machine.scratch.write("puppet.wasm", puppet::adapter());
    machine.run("update").succeeds();
    assert!(!machine.project.read("packbox.lock").contains("docs/*.md"));
    assert_snapshot!(transcript(&machine));
}

#[test]
fn list_and_inspect_speak_json() {
    let machine = machine_with(&puppet::adapter());
    let digest = sha256(puppet::adapter());
    assert_eq!(
        machine.run("adapter list --json").succeeds().json()["adapters"],
        json!([{ "name": "puppet", "source": "../puppet.wasm", "sha256": digest, "targets": ["puppet"] }])
    );
    let inspected = machine.run("adapter inspect puppet --json").succeeds().json();
    assert_eq!([&inspected["sha256"], &inspected["interface"]], [&digest, "1.0.0"]);
    assert_eq!(
        inspected["targets"][0]["layouts"],
        json!([{ "scope": "project", "read": ["puppet/**"], "write": ["puppet/**"] }])
    );
}

#[test]
fn a_terminal_is_shown_the_grant_and_asked() {
    let machine = Machine::with_targets("claude-code");
    machine.scratch.write("puppet.wasm", puppet::adapter());
    for (keys, code) in [("n\r", 1), ("y\r", 0)] {
        Terminal::run(&machine, "adapter add ../puppet.wasm")
            .sees("may read puppet/**")
            .sees("may write puppet/**")
            .sees("(y/N)")
            .types(keys)
            .exits_with(code);
        assert_eq!(machine.project.read("packbox.yaml").contains("puppet"), code == 0);
    }
}

#[test]
fn a_given_digest_is_checked_and_outlasts_an_update() {
    let machine = Machine::with_targets("claude-code");
    machine.scratch.write("puppet.wasm", puppet::adapter());
    let [right, wrong] = [puppet::adapter(), puppet::newer_adapter()].map(sha256);
    let add = |digest| machine.run(&format!("adapter add ../puppet.wasm --yes --sha256 {digest}"));
    let stamps = machine.project.stamps();
    add("abc").exits_with(2).says("--sha256");
    add(&wrong).fails().says(&format!("its digest is {right}, and not {wrong}"));
    assert_eq!(machine.project.stamps(), stamps);
    add(&right).succeeds();
    machine.scratch.write("puppet.wasm", puppet::newer_adapter());
    machine.run("update --yes").fails().says(&format!("its digest is {wrong}, and not {right}"));
    add(&wrong).succeeds();
    assert!(machine.project.read("packbox.lock").contains(&wrong));
}

#[test]
fn a_built_in_target_is_taken_over_only_when_asked_and_comes_back() {
    let machine = Machine::with_targets("claude-code");
    machine.scratch.write("puppet.wasm", adapter_with(json!({ "name": "claude-code" })));
    instruct(&machine.project, json!([file("puppet/a.md", "A\n")]));
    machine.run("sync").succeeds();
    let built_in = machine.project.tool_files();
    machine.run("adapter add ../puppet.wasm --yes").fails().says("--replace claude-code");
    machine.run("adapter add ../puppet.wasm --yes --replace claude-code").succeeds();
    assert!(machine.project.has("puppet/a.md") && !machine.project.has(".claude"));
    machine.run("adapter remove claude-code").succeeds();
    assert_eq!(machine.project.tool_files(), built_in);
}

#[test]
fn two_adapters_cannot_offer_one_target() {
    let machine = machine_with(&puppet::adapter());
    machine.scratch.write("second.wasm", puppet::newer_adapter());
    let run = machine.run("adapter add ../second.wasm --yes --replace puppet");
    run.fails().says("it offers `puppet`, and so does the adapter puppet");
}

#[test]
fn an_adapter_whose_file_is_gone_removes_nothing_until_it_is_removed() {
    let machine = machine_with(&puppet::adapter());
    instruct(&machine.project, json!([file("puppet/a.md", "A\n")]));
    machine.run("sync").succeeds();
    machine.scratch.remove("puppet.wasm");
    machine.run("sync").fails().says("adapter ../puppet.wasm: cannot read the file");
    assert!(machine.project.has("puppet/a.md"));
    machine.run("adapter remove puppet").succeeds();
    assert!(!machine.project.has("puppet"));
}

#[test]
fn a_git_source_stays_pinned_for_a_teammate_until_update() {
    let machine = Machine::new();
    let remote = machine.remote("acme/puppet", &[]);
    remote.write("dist/puppet.wasm", puppet::adapter());
    let first = machine.commit(&remote);
    machine.project.write(".gitignore", "/puppet\n");
    instruct(&machine.project, json!([file("puppet/a.md", "A\n")]));
    machine.run("adapter add acme/puppet --yes").succeeds().says(&first[..12]);
    remote.write("dist/puppet.wasm", puppet::newer_adapter());
    let second = machine.commit(&remote);

    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --offline").fails().says("it has to be fetched");
    machine.run_in(&clone, "sync --frozen").succeeds();
    assert_eq!(clone.read("puppet/a.md"), "A\n");
    machine.run_in(&clone, "adapter inspect puppet --offline").succeeds().says("(Puppet)");
    machine.run_in(&clone, "update puppet").succeeds().says(&format!("-> {}", &second[..12]));
    machine.run_in(&clone, "adapter inspect puppet --offline").succeeds().says("(Puppet 2)");
}

#[test]
fn one_of_several_files_in_a_git_source_is_chosen_by_path_and_ref() {
    let machine = Machine::new();
    let remote = machine.remote("acme/tools", &[]);
    machine.run("adapter add acme/tools --yes").fails().says("has no .wasm file");
    remote.write("a/puppet.wasm", puppet::adapter());
    remote.write("b/puppet.wasm", puppet::newer_adapter());
    machine.commit(&remote);
    machine.git(&remote, "tag v1");
    machine.run("adapter add acme/tools --yes").fails().says("a/puppet.wasm, b/puppet.wasm");
    remote.remove("b");
    machine.commit(&remote);
    machine.run("adapter add acme/tools --ref v1 --path b/puppet.wasm --yes").succeeds();
    assert!(machine.project.read("packbox.lock").contains(&sha256(puppet::newer_adapter())));
}

#[test]
fn adding_an_adapter_again_keeps_its_digest() {
    let machine = Machine::new();
    machine.scratch.write("puppet.wasm", puppet::adapter());
    let digest = puppet::sha256(puppet::adapter());
    machine.run(&format!("adapter add ../puppet.wasm --yes --sha256 {digest}")).succeeds();
    machine.scratch.write("puppet.wasm", puppet::newer_adapter());
    machine.run("adapter add ../puppet.wasm --yes").fails().says(&digest);
}

#[test]
fn a_token_in_an_address_is_not_stored() {
    let machine = Machine::new();
    let run = machine.run("adapter add https://127.0.0.1:1/a.wasm?access_token=s3cret");
    run.fails().says("the address holds a token").never_says("s3cret");
}
