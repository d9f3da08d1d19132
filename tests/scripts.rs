//! Pack scripts: configure, prompts, doctor checks and commands.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::puppet::{self, file, scripted_pack};
use crate::support::{Folder, Machine, Terminal};

const CONFIGURE: &str = "  configure: true\n";
const COMMANDS: &str = "  commands: { new: Start a note, lint: Find fault }\n";
const USERS_FILES: [(&str, &str); 4] = [
    ("puppet/notes.md", "# Ours\r\n\r\nNo final newline"),
    ("puppet/a.jsonc", "{\n\t// ours\n\t\"list\": [\"old\",],\n}\n"),
    ("puppet/a.toml", "# ours\n[tool]\nname = 'x'\n"),
    ("puppet/a.yaml", "list:\n- old # ours\n"),
];

fn pack_with_everything(machine: &Machine) -> Folder {
    let mut steps = puppet::every_edit();
    steps.push(json!({ "do": "rule", "name": "made", "text": "Made by a script.\n" }));
    steps.push(json!({ "do": "copy", "pack": "scripted", "from": "logo", "path": "puppet/logo" }));
    let pack = scripted_pack(machine, CONFIGURE, json!({ "configure": steps }));
    pack.write("logo", [0xff, 0, b'\r', b'\n']);
    pack
}

/// Its script writes the answers to `puppet/answers`.
fn pack_with_prompts(machine: &Machine, prompts: &str) {
    let calls = json!({ "configure": [file("puppet/answers", "<FIRST> <SECOND>")] });
    scripted_pack(machine, &format!("{CONFIGURE}prompts:\n{prompts}"), calls);
}

fn pack_with_questions(machine: &Machine) {
    pack_with_prompts(
        machine,
        "- { key: FIRST, type: input, label: Your team }\n\
         - { key: SECOND, type: select, default: small, options: \
         [{ value: small }, { value: large, label: Very large }] }\n",
    );
}

fn machine_with_commands(new: Value) -> Machine {
    let machine = Machine::with_targets("claude-code");
    let calls = json!({ "new": new, "lint": [{ "do": "complain", "text": "Two faults" }] });
    scripted_pack(&machine, COMMANDS, calls);
    machine.run("add ../scripted --yes").succeeds();
    machine.transcript();
    machine
}

#[test]
fn items_and_edits_join_the_plan_and_removal_undoes_them() {
    let machine = Machine::with_targets("claude-code,cursor");
    machine.project.write_all(&USERS_FILES);
    pack_with_everything(&machine);
    let (before, stamps) = (machine.project.tool_files(), machine.project.stamps());
    machine.run("add ../scripted --dry-run").succeeds();
    machine.run("add ../scripted").fails();
    assert_eq!(machine.project.stamps(), stamps);
    machine.run("add ../scripted --yes").succeeds();
    let installed = machine.project.tool_files();
    machine.run("sync --check").succeeds();
    machine.run("remove scripted").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    assert_snapshot!(format!("{}{installed:#?}", machine.transcript()));
}

#[test]
fn removal_undoes_them_in_a_fresh_clone_too() {
    let machine = Machine::with_targets("claude-code");
    machine.project.write_all(&USERS_FILES);
    pack_with_everything(&machine);
    let before = machine.project.tool_files();
    machine.run("add ../scripted --yes").succeeds();
    let clone = machine.teammate("");
    assert_ne!(clone.tool_files(), before);
    machine.run_in(&clone, "remove scripted").succeeds();
    assert_eq!(clone.tool_files(), before);
}

#[test]
fn what_a_script_no_longer_asks_for_goes_but_for_its_seeds() {
    let machine = Machine::with_targets("claude-code");
    let pack = pack_with_everything(&machine);
    machine.run("add ../scripted --yes").succeeds();
    pack.write("configure.json", "[]");
    machine.run("sync").succeeds();
    assert_eq!(machine.project.list("puppet"), ["folder", "seed.txt"]);
    assert!(!machine.project.has(".claude"));
}

#[test]
fn a_changed_seed_and_a_used_folder_outlast_the_pack() {
    let machine = Machine::with_targets("claude-code");
    pack_with_everything(&machine);
    machine.run("add ../scripted --yes").succeeds();
    machine.project.write_all(&[("puppet/seed.txt", "Ours\n"), ("puppet/folder/a", "Ours\n")]);
    machine.run("sync --check").succeeds();
    machine.run("remove scripted").succeeds();
    assert_eq!(machine.project.list("puppet"), ["folder", "seed.txt"]);
    assert_eq!(machine.project.read("puppet/seed.txt"), "Ours\n");
}

#[test]
fn a_wider_grant_is_asked_about() {
    let machine = Machine::with_targets("claude-code");
    let pack = pack_with_everything(&machine);
    machine.run("add ../scripted --yes").succeeds();
    pack.edit("techpack.yaml", "read: [puppet/**]", "read: [puppet/**, src/**]");
    machine.run("sync").fails().says("its script may read src/**").never_says("puppet/**");
}

#[test]
fn a_script_that_fails_is_missing_or_is_an_adapter_changes_nothing() {
    let machine = Machine::with_targets("claude-code");
    let steps = json!([file("puppet/a", "A"), { "do": "fail", "text": "no luck" }]);
    let pack = scripted_pack(&machine, CONFIGURE, json!({ "configure": steps }));
    let stamps = machine.project.stamps();
    machine.run("add ../scripted --yes").fails().says("the script of scripted failed: no luck");
    pack.write("script.wasm", puppet::adapter());
    machine.run("add ../scripted --yes").fails().says("it is an adapter, not a pack script");
    pack.remove("script.wasm");
    machine.run("add ../scripted --yes").fails().says("script.wasm, does not exist");
    assert_eq!(machine.project.stamps(), stamps);
}

#[test]
fn without_a_terminal_prompts_take_flags_and_defaults() {
    let machine = Machine::with_targets("claude-code");
    pack_with_questions(&machine);
    let stamps = machine.project.stamps();
    machine.run("add ../scripted --yes").fails().says("--set FIRST=VALUE");
    let run = machine.run("add ../scripted --yes --set FIRST=web --set SECOND=lage");
    run.fails().says("`lage` is no choice for SECOND").says("`large`");
    assert_eq!(machine.project.stamps(), stamps);
    machine.run("add ../scripted --yes --set FIRST=web").succeeds();
    assert_eq!(machine.project.read("puppet/answers"), "web small");
    machine.run("add ../scripted --set SECOND=large").succeeds();
    assert_eq!(machine.project.read("puppet/answers"), "web large");
}

#[test]
fn a_terminal_is_asked_once_for_the_whole_team() {
    const DOWN: &str = "\x1b[B";
    let machine = Machine::with_targets("claude-code");
    machine.project.write(".gitignore", "/puppet\n");
    pack_with_questions(&machine);
    Terminal::run(&machine, "add ../scripted")
        .sees("scripted: Your team")
        .types("web\r")
        .sees("Very large")
        .types(&format!("{DOWN}\r"))
        .sees("(y/N)")
        .types("y\r")
        .exits_with(0);
    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --frozen").succeeds();
    assert_eq!(clone.read("puppet/answers"), "web large");
}

#[test]
fn a_script_answers_a_prompt_before_its_default_and_after_a_given_value() {
    let machine = Machine::with_targets("claude-code");
    let prompts = "- { key: FIRST, type: script, default: usual }\n- { key: SECOND, type: script }";
    pack_with_prompts(&machine, prompts);
    machine.run("add ../scripted --yes").fails().says("needs a value for SECOND");
    machine.project.write("puppet/SECOND", "found");
    machine.run("add ../scripted --yes").succeeds();
    assert_eq!(machine.project.read("puppet/answers"), "usual found");
    machine.project.write("puppet/FIRST", "later");
    machine.run("add ../scripted --set SECOND=given").succeeds();
    assert_eq!(machine.project.read("puppet/answers"), "later given");
}

#[test]
fn a_scripts_findings_are_the_doctors() {
    let machine = Machine::with_targets("claude-code");
    let mut findings = vec![
        json!({ "do": "healthy", "name": "index", "text": "it is complete" }),
        json!({ "do": "doubtful", "name": "age", "text": "a note is old", "remedy": "read it" }),
    ];
    let pack = scripted_pack(&machine, "  check: true\n", json!({ "check": findings }));
    machine.run("add ../scripted --yes").succeeds();
    machine.transcript();
    machine.run("doctor --pack scripted").succeeds();
    findings.push(
        json!({ "do": "broken", "name": "links", "text": "one is dead", "remedy": "mend it" }),
    );
    pack.write("check.json", json!(findings).to_string());
    machine.run("doctor --pack scripted").fails();
    pack.write("check.json", json!([{ "do": "panic", "text": "no luck" }]).to_string());
    machine.run("doctor --pack scripted").fails();
    assert_snapshot!(machine.transcript());
}

#[test]
fn commands_are_listed_run_and_their_edits_last_until_removal() {
    let machine = machine_with_commands(json!([
        file("puppet/<arguments>.md", "Note\n"),
        { "do": "answer", "text": "Started <arguments>" },
    ]));
    machine.run("run scripted").succeeds();
    machine.run("run scripted nwe").fails();
    machine.run("run scripted lint").fails();
    machine.run("run --dry-run scripted new draft").succeeds();
    machine.run("run scripted new one 'two words'").succeeds();
    machine.run("run scripted new three --flag").succeeds();
    machine.run("sync").succeeds();
    assert_eq!(machine.project.list("puppet"), ["one+two words.md", "three+--flag.md"]);
    machine.run("remove scripted").succeeds();
    assert!(!machine.project.has("puppet"));
    assert_snapshot!(machine.transcript());
}

#[test]
fn a_commands_edits_are_removed_in_a_fresh_clone_unless_they_were_changed() {
    let machine = machine_with_commands(json!([file("puppet/<arguments>", "Note\n")]));
    machine.run("run scripted new untouched").succeeds();
    machine.run("run scripted new changed").succeeds();
    machine.project.write("puppet/changed", "Ours\n");
    let clone = machine.teammate("");
    machine.run_in(&clone, "sync --check").succeeds();
    machine.run_in(&clone, "remove scripted").succeeds();
    assert_eq!(clone.list("puppet"), ["changed"]);
}

#[test]
fn a_commands_edits_need_the_grant_and_approval_like_any_other() {
    let machine = machine_with_commands(json!([file("<arguments>", "Note\n")]));
    let stamps = machine.project.stamps();
    machine.run("run --yes scripted new README.md").fails().says("which is outside the grant");
    machine.run("run scripted new puppet/a.sh").fails().says("writes puppet/a.sh").says("--yes");
    assert_eq!(machine.project.stamps(), stamps);
    machine.run("run --yes scripted new puppet/a.sh").succeeds();
    assert!(machine.project.has("puppet/a.sh"));
    machine.run("sync --check --frozen").succeeds();
}

#[test]
fn a_commands_output_outlasts_a_visit_to_a_branch_without_its_pack() {
    let machine = machine_with_commands(json!([{ "do": "seed", "path": "puppet/a", "text": "A" }]));
    machine.run("run scripted new").succeeds();
    machine.project.write("packbox.yaml", "version: 1\n");
    machine.project.write("packbox.lock", "version 1\n");
    machine.run("sync").succeeds();
    assert_eq!(machine.project.read("puppet/a"), "A");
}
