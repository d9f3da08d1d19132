use super::{bare_machine, techpack};
use crate::support::{Machine, Terminal};

/// A pack whose one rule is `text`.
fn asking(machine: &Machine, name: &str, prompts: &str, text: &str) {
    let body = format!(
        "prompts: [{prompts}]\ntemplates: [{{ sectionIdentifier: {name}, contentFile: t }}]"
    );
    techpack(machine, name, &body, &[("t", text)]);
}

#[track_caller]
fn assert_rule(machine: &Machine, name: &str, text: &str) {
    let rule = machine.project.read(&format!(".claude/rules/{name}.md"));
    assert!(rule.contains(text), "{rule}");
}

#[test]
fn a_terminal_is_asked_each_kind_once() {
    let machine = bare_machine();
    let prompts = "{ key: NAME, type: input, label: Its name, default: __REPO_NAME__ }, \
        { key: MODE, type: select, options: [{ value: a, label: Calm }, { value: b, label: Bold }] }, \
        { key: APP, type: fileDetect, detectPattern: '*.app' }";
    asking(&machine, "p", prompts, "[__NAME__ __MODE__ __APP__ __EXTRA__]");
    machine.project.write_all(&[("one.app/x", ""), ("two.app", ""), (".hidden.app", "")]);
    let mut terminal = Terminal::run(&machine, "add ../p");
    terminal.sees("Its name").sees("project").types("\r");
    terminal.sees("Bold").types("Bold\r");
    terminal.sees("two.app").types("\r");
    terminal.sees("EXTRA").types("more\r").exits_with(0);
    assert_rule(&machine, "p", "[project b one.app more]");
    machine.run("sync --check").succeeds();
}

#[test]
fn without_a_terminal_an_open_question_changes_nothing() {
    let machine = bare_machine();
    asking(&machine, "p", "{ key: MODE, type: select, options: [{ value: a }] }", "[__MODE__]");
    let before = machine.project.contents();
    machine.run("add ../p").fails().says("--set MODE=VALUE");
    machine.run("add ../p --set MODE=z").fails().says("`z` is no choice for MODE");
    assert_eq!(machine.project.contents(), before);
    machine.run("add ../p --set MODE=a").succeeds();
    assert_rule(&machine, "p", "[a]");
}

#[test]
fn packs_share_an_answer_that_outlasts_the_first() {
    let machine = bare_machine();
    for name in ["one", "two"] {
        asking(&machine, name, "{ key: PREFIX, type: input, default: feature }", "[__PREFIX__]");
    }
    machine.run("add ../one --set PREFIX=topic").succeeds();
    machine.run("add ../two").succeeds();
    machine.run("remove one").succeeds();
    assert_rule(&machine, "two", "[topic]");
    machine.run("add ../two --set PREFIX=own").succeeds();
    assert_rule(&machine, "two", "[own]");
}

#[test]
fn a_detected_file_is_remembered_while_it_exists() {
    let machine = bare_machine();
    asking(
        &machine,
        "p",
        "{ key: APP, type: fileDetect, detectPattern: ['apps/*/A?p.{a,b}'] }",
        "[__APP__]",
    );
    machine.project.write("apps/web/App.b", "");
    machine.run("add ../p").succeeds();
    machine.project.write("apps/api/App.a", "");
    machine.run("sync --check").succeeds();
    assert_rule(&machine, "p", "[apps/web/App.b]");
    machine.project.remove("apps/web");
    machine.run("sync").succeeds();
    assert_rule(&machine, "p", "[apps/api/App.a]");
}

#[test]
fn a_secret_becomes_a_reference_and_is_never_stored() {
    let machine = bare_machine();
    let body = "prompts: [{ key: FIGMA, type: input }]\ncomponents:\n  \
        - { id: f, mcp: { command: serve, env: { FIGMA_API_KEY: __FIGMA__ } } }\n  \
        - { id: s, settingsFile: s.json }";
    techpack(&machine, "p", body, &[("s.json", r#"{"env": {"GH_TOKEN": "__GH_TOKEN__"}}"#)]);
    machine
        .run("add ../p --yes --set FIGMA=fig-123")
        .fails()
        .says("is a secret")
        .never_says("fig-123");
    machine.run("add ../p --yes").succeeds().says("`env.GH_TOKEN` is a secret, and is not written");
    assert_eq!(
        machine.project.json(".mcp.json")["mcpServers"]["f"]["env"]["FIGMA_API_KEY"],
        "${FIGMA}"
    );
    machine.run("doctor").says("FIGMA is not set");
}

#[test]
fn a_script_answers_from_the_sandbox_on_every_sync() {
    let machine = super::shell::machine();
    asking(
        &machine,
        "p",
        "{ key: VER, type: script, scriptCommand: 'jq -r .v app.json' }",
        "[__VER__]",
    );
    machine.run("add ../p").fails().says("the script for VER of p failed");
    machine.project.write("app.json", r#"{"v": 1}"#);
    machine.run("add ../p").succeeds();
    machine.project.write("app.json", r#"{"v": 2}"#);
    machine.run("sync").succeeds();
    assert_rule(&machine, "p", "[2]");
}

#[test]
fn a_script_that_needs_a_program_answers_only_with_consent_and_then_for_the_team() {
    let machine = super::shell::machine();
    let prompt = "{ key: BRANCH, type: script, scriptCommand: git branch --show-current }";
    asking(&machine, "p", prompt, "[__BRANCH__]");
    machine
        .run("add ../p --yes")
        .fails()
        .says("runs `git`")
        .says("--allow-native p")
        .says("--set BRANCH");
    machine.run("add ../p --allow-native p").succeeds();
    assert_rule(&machine, "p", "[main]");
    machine.run_in(&machine.teammate(""), "sync --check").succeeds();
}

#[test]
fn a_key_that_names_something_is_no_secret_and_sync_can_set_it() {
    let machine = bare_machine();
    let prompts =
        "{ key: JIRA_PROJECT_KEY, type: input }, { key: HOT_KEY, type: input, default: F1 }";
    asking(&machine, "p", prompts, "[__JIRA_PROJECT_KEY__ __HOT_KEY__]");
    machine.run("add ../p --set JIRA_PROJECT_KEY=ABC").succeeds();
    machine.run("sync --set HOT_KEY=F2").succeeds();
    assert_rule(&machine, "p", "[ABC F2]");
    machine.run("sync --set HOT_KYE=F3").fails().says("did you mean `HOT_KEY`?");
}

#[test]
fn a_value_that_only_a_project_has_is_missed_at_home() {
    let machine = bare_machine();
    asking(&machine, "p", "", "[__REPO_NAME__]");
    machine.run("add ../p --global --target codex").succeeds().says("keeps __REPO_NAME__ unfilled");
}
