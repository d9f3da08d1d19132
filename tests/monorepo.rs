//! Rules for one folder, and projects inside projects.

use crate::support::Machine;

#[test]
fn a_rule_or_a_whole_pack_can_be_for_one_folder() {
    let machine = Machine::with_targets("cursor");
    machine.project.write(".packbox/rules/api.md", "---\nfolder: ./services/api/\n---\nAPI\n");
    machine.pack(
        "web",
        &[("rules/all.md", "All\n"), ("rules/some.md", "---\nglobs: '*.css, src/**'\n---\nSome\n")],
    );
    machine.run("add ../web --folder apps/web").succeeds();
    for (rule, globs) in [
        ("api", "services/api/**"),
        ("all", "apps/web/**"),
        ("some", "apps/web/**/*.css,apps/web/src/**"),
    ] {
        let text = machine.project.read(&format!(".cursor/rules/{rule}.mdc"));
        assert!(text.contains(&format!("globs: {globs}\nalwaysApply: false")), "{text}");
    }
    machine.project.write(".packbox/rules/api.md", "---\nfolder: ../other\n---\nAPI\n");
    machine.run("sync").fails().says("api.md: the path `../other` climbs out");
}

#[test]
fn a_nested_project_is_on_its_own_and_recursive_reaches_them_all() {
    let machine = Machine::with_targets("cursor");
    let (outer, inner) = (&machine.project, machine.project.folder("apps/web"));
    machine.run_in(&inner, "init --target claude-code").succeeds();
    outer.write(".packbox/rules/outer.md", "Outer\n");
    inner.write(".packbox/rules/inner.md", "Inner\n");
    machine.run_in(&inner.folder("src"), "sync").succeeds();
    assert!(inner.has(".claude/rules/inner.md") && !outer.has(".cursor"));

    outer.write_all(&[
        ("apps/broken/packbox.yaml", "targets: [nope]\n"),
        ("node_modules/a/packbox.yaml", "["),
    ]);
    inner.write(".packbox/rules/later.md", "Later\n");
    machine.run("sync --recursive").fails().says("In apps/broken:").never_says("node_modules");
    assert_eq!(outer.list(".cursor/rules"), ["outer.mdc"]);
    assert_eq!(inner.list(".claude/rules"), ["inner.md", "later.md"]);
    outer.remove("apps/broken");
    machine.run("sync --recursive --check").succeeds();
}

#[test]
fn a_rule_reaches_claude_code_below_a_folder_that_has_its_own_file() {
    let machine = Machine::new();
    machine.project.write("CLAUDE.md", "Outer\n");
    let inner = machine.project.folder("web").with(&[(".packbox/rules/a.md", "Inner\n")]);
    machine.run_in(&inner, "init --target claude-code,codex").succeeds();
    assert_eq!(inner.read(".claude/rules/a.md"), "Inner\n");
}

#[test]
fn a_folders_name_is_not_read_as_a_glob() {
    let machine = Machine::with_targets("cursor");
    machine.project.write(".packbox/rules/a.md", "---\nfolder: app/[id]\n---\nA\n");
    machine.run("sync").succeeds();
    assert!(machine.project.read(".cursor/rules/a.mdc").contains("globs: app/?id?/**\n"));
}
