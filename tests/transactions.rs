//! Runs that are killed, run out of room, or meet each other.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::support::{Contents, Machine, Run};

/// A project with text of the user's, and a pack that takes a while to write.
fn large() -> (Machine, Contents) {
    let machine = Machine::with_targets("claude-code,codex");
    let pack = machine.pack("large", &[("rules/a.md", "The rule\n"), ("skills/s/SKILL.md", "S\n")]);
    (0..400).for_each(|number| {
        pack.write(&format!("skills/s/{}/{number}.md", number % 20), format!("{number}\n"))
    });
    machine.project.write("AGENTS.md", "Mine\n");
    let before = machine.project.contents();
    (machine, before)
}

#[test]
fn a_killed_run_is_rolled_back_by_the_next() {
    let (machine, before) = large();
    machine.run("add ../large").succeeds();
    let installed = machine.project.contents();
    machine.run("undo").succeeds();

    // The kill can come too late, and then the run is undone and tried again.
    let was_cut_short = (0..50).any(|_| {
        let mut add = machine
            .packbox(&machine.project, "add ../large")
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while !machine.project.has(".agents/skills/s/SKILL.md") && add.try_wait().unwrap().is_none()
        {
        }
        add.kill().unwrap();
        add.wait().unwrap();
        for (path, text) in machine.project.contents() {
            assert!(
                [&before, &installed].iter().any(|whole| whole.get(&path) == Some(&text)),
                "{path}"
            );
        }
        let was_cut_short = machine.run("status").stderr.contains("was cut short");
        machine.run(if was_cut_short { "sync" } else { "undo" }).succeeds();
        assert_eq!(machine.project.contents(), before);
        was_cut_short
    });
    assert!(was_cut_short);
    machine.run("add ../large").succeeds();
    assert_eq!(machine.project.contents(), installed);
}

#[test]
fn a_write_that_finds_no_room_changes_nothing() {
    let (machine, before) = large();
    machine.scratch.write("large/skills/s/zz.bin", vec![0xff; 2 << 20]);
    let mut limited = machine.command("sh", &machine.project);
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 2000; exec \"$0\" add ../large",
        env!("CARGO_BIN_EXE_packbox"),
    ]);
    Run::of(&mut limited).fails().says("nothing was changed").says("zz.bin");
    assert_eq!(machine.project.contents(), before);
    assert_eq!(machine.project.list(".packbox/state/runs"), ["1"]);
}

#[test]
fn a_read_only_folder_rolls_the_whole_run_back() {
    const NOBODY: u32 = 65534;
    let (machine, _) = large();
    machine.project.write("CLAUDE.md", "Mine\n");
    machine.project.folder(".claude/skills/s/9").set_mode(".", 0o555);
    let before = machine.project.contents();
    let mut add = machine.packbox(&machine.project, "add ../large");
    // Modes do not bind root, so root runs a copy of the binary as another user.
    if machine.scratch.path.metadata().unwrap().uid() == 0 {
        machine.home.remove(".cache");
        let copy = machine.scratch.path.join("packbox");
        Run::of(
            machine.command("cp", &machine.scratch).arg(env!("CARGO_BIN_EXE_packbox")).arg(&copy),
        )
        .succeeds();
        Run::of(machine.command("chown", &machine.scratch).args(["-R", &NOBODY.to_string(), "."]))
            .succeeds();
        add = machine.command(copy.to_str().unwrap(), &machine.project);
        add.args(["add", "../large"]).uid(NOBODY).gid(NOBODY);
    }
    Run::of(&mut add).fails().says("nothing was changed: cannot write .claude/skills/s/9/");
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn runs_at_the_same_time_take_turns() {
    let machine = Machine::with_targets("codex");
    let names = ["a", "b", "c", "d"];
    let runs = names.map(|name| {
        machine.pack(name, &[(&format!("rules/{name}.md"), &format!("Rule {name}\n"))]);
        machine
            .packbox(&machine.project, &format!("add ../{name}"))
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    });
    assert_eq!(runs.map(|mut run| run.wait().unwrap().code()), [Some(0); 4]);
    let agents = machine.project.read("AGENTS.md");
    assert_eq!(names.map(|name| agents.matches(&format!("Rule {name}")).count()), [1; 4]);
    machine.run("sync --check").succeeds();
}

#[test]
fn a_lock_with_merge_conflicts_is_rebuilt_from_both_sides() {
    let machine = Machine::with_targets("claude-code");
    let project = &machine.project;
    machine.commit(project);
    for name in ["left", "right"] {
        machine.git(project, &format!("checkout --quiet -b {name} main"));
        project.write(&format!(".packbox/rules/{name}.md"), "Rule\n");
        machine.run("sync").succeeds();
        machine.commit(project);
    }
    Run::of(machine.command("git", project).args(["merge", "left"])).fails().says("CONFLICT");
    project.remove(".packbox/state");
    machine.run("sync").fails().says("git left a merge conflict here").says("--rebuild-lock");
    machine.run("sync --rebuild-lock").succeeds();
    machine.run("sync --check").succeeds();
    machine.run("reset").succeeds();
    assert!(!project.has(".claude"));
}
