//! Git sources, pins and the store.

use crate::support::{ALL_TARGETS, Machine, Run};

const RULE: &str = ".claude/rules/a.md";

#[test]
fn a_branch_stays_pinned_until_update() {
    let machine = Machine::with_targets("claude-code");
    let remote = machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.run("add acme/packs --ref main").succeeds().says("Fetching acme/packs");
    remote.write("rules/a.md", "Two\n");
    let commit = machine.commit(&remote);
    machine.run("sync --offline").succeeds();
    assert_eq!(machine.project.read(RULE), "One\n");
    machine.run("update packs").succeeds().says(&format!("-> {}", &commit[..12]));
    assert_eq!(machine.project.read(RULE), "Two\n");
    assert!(machine.project.read("packbox.lock").contains(&commit));
}

#[test]
fn two_projects_pin_different_commits_of_one_source() {
    let machine = Machine::new();
    let remote = machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.git(&remote, "tag --annotate --message first 1.10");
    remote.write("rules/a.md", "Two\n");
    let second = machine.commit(&remote);
    remote.write("rules/a.md", "Three\n");
    machine.commit(&remote);
    let cases =
        [("1.10", "One\n"), (&second, "Two\n"), (&second[..8], "Two\n"), ("main", "Three\n")];
    for (reference, _) in cases {
        let line =
            format!("add file://{} --ref {reference} --target claude-code", remote.path.display());
        machine.run_in(&machine.scratch.folder(reference), &line).succeeds();
    }
    machine.scratch.remove("remotes");
    for (reference, text) in cases {
        let project = machine.scratch.folder(reference);
        project.remove(".claude");
        machine.run_in(&project, "sync --frozen").succeeds();
        assert_eq!(project.read(RULE), text);
    }
}

#[test]
fn a_fresh_clone_reaches_the_same_bytes_whether_or_not_output_is_committed() {
    for ignored in
        ["", ".claude\n.codex\n.cursor*\n.agents\n.mcp.json\nAGENTS.md\n.packbox/files\n"]
    {
        let machine = Machine::with_targets(ALL_TARGETS);
        let remote = machine.remote("acme/packs", &[]);
        std::fs::rename(machine.starter().path, remote.path.join("starter")).unwrap();
        machine.commit(&remote);
        machine.project.write(".gitignore", ignored);
        machine.project.folder(".claude");
        machine.run("add acme/packs --path starter --yes").succeeds();
        remote.write("starter/rules/later.md", "Later\n");
        machine.commit(&remote);

        let clone = machine.teammate("");
        machine.run_in(&clone, "sync --frozen").succeeds();
        assert_eq!(clone.contents(), machine.project.contents());
        machine.run_in(&clone, "sync").succeeds();
        assert_eq!(machine.git(&clone, "status --porcelain"), "");
    }
}

#[test]
fn a_clone_with_autocrlf_has_no_drift() {
    let machine = Machine::with_targets(ALL_TARGETS);
    std::fs::rename(machine.starter().path, machine.project.path.join("pack")).unwrap();
    machine.run("add pack --yes").succeeds();
    let clone = machine.teammate("--config core.autocrlf=true");
    assert!(
        clone.read("packbox.lock").contains("\r\n")
            && clone.read("pack/rules/tests.md").contains("\r\n")
    );
    machine.run_in(&clone, "sync --check --frozen").succeeds();
    machine.run_in(&clone, "remove pack").succeeds();
    assert_eq!(clone.list("."), [".git", ".packbox", "pack", "packbox.lock", "packbox.yaml"]);
}

#[test]
fn frozen_refuses_whatever_would_change_the_lock() {
    let machine = Machine::with_targets("claude-code");
    machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.project.write(".packbox/rules/own.md", "Own\n");
    machine.run("sync --frozen").fails().says("the lock is out of date for .claude/rules/own.md");
    machine.project.write("packbox.yaml", "packs: [acme/packs]\n");
    machine.run("sync --frozen").fails().says("it is not in the lock");
    machine.project.remove("packbox.lock");
    machine.run("sync --frozen").fails().says("needs packbox.lock");
    assert!(!machine.project.has(".claude"));
}

#[test]
fn an_unreachable_source_removes_nothing_and_can_itself_be_removed() {
    let machine = Machine::with_targets("claude-code");
    machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.run("add acme/packs").succeeds();
    machine.scratch.remove("remotes/acme");
    let stamps = machine.project.stamps();
    machine.run("update").fails().says("pack acme/packs: git says");
    machine.home.remove(".local/share/packbox/store-v1");
    machine.run("sync").fails();
    assert_eq!(machine.project.stamps(), stamps);
    machine.run("remove packs").succeeds();
    assert!(!machine.project.has(".claude"));
}

#[test]
fn only_and_exclude_take_names_kinds_paths_and_globs() {
    let files = [
        ("rules/a.md", "A"),
        ("rules/web/b.md", "B"),
        ("commands/go.md", "Go"),
        ("skills/s/SKILL.md", "S"),
    ];
    for (flags, expected) in [
        ("--only a --only s", "rules/a.md skills/s/SKILL.md"),
        ("--only rules --exclude a", "rules/web-b.md"),
        ("--exclude rules/web --exclude skills", "commands/go.md rules/a.md"),
        ("--only 'web-*' --only commands/go.md", "commands/go.md rules/web-b.md"),
    ] {
        let machine = Machine::with_targets("claude-code");
        machine.pack("team", &files);
        machine.run(&format!("add ../team {flags}")).succeeds();
        let paths = machine
            .project
            .folder(".claude")
            .contents()
            .into_keys()
            .filter(|path| path.ends_with(".md"));
        assert_eq!(paths.collect::<Vec<_>>().join(" "), expected, "{flags}");
    }
}

#[test]
fn bytes_and_modes_are_intact_and_links_inside_the_pack_are_followed() {
    let image = b"\x89PNG\r\n\0\xff\r\n";
    for source in ["acme/packs", "../remotes/acme/packs.git"] {
        let machine = Machine::with_targets("claude-code");
        let files = [
            ("shared/s/SKILL.md", "S\n"),
            ("shared/s/run", "#!/bin/sh\n"),
            ("shared/s/dos.txt", "a\r\n"),
        ];
        let remote = machine.remote("acme/packs", &files);
        remote.write("shared/s/image.png", image);
        remote.link("skills/s", "../shared/s");
        remote.link("shared/s/alias.txt", "dos.txt");
        remote.link("shared/s/out.txt", machine.home.path.join(".gitconfig"));
        remote.link("shared/s/up.txt", "../../../../../home/.gitconfig");
        remote.link("shared/s/again", "..");
        machine.commit(&remote);
        let run = machine.run(&format!("add {source} --yes"));
        run.succeeds()
            .says("skills/s/out.txt: left out, as it is a link that leads out of the pack");
        let skill = machine.project.folder(".claude/skills/s");
        assert_eq!(
            skill.list("."),
            ["SKILL.md", "alias.txt", "dos.txt", "image.png", "run"],
            "{source}"
        );
        assert_eq!(
            (skill.bytes("image.png"), skill.read("alias.txt")),
            (image.to_vec(), "a\r\n".into())
        );
        assert_eq!((skill.mode("run") & 0o100, skill.mode("dos.txt") & 0o100), (0o100, 0));
    }
}

#[test]
fn a_skill_may_be_the_whole_repository() {
    let machine = Machine::with_targets("claude-code");
    machine.remote(
        "acme/helper",
        &[("SKILL.md", "Help.\n"), ("rules/notes.md", "Its own\n"), (".env", "A=1")],
    );
    machine.run("add ../remotes/acme/helper.git").succeeds();
    assert_eq!(machine.project.list(".claude"), ["skills"]);
    assert_eq!(machine.project.list(".claude/skills/helper"), ["SKILL.md", "rules"]);
}

#[test]
fn a_fetch_from_a_git_hook_leaves_the_users_repository_alone() {
    let machine = Machine::with_targets("claude-code");
    machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    let git = machine.project.folder(".git");
    let before = git.contents();
    let mut add = machine.packbox(&machine.project, "add acme/packs");
    Run::of(add.env("GIT_DIR", &git.path).env("GIT_OBJECT_DIRECTORY", git.path.join("objects")))
        .succeeds();
    assert_eq!(git.contents(), before);
}

#[test]
fn text_that_git_would_take_for_an_option_is_refused() {
    let machine = Machine::with_targets("cursor");
    machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.run("add -- '--upload-pack=touch x'").fails().says("cannot start with `-`");
    machine
        .run("add acme/packs '--ref=--upload-pack=touch x'")
        .fails()
        .says("is no branch, tag or commit");
    machine
        .run("add https://me:hunter2@localhost/a.git")
        .fails()
        .says("credentials")
        .never_says("hunter2");
}

#[test]
fn a_pull_that_drops_a_pack_removes_its_uncommitted_files() {
    let machine = Machine::with_targets("claude-code");
    let before = machine.project.contents();
    machine.remote("acme/packs", &[("rules/a.md", "One\n")]);
    machine.run("add acme/packs").succeeds();
    before.iter().for_each(|(path, text)| machine.project.write(path, text));
    machine.run("sync --frozen").succeeds();
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn one_source_under_two_names_is_updated_for_each_alone() {
    let machine = Machine::with_targets("claude-code");
    let remote = machine.remote("acme/team", &[("rules/a.md", "Old\n"), ("rules/b.md", "Old\n")]);
    machine.run("add acme/team --only a").succeeds();
    machine.run("add acme/team --only b --name other").succeeds();
    remote.write_all(&[("rules/a.md", "New\n"), ("rules/b.md", "New\n")]);
    machine.commit(&remote);
    machine.run("update team").succeeds();
    machine.run("sync --check").succeeds().never_says("warning");
    assert!(machine.project.read(".claude/rules/a.md").contains("New"));
    assert!(machine.project.read(".claude/rules/b.md").contains("Old"));
}

#[test]
fn adding_a_part_of_a_whole_pack_removes_nothing() {
    let machine = Machine::with_targets("claude-code");
    machine.pack("team", &[("rules/a.md", "A\n"), ("rules/b.md", "B\n")]);
    machine.run("add ../team").succeeds();
    machine.run("add ../team --only a").fails().says("all of ../team is installed already");
    assert_eq!(machine.project.list(".claude/rules"), ["a.md", "b.md"]);
}
