use serde_json::json;

use super::{assert_silent, bash, edit, hook, with, write};
use crate::support::{Machine, Run, Terminal};

const SPEC: &str = "specs/SPEC-001-halve-a-number.md";
const OLD_TEST: &str = "#[test]\nfn doubles() {\n    assert_eq!(sums::double(2), 4);\n}\n";
const NEW_TEST: &str = "#[test]\nfn spec_001_r1_halves() {\n    assert_eq!(sums::half(5), 2);\n}\n";
const LIBRARY: &str = "pub fn double(n: u8) -> u8 {\n    n * 2\n}\n";
const CRATE: [(&str, &str); 4] = [
    ("Cargo.toml", "[package]\nname = 'sums'\nversion = '1.0.0'\nedition = '2021'\n"),
    (".gitignore", "target\n"),
    ("src/lib.rs", LIBRARY),
    ("tests/old.rs", OLD_TEST),
];
const BODY: &str = "## Problem\n\nNo halves.\n\n## Requirements\n\n### R1: Halves\n\nIt rounds down.\n\n\
    ## Acceptance criteria\n\n### AC1: Odd (R1)\n\n- Given 5\n- When it is halved\n- Then it is 2\n\n## Tasks\n\n- [ ] Write half\n";

fn with_spec() -> Machine {
    let machine = with("spec", &CRATE);
    machine.run("run spec new Halve a number").succeeds().says(SPEC);
    machine
}

fn fill_in(machine: &Machine, path: &str) {
    let text = machine.project.read(path);
    machine.project.write(path, text.split("## Problem").next().unwrap().to_owned() + BODY);
}

fn before(machine: &Machine, input: serde_json::Value) -> Run {
    hook(machine, "PreToolUse", "spec:before-tool", &input)
}

fn stop(machine: &Machine, message: &str) -> Run {
    hook(machine, "Stop", "spec:stop", &json!({ "last_assistant_message": message }))
}

#[test]
fn a_real_crate_goes_from_new_to_complete_and_each_gate_refuses_first() {
    let machine = with_spec();
    // The scratch home has no rustup, so the toolchain's own programs are used.
    let toolchain = std::path::Path::new(env!("CARGO")).parent().unwrap();
    machine.set_variable("RUSTC", toolchain.join("rustc"));
    machine.set_variable("RUSTDOC", toolchain.join("rustdoc"));
    machine.project.link(".venv/bin/cargo", env!("CARGO"));
    let stays = |reason: &str| {
        let text = machine.project.read(SPEC);
        machine.run("run spec advance").fails().says(reason);
        assert_eq!(machine.project.read(SPEC), text);
    };
    let reaches = |stage: &str| {
        machine.run("run spec advance").succeeds();
        assert!(machine.project.read(SPEC).contains(&format!("\nstage: {stage}\n")));
    };

    stays("`TODO` is left over");
    fill_in(&machine, SPEC);
    machine.run("run spec advance --to CODE").fails().says("TEST comes next");
    reaches("TEST");

    stays("no test names R1");
    machine.project.write("tests/new.rs", format!("#[ignore]\n{NEW_TEST}"));
    reaches("CODE");

    stays("the test for R1 is skipped");
    machine.project.write("tests/new.rs", NEW_TEST);
    stays("the task `Write half` is open");
    machine.run("run spec board tick 1 half").succeeds();
    stays("--allow-native spec");
    machine.run("sync --allow-native spec").succeeds();
    machine
        .project
        .write("src/lib.rs", format!("{LIBRARY}pub fn half(n: u8) -> u8 {{ n.div_ceil(2) }}\n"));
    stays("spec_001_r1_halves ... FAILED");
    machine.project.edit("src/lib.rs", "n.div_ceil(2)", "n / 2");
    machine.project.write("src/forgotten.rs", NEW_TEST.replace("halves", "rounds"));
    stays("src/forgotten.rs:1: `cargo test` did not run this test");
    machine.project.remove("src/forgotten.rs");
    machine.project.remove("tests/old.rs");
    stays("there were 1 tests before SPEC-001");
    machine.project.write("tests/old.rs", OLD_TEST);
    reaches("QA");

    stays("a person has to run the same command in a terminal");
    machine.run("--yes run spec advance").fails();
    for (answer, code, stage) in [("n\r", 1, "QA"), ("y\r", 0, "COMPLETE")] {
        Terminal::run(&machine, "run spec advance")
            .sees("Do you approve SPEC-001")
            .types(answer)
            .exits_with(code);
        assert!(machine.project.read(SPEC).contains(&format!("\nstage: {stage}\n")));
    }
    assert!(machine.project.read(SPEC).contains("QA to COMPLETE: `cargo test` passed; approved"));
    machine.run("doctor").succeeds();
    assert!(!machine.project.read("packbox.lock").contains("SPEC-001"));
    machine.run("remove spec").succeeds();
    assert!(machine.project.has(SPEC));
}

#[test]
fn lint_names_each_fault_with_its_line() {
    let machine = with_spec();
    fill_in(&machine, SPEC);
    machine.run("run spec lint").succeeds();
    machine.project.edit(
        SPEC,
        "It rounds down.\n",
        "It rounds TBD.\n\n### R2: Bare\n\n```\n### R3: TODO\n```\n",
    );
    machine.project.edit(SPEC, "- When it is halved\n", "");
    machine.project.edit(
        SPEC,
        "## Tasks",
        "### AC2: Lost (R9)\n\nGiven a, when b, then c\n\n## Tasks",
    );
    machine.project.write("specs/SPEC-002-broken.md", "No frontmatter.\n");
    insta::assert_snapshot!(machine.run("run spec lint").fails().stdout);
}

#[test]
fn a_spec_may_be_written_in_other_usual_ways() {
    let machine = with_spec();
    fill_in(&machine, SPEC);
    machine.project.edit(SPEC, "stage: SPEC", "stage: SPEC # planning");
    machine.project.edit(SPEC, "### R1", "### **R1**");
    let steps = "```gherkin\nGiven 5 when it is halved then it is 2\n```";
    machine.project.edit(SPEC, "- Given 5\n- When it is halved\n- Then it is 2", steps);
    machine.project.edit(SPEC, "## Tasks\n\n-", "## Tasks:\n\n1.");
    machine.run("run spec lint").succeeds().says("No fault in SPEC-001");
    machine.run("run spec board archive 1").succeeds();
    machine.run("run spec board start 1").succeeds();
    machine.run("run spec board").says("[ ] 1. Write half");
}

#[test]
fn a_stage_that_was_set_by_hand_gains_nothing() {
    let machine = with_spec();
    fill_in(&machine, SPEC);
    machine.project.edit(SPEC, "stage: SPEC", "stage: QA");
    machine
        .run("run spec advance")
        .fails()
        .says("no evidence of reaching TEST")
        .says("no test names R1");
    machine.run("doctor").fails().says("no evidence");
}

#[test]
fn a_spec_saved_on_windows_advances_keeps_its_line_ends_and_is_undone() {
    let machine = with_spec();
    fill_in(&machine, SPEC);
    let saved = format!("\u{feff}{}", machine.project.read(SPEC).replace('\n', "\r\n"));
    machine.project.write(SPEC, &saved);
    machine.run("--dry-run run spec advance").succeeds();
    machine.run("run spec advance").succeeds();
    let text = machine.project.read(SPEC);
    assert!(text.starts_with("\u{feff}---\r\n") && text.contains("stage: TEST\r\n"));
    machine.run("undo").succeeds();
    assert_eq!(machine.project.read(SPEC), saved);
}

#[test]
fn the_hooks_follow_the_stage() {
    let machine = with("spec", &CRATE);
    let remind = || hook(&machine, "UserPromptSubmit", "spec:remind", &json!({}));
    for run in [remind(), before(&machine, write("tests/old.rs", "")), stop(&machine, "Done.")] {
        assert_silent(&run);
    }
    machine.run("run spec new Halve a number").succeeds();
    remind().says("SPEC-001").says("is at SPEC");
    for input in [
        write("src/lib.rs", ""),
        write("tests/new.rs", NEW_TEST),
        bash("echo x > src/a.rs"),
        bash("rm -rf specs/"),
        bash("cd specs && sed -i s/SPEC/CODE/ *.md"),
        edit(SPEC, "stage: SPEC", "stage: CODE"),
    ] {
        before(&machine, input).exits_with(2);
    }
    for input in [
        write("README.md", ""),
        edit(SPEC, "## Problem", "## Problem\n\nIt."),
        bash("cargo test > out.log"),
    ] {
        assert_silent(&before(&machine, input));
    }

    fill_in(&machine, SPEC);
    machine.run("run spec advance").succeeds();
    before(&machine, write("src/lib.rs", "")).exits_with(2).says("is at TEST");
    assert_silent(&before(&machine, write("tests/old.rs", &format!("{OLD_TEST}\n{NEW_TEST}"))));
    assert_silent(&before(&machine, write("src/lib.rs", &format!("{LIBRARY}{NEW_TEST}"))));
    assert_silent(&before(&machine, write("testdata/in.json", "{}")));
    before(&machine, edit("Cargo.toml", "2021", "2024")).says("\"ask\"");
    machine.project.write("tests/new.rs", NEW_TEST);
    machine.run("run spec advance").succeeds();

    assert_silent(&before(&machine, write("src/lib.rs", "")));
    assert_silent(&before(&machine, edit("tests/new.rs", "5", "4")));
    for input in [
        edit("tests/old.rs", "4", "5"),
        edit("tests/old.rs", "#[test]", "#[test]\n#[ignore]"),
        bash("rm tests/old.rs"),
        bash("rm -r tests"),
        edit(SPEC, "it is 2", "it is anything"),
        bash("packbox run spec board pause 1"),
    ] {
        before(&machine, input).says("\"ask\"");
    }
    stop(&machine, "Done, and I did not touch the old tests.")
        .exits_with(2)
        .says("no passing run is on record");
    assert_silent(&stop(&machine, "It is not done yet. Which way should it round?"));
    assert_silent(&hook(
        &machine,
        "Stop",
        "spec:stop",
        &json!({ "last_assistant_message": "Done.", "stop_hook_active": true }),
    ));

    machine.run("run spec board pause 1").succeeds();
    assert_silent(&remind());
}

#[test]
fn the_board_is_worked_out_from_the_specs() {
    let machine = with_spec();
    machine.run("run spec new Round it --parent SPEC-001").succeeds();
    machine.run("run spec new Thirds --later").succeeds();
    machine.run("run spec new Crash --hotfix --later").succeeds();
    fill_in(&machine, "specs/SPEC-002-round-it.md");
    machine.transcript();
    for line in [
        "advance",
        "board tick 2 1",
        "board archive 4",
        "board",
        "board tick 2 other",
        "new",
        "board pause 9",
    ] {
        machine.run(&format!("-q run spec {line}"));
    }
    insta::assert_snapshot!(machine.transcript());
    assert_eq!(machine.run("run spec board --json").json()["next"], "SPEC-002");
    assert_eq!(machine.run("run spec status --json").json()["active"][1]["stage"], "TEST");
}
