use super::{bare_machine, techpack};
use crate::support::{Machine, Terminal};

const INSTALLER: &str =
    "components: [{ id: tool, type: configuration, shell: 'echo ran >> ~/log' }]";

/// A program that writes its arguments to `~/log`, and then does `more`.
fn logging(machine: &Machine, name: &str, more: &str) {
    let path = format!("prefix/bin/{name}");
    machine.scratch.write(&path, format!("#!/bin/sh\necho \"{name} $*\" >> ~/log\n{more}\n"));
    machine.scratch.set_mode(&path, 0o755);
}

#[test]
fn only_the_users_own_consent_runs_an_installer() {
    let machine = bare_machine();
    let pack = techpack(&machine, "p", INSTALLER, &[]);
    machine.run("add ../p --yes").succeeds().says("are skipped").says("echo ran >> ~/log");
    assert_eq!(machine.run("sync --json").json()["native"][0]["status"], "skipped");
    for line in [
        "sync --allow-native other",
        "sync --allow-native p --dry-run",
        "sync --check --allow-native p",
    ] {
        machine.run(line).succeeds().says("echo ran");
    }
    assert!(!machine.home.has("log"));

    machine.run("sync --allow-native p").succeeds().says("p: tool ran natively");
    machine.run("sync").succeeds().never_says("native");
    machine.run("update").succeeds();
    assert_eq!(machine.home.read("log"), "ran\nran\n");

    machine.commit(&machine.project);
    machine.git(&machine.scratch, "clone --quiet project clone");
    machine.run_in(&machine.scratch.folder("clone"), "sync --yes").succeeds().says("are skipped");
    pack.edit("techpack.yaml", "ran", "changed");
    machine.run("update --yes").succeeds().says("are skipped");
    assert_eq!(machine.home.read("log"), "ran\nran\n");
}

#[test]
fn a_terminal_is_asked_once_and_given_to_a_step_that_wants_it() {
    let machine = bare_machine();
    let body = "components:\n  - { id: a, shell: 'echo a >> ~/log' }\n  \
        - { id: b, shellInteractive: true, shell: 'read -p Name: name; echo $name >> ~/log' }";
    techpack(&machine, "p", body, &[]);
    let mut terminal = Terminal::run(&machine, "add ../p");
    terminal.sees("echo a").sees("Run it outside").types("n\r");
    terminal.sees("read -p").sees("Run it outside").types("y\r");
    terminal.sees("Yes").sees("Name:").types("Ada\r").exits_with(0);
    Terminal::run(&machine, "sync").sees("are skipped").exits_with(0);
    assert_eq!(machine.home.read("log"), "Ada\n");
    machine.run("update").succeeds().says("b failed: it needs a terminal");
}

#[test]
fn an_installer_runs_after_what_it_needs_and_only_until_a_check_passes() {
    let machine = bare_machine();
    let body = "components:\n  - { id: b, dependencies: [a], shell: 'echo b >> ~/log' }\n  \
        - id: a\n    shell: 'test -e ~/online && echo a >> ~/log && : > ~/done'\n    doctorChecks:\n      \
        - { type: commandExists, name: A, command: sh, args: [-c, 'test -e ~/done'] }";
    techpack(&machine, "p", body, &[]);
    let run = machine.run("add ../p --allow-native p");
    run.succeeds().says("a failed: it exited with 1").says("b failed: it needs a");
    machine.home.write("online", "");
    for _ in 0..2 {
        machine.run("sync").succeeds().never_says("warning");
    }
    assert_eq!(machine.home.read("log"), "a\nb\n");
}

#[test]
fn a_step_that_never_ends_is_stopped() {
    let machine = bare_machine();
    machine.set_limits("native-seconds: 1");
    techpack(&machine, "p", "components: [{ id: a, shell: 'sleep 1000; echo late' }]", &[]);
    machine.run("add ../p --allow-native p").succeeds().says("a failed: it ran for more than 1 s");
}

#[test]
fn a_formula_goes_only_if_packbox_installed_it_and_no_project_needs_it() {
    let machine = bare_machine();
    let body =
        "components: [{ id: a, brew: git }, { id: b, brew: acme/tap/jq }, { id: c, brew: had }]";
    techpack(&machine, "p", body, &[]);
    machine.run("add ../p").succeeds().says("install acme/tap/jq, had: a pack needs that");
    machine.run("doctor").fails().says("install the formula had");

    machine.scratch.folder("prefix/opt/had");
    logging(&machine, "brew", "[ $1 = uninstall ] || mkdir \"${0%/*}/../opt/${2##*/}\"");
    machine.run("sync").succeeds().says("brew install acme/tap/jq");
    machine.run("doctor --fix --allow-native p").succeeds();
    let other = machine.scratch.folder("other");
    machine.run_in(&other, "add ../p --target codex").succeeds().never_says("brew");
    machine.run("remove p --allow-native p").succeeds();
    assert_eq!(machine.home.read("log"), "brew install acme/tap/jq\n");
    machine.run_in(&other, "remove p --allow-native p").succeeds();
    assert_eq!(machine.home.read("log"), "brew install acme/tap/jq\nbrew uninstall acme/tap/jq\n");
}

#[test]
fn a_plugin_is_installed_through_claude_unless_it_is_there() {
    let machine = bare_machine();
    logging(&machine, "claude", "");
    let installed = r#"{"plugins": {"had@claude-plugins-official": [{"scope": "user"}]}}"#;
    machine.home.write(".claude/plugins/installed_plugins.json", installed);
    techpack(
        &machine,
        "p",
        "components: [{ id: a, plugin: had }, { id: b, plugin: hud@acme/tools }]",
        &[],
    );
    machine.run("add ../p --yes --allow-native p").succeeds();
    machine.run("remove p --allow-native p").succeeds();
    let expected = "claude plugin marketplace add acme/tools\n\
        claude plugin install hud@tools --scope local\n\
        claude plugin uninstall hud@tools --scope local\n";
    assert_eq!(machine.home.read("log"), expected);
}

#[test]
fn an_uninstall_that_was_skipped_stays_due() {
    let machine = bare_machine();
    techpack(&machine, "p", "components: [{ id: a, brew: jq }]", &[]);
    machine.scratch.folder("prefix/opt");
    logging(&machine, "brew", "[ $1 = uninstall ] || mkdir \"${0%/*}/../opt/$2\"");
    machine.run("add ../p --allow-native p").succeeds();
    machine.run("remove p").succeeds().says("are skipped");
    machine.run("sync --allow-native p").succeeds();
    assert_eq!(machine.home.read("log"), "brew install jq\nbrew uninstall jq\n");
}

#[test]
fn homebrew_is_not_installed_for_formulae_that_are_there() {
    let machine = bare_machine();
    let body = "components:\n  - { id: homebrew, shell: 'echo Homebrew/install' }\n  \
        - { id: a, brew: git, dependencies: [homebrew] }";
    let pack = techpack(&machine, "p", body, &[]);
    machine.run("add ../p").succeeds().never_says("Homebrew");
    pack.edit("techpack.yaml", "git", "jq");
    machine.run("sync").succeeds().says("echo Homebrew/install").says("brew install jq");
}
