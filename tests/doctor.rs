use insta::assert_snapshot;

use crate::support::{Machine, Run};

#[test]
fn each_finding_has_a_remedy_and_fix_applies_the_safe_ones() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.project.write("CLAUDE.md", "Mine\n");
    machine.starter();
    machine.run("add ../starter --yes --quiet").succeeds();
    machine.transcript();
    machine.run("doctor").succeeds();

    let project = &machine.project;
    project.remove(".packbox/files/starter/hooks/branch.sh");
    project.edit(".claude/rules/commits.md", "60", "70");
    project.write(".packbox/files/gone/old.sh", "");
    project.write(
        "AGENTS.md",
        project.read("AGENTS.md") + "<!-- packbox:begin old -->\n<!-- packbox:end old -->\n",
    );
    machine.run("doctor").fails();
    let findings = machine.run("doctor --json").fails().json()["findings"].clone();
    assert!(
        findings
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["health"] == "pass" || it["remedy"].is_string())
    );
    machine.run("doctor --fix").succeeds();
    assert!(project.read(".claude/rules/commits.md").contains("70"));
    assert_snapshot!(machine.transcript());
}

#[test]
fn missing_programs_interpreters_and_variables_are_found() {
    let machine = Machine::with_targets("claude-code");
    let hooks = r#"{"Stop": [{"hooks": [
        {"command": "${CLAUDE_PLUGIN_ROOT}/hooks/a"},
        {"command": "${CLAUDE_PLUGIN_ROOT}/hooks/b"},
        {"command": "cd x && sh scripts/gone.sh"},
        {"command": "A=1 no-such-formatter --all"},
        {"command": "if true; then echo fine; fi"}
    ]}]}"#;
    let servers =
        r#"{"db": {"command": "no-such-server", "env": {"A": "${DB_URL}", "B": "${B:-1}"}}}"#;
    let scripts = [("hooks/a", "#!/usr/bin/env no-such-shell\n"), ("hooks/b", "echo\n")];
    machine.pack("team", &[("hooks/hooks.json", hooks), ("mcp.json", servers)]).write_all(&scripts);
    machine.pack("calm", &[("rules/a.md", "A\n")]);
    machine.run("add ../team --yes").succeeds();
    machine.run("add ../calm").succeeds();
    machine.transcript();
    machine.run("doctor --quiet").fails();
    machine.run("doctor --pack calm").succeeds();
    machine.run("doctor --pack clam --quiet").fails();
    assert_snapshot!(machine.transcript());
    Run::of(machine.packbox(&machine.project, "doctor").env("DB_URL", "x")).never_says("DB_URL");
}

#[test]
fn a_damaged_store_or_lock_is_found_and_mended() {
    let machine = Machine::with_targets("claude-code");
    machine.remote("acme/team", &[("rules/a.md", "A\n")]);
    machine.run("add acme/team").succeeds();
    let installed = machine.project.contents();
    let blobs = machine.home.folder(".local/share/packbox/store-v1/blobs");
    blobs.write(&blobs.list(".")[0], "Tampered\n");
    machine.run("sync").fails().says("doctor --fix");
    machine.run("doctor").fails().says("the stored copy of team is damaged");
    machine.project.edit("packbox.lock", "version 1\n", "version 1\n=======\n");
    machine.run("doctor").fails().says("packbox.lock:3: git left a merge conflict");
    machine.run("doctor --fix").succeeds();
    assert_eq!(machine.project.contents(), installed);
}

#[test]
fn fix_gives_no_approval() {
    let machine = Machine::new();
    machine.run("doctor").fails().says("packbox init");
    machine.starter();
    machine.project.write("packbox.yaml", "targets: [claude-code]\npacks: [../starter]\n");
    machine.run("doctor --fix").fails().says("is not approved");
    assert_eq!(machine.project.tool_files(), [].into());
}
