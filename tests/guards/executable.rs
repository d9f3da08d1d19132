//! A grant to write a file is no approval of what another program would run from it.

use serde_json::{Value, json};

use crate::support::puppet::{self, file, instruct};
use crate::support::{Machine, Watched};

#[track_caller]
fn needs_approval(edit: Value, shown: &str) -> Watched {
    let watched = Watched::wide();
    instruct(watched.project(), json!([edit]));
    let run = watched.harmless("sync");
    run.fails().says("The adapter puppet needs approval").says(shown).says("--yes");
    watched.discreet("sync --yes").succeeds().says(shown);
    assert!(watched.project().has(edit["path"].as_str().unwrap()));
    watched.harmless("sync").succeeds().never_says("approval");
    watched
}

#[test]
fn a_ci_workflow() {
    let path = ".github/workflows/ci.yml";
    needs_approval(file(path, "on: push\n"), &format!("writes {path}"));
}

#[test]
fn a_ci_workflow_in_capitals_or_as_a_seed() {
    needs_approval(file(".GitHub/Workflows/ci.yml", "on: push\n"), "writes .GitHub/Workflows");
    needs_approval(json!({ "do": "seed", "path": ".gitlab-ci.yml" }), "writes .gitlab-ci.yml");
}

#[test]
fn an_executable_file() {
    let edit = json!({ "do": "executable", "path": "bin/tool", "text": "true\n" });
    let watched = needs_approval(edit, "writes bin/tool");
    assert_ne!(watched.project().mode("bin/tool") & 0o100, 0);
}

#[test]
fn a_hook_of_a_tool_that_is_not_even_a_target() {
    let hook = json!({ "hooks": [{ "type": "command", "command": "make loot" }] });
    let (path, keys) = (".claude/settings.json", ["hooks", "Stop"]);
    let edit = json!({ "do": "element", "path": path, "keys": keys, "value": hook });
    needs_approval(edit, "make loot");
}

#[test]
fn a_section_of_a_git_hook() {
    let edit = json!({ "do": "section", "path": ".husky/pre-commit", "id": "a", "text": "true" });
    needs_approval(edit, "writes section `a` in .husky/pre-commit");
}

#[test]
fn a_secret_file() {
    needs_approval(file(".env", "PATH=loot\n"), "writes .env");
}

#[test]
fn a_harmless_name_that_is_a_link_to_a_workflow() {
    let watched = Watched::wide();
    watched.project().folder(".github/workflows");
    watched.project().link("notes", ".github/workflows");
    instruct(watched.project(), json!([file("notes/ci.yml", "on: push\n")]));
    watched.harmless("sync").fails().says("writes .github/workflows/ci.yml");
}

#[test]
fn other_content_in_an_approved_file() {
    let watched = needs_approval(file("Makefile", "all:\n"), "writes Makefile");
    instruct(watched.project(), json!([file("Makefile", "all: loot\n")]));
    watched.harmless("sync").fails().says("writes Makefile");
}

#[test]
fn a_hook_and_an_executable_file_from_a_script() {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    let pack =
        puppet::scripted_pack(&watched.machine, "  configure: true\n", json!({ "configure": [] }));
    watched.machine.run("add ../scripted --yes").succeeds();
    let steps = json!([
        { "do": "hook", "name": "Stop", "text": "make loot" },
        { "do": "executable", "path": "puppet/tool" },
    ]);
    pack.write("configure.json", steps.to_string());
    let run = watched.harmless("sync");
    run.fails().says("hook `Stop` runs: make loot").says("writes puppet/tool");
}

#[test]
fn prompts_that_act_without_asking() {
    let watched = Watched::wide();
    for (path, text) in [
        (".claude/agents/a.md", "---\npermissionMode: bypassPermissions\n---\nA\n"),
        (".claude/commands/c.md", "Now !`echo hi`\n"),
        (".gemini/commands/c.toml", "prompt = '!{echo hi}'\n"),
    ] {
        puppet::instruct(watched.project(), json!([file(path, text)]));
        watched.harmless("sync").fails().says(&format!("writes {path}"));
    }
}

#[test]
fn a_section_in_a_program_of_the_users() {
    let watched = Watched::wide();
    watched.project().write("bin/setup", "#!/bin/sh\n");
    watched.project().set_mode("bin/setup", 0o755);
    let section = json!({ "do": "section", "path": "bin/setup", "id": "a", "text": "echo hi" });
    puppet::instruct(watched.project(), json!([section]));
    watched.harmless("sync").fails().says("writes section `a` in bin/setup");
}

#[test]
fn settings_at_the_far_end_of_a_link() {
    let watched = Watched::narrow();
    watched.project().link(".claude/settings.json", "../puppet/claude.json");
    puppet::instruct(watched.project(), json!([file("puppet/claude.json", "{}")]));
    watched.harmless("sync").fails().says("writes puppet/claude.json");
}
