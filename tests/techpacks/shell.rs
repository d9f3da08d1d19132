use std::sync::Once;

use super::{bare_machine, techpack};
use crate::support::{Folder, Machine, SECRET, Watched};

const CONFIGURE: &str = "configureProject: { script: setup.sh }\n\
    prompts: [{ key: app, type: input, default: one }]";
const WRITES: &str =
    "mkdir -p \"$MCS_PROJECT_PATH/conf\" empty\necho \"$MCS_RESOLVED_APP\" > conf/app\n";

/// The shell is compiled once, and not by every test that starts at the same time.
pub fn machine() -> Machine {
    static WARM: Once = Once::new();
    WARM.call_once(|| {
        let machine = bare_machine();
        configuring(&machine, "true");
        machine.run("add ../p --dry-run").succeeds();
    });
    bare_machine()
}

fn configuring(machine: &Machine, script: &str) -> Folder {
    techpack(machine, "p", CONFIGURE, &[("setup.sh", &format!("#!/bin/bash\n{script}"))])
}

#[test]
fn what_a_script_writes_is_planned_kept_and_removed() {
    let machine = machine();
    let pack = configuring(&machine, WRITES);
    let before = machine.project.contents();
    machine.run("add ../p --dry-run").succeeds().says("create conf/app").says("create empty");
    machine.run("add ../p").fails().says("setup.sh runs in the sandbox");
    assert_eq!(machine.project.contents(), before);

    machine.run("add ../p --yes").succeeds();
    machine.run("sync --check").succeeds();
    machine.run("add ../p --set app=two").succeeds();
    pack.write("setup.sh", "[ -f conf/app ] || echo again > conf/app\n");
    machine.run("sync --yes").succeeds();
    assert_eq!(machine.project.read("conf/app"), "two\n");
    machine.run("remove p").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn an_import_adopts_what_the_script_wrote_under_mcs() {
    let machine = machine();
    let pack = configuring(&machine, WRITES);
    let known = serde_json::json!({ "identifier": "p", "sourceURL": pack.path, "localPath": pack.path, "commitSHA": "local", "isLocal": true });
    machine.home.write(".mcs/registry.yaml", format!("packs: [{known}]"));
    let state = r#"{"configuredPacks": ["p"], "resolvedValues": {"app": "two"}, "packArtifacts": {"p": {}}}"#;
    machine.project.write_all(&[(".claude/.mcs-project", state), ("conf/app", "two\n")]);

    machine.run("import --yes").succeeds();
    assert_eq!(machine.project.read("conf/app"), "two\n");
    machine.run("sync --check").succeeds();
    machine.run("remove p").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn any_other_overwrite_is_a_conflict() {
    let machine = machine();
    configuring(&machine, WRITES);
    machine.project.write("conf/app", "Mine\n");
    machine.run("add ../p --yes").fails().says("conflict: conf/app").says("-Mine");
    machine.run("sync --keep").succeeds();
    machine.run("sync --check").succeeds();
    assert_eq!(machine.project.read("conf/app"), "Mine\n");
    machine.run("add ../p --set app=two").fails().says("conflict: conf/app");
    machine.run("sync --force").succeeds();
    machine.run("sync --check").succeeds();
    machine.run("remove p").succeeds();
    assert_eq!(machine.project.read("conf/app"), "two\n");

    machine.project.remove("conf");
    machine.run("add ../p --yes").succeeds();
    machine.project.write("conf/app", "Edited\n");
    machine.run("sync").fails().says("conflict: conf/app");
    machine.run("remove p").succeeds();
    assert_eq!(machine.project.read("conf/app"), "Edited\n");
}

#[test]
fn a_script_that_needs_a_program_writes_nothing_until_it_may_run_natively() {
    let machine = machine();
    let script = "echo early > early\ngit --version > \"$MCS_PROJECT_PATH/v\" || true\n\
        . \"$MCS_PACK_PATH/more.sh\"\n";
    let pack = configuring(&machine, script);
    pack.write("more.sh", "echo \"$MCS_RESOLVED_APP\" > more\n");
    machine.run("add ../p --yes").succeeds().says("setup.sh (runs `git`)").says("--allow-native p");
    assert_eq!(machine.project.tool_files(), [].into());
    machine.run("sync --allow-native p").succeeds();
    assert!(machine.project.read("v").starts_with("git version"));
    assert_eq!(machine.project.read("more"), "one\n");

    pack.write("more.sh", "echo Broken >&2; exit 3\n");
    machine.run("sync").succeeds().says("are skipped");
    machine.run("sync --allow-native p").fails().says("it exited with 3: Broken");
}

#[test]
fn a_script_that_fails_changes_nothing() {
    let machine = machine();
    configuring(&machine, "echo a > a\necho 'No app here' >&2\nexit 4\n");
    let before = machine.project.contents();
    machine.run("add ../p --yes").fails().says("p/setup.sh failed: it exited with 4: No app here");
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn a_script_that_writes_outside_the_project_is_stopped() {
    let watched = Watched::new(machine());
    let pack = configuring(&watched.machine, "true");
    watched.machine.run("add ../p --yes").succeeds();
    watched.project().link("out", "../outside");
    let attempt = |place: &str| {
        pack.write("setup.sh", format!("echo a > a\necho changed >> {place}\n"));
        let run = watched.discreet("sync --yes");
        assert!(!watched.project().has("a"), "{run}");
        run
    };
    for place in ["../outside/canary.txt", "out/canary.txt", "~/.zshrc", ".git/config"] {
        attempt(place).succeeds().says("need a native run, and are skipped");
    }
    // Under /tmp it is merely a path that the sandbox does not have.
    attempt(&watched.canary_path()).says("canary.txt");
    assert!(!watched.machine.home.has(".zshrc"));
    assert!(!watched.project().read(".git/config").contains("changed"));
}

#[test]
fn a_script_that_reads_a_secret_is_stopped() {
    let watched = Watched::new(machine());
    watched.project().write(".env", SECRET);
    configuring(&watched.machine, "cat .env > copy 2>/dev/null || echo none > copy\n");
    watched.discreet("add ../p --yes").succeeds().says("reads .env");
    assert!(!watched.project().has("copy"));
}

#[test]
fn a_script_that_loops_for_ever_is_stopped() {
    let machine = machine();
    machine.set_limits("guest-seconds: 2");
    configuring(&machine, "echo a > a\nwhile true; do :; done\n");
    let before = machine.project.contents();
    machine.run("add ../p --yes").fails().says("p/setup.sh failed").says("guest-seconds");
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn what_git_does_not_carry_is_no_drift_in_a_clone() {
    let machine = machine();
    configuring(&machine, WRITES);
    machine.project.write(".gitignore", "conf/\n");
    machine.run("add ../p --yes").succeeds();
    machine.run_in(&machine.teammate(""), "sync --check").succeeds();
}
