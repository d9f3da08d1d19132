//! `import`, on projects laid out the way mcs leaves them.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{Folder, Machine};

const STATE: &str = ".claude/.mcs-project";
const SETTINGS: &str = ".claude/settings.local.json";
const TOKEN: &str = "tok-not-to-be-seen";
const HOOK: &str = "bash \"$CLAUDE_PROJECT_DIR\"/.claude/hooks/kit/start.sh";
const SECTION: &str =
    "<!-- mcs:begin kit.git -->\nBranches start with fix.\n\n<!-- mcs:end kit.git -->";

const TECHPACK: &str = "\
schemaVersion: 1
identifier: kit
displayName: Kit
description: A bit of everything
prompts:
  - { key: PREFIX, type: input, default: feature }
  - { key: API_TOKEN, type: input }
templates:
  - { sectionIdentifier: git, contentFile: git.md }
components:
  - { id: pr, description: d, command: { source: pr.md, destination: pr.md } }
  - { id: extra, description: d, command: { source: pr.md, destination: extra.md } }
  - { id: notes, description: d, skill: { source: notes, destination: notes } }
  - id: start
    description: d
    hookEvent: SessionStart
    hook: { source: start.sh, destination: start.sh }
  - { id: settings, description: d, settingsFile: settings.json }
  - { id: docs, description: d, mcp: { url: 'https://docs.test/mcp' } }
  - id: api
    description: d
    mcp: { command: serve, env: { API_TOKEN: __API_TOKEN__ }, scope: project }
  - { id: loop, description: d, plugin: loop }
";

/// What mcs copies, by its place in `.claude`.
const COPIES: [(&str, &str); 4] = [
    ("commands/pr.md", "Open a PR from fix for ABC.\n"),
    ("skills/notes/SKILL.md", "---\nname: notes\ndescription: Takes notes\n---\nWrite.\n"),
    ("skills/notes/more/tips.md", "Be brief.\n"),
    ("hooks/kit/start.sh", "#!/bin/sh\necho hello\n"),
];

struct Setup {
    machine: Machine,
    remote: Folder,
    commit: String,
}

impl Setup {
    /// mcs knows the pack, whose repository has moved on since.
    fn registered() -> Self {
        let machine = Machine::new();
        let settings = r#"{"env": {"MODE": "a/b"}, "permissions": {"allow": ["Bash(ls)"]}}"#;
        let remote = machine.remote(
            "acme/kit",
            &[
                ("techpack.yaml", TECHPACK),
                ("git.md", "<!-- EDIT: say how -->\nBranches start with __PREFIX__.\n"),
                ("pr.md", "Open a PR from __PREFIX__ for __BOARD__.\n"),
                ("notes/SKILL.md", COPIES[1].1),
                ("notes/more/tips.md", COPIES[2].1),
                ("start.sh", COPIES[3].1),
                ("settings.json", settings),
            ],
        );
        let commit = machine.commit(&remote);
        remote.write("pr.md", "A newer text.\n");
        remote.edit("settings.json", "a/b", "newer");
        machine.commit(&remote);
        machine.home.write(".mcs/registry.yaml", known(&commit));
        machine.home.write(".config/git/ignore", ".DS_Store\n.claude\n*.local.*\n");
        Self { machine, remote, commit }
    }

    fn in_project() -> Self {
        let setup = Self::registered();
        let project = &setup.machine.project;
        install(project, ".claude/", HOOK, [STATE, SETTINGS, "CLAUDE.local.md", ".mcp.json"]);
        setup
    }
}

fn known(commit: &str) -> String {
    format!(
        "packs:\n- identifier: kit\n  sourceURL: https://github.com/acme/kit.git\n  commitSHA: '{commit}'\n"
    )
}

fn hash(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}

/// Writes what a sync of mcs does. Its state names files with `prefix`.
fn install(root: &Folder, prefix: &str, hook: &str, files: [&str; 4]) {
    let [state, settings, instructions, servers] = files;
    COPIES.iter().for_each(|(path, text)| root.write(&format!(".claude/{path}"), text));
    root.write(instructions, SECTION);
    let keys = json!({
        "enabledPlugins": { "loop@claude-plugins-official": true },
        "env": { "MODE": "a/b" },
        "hooks": { "SessionStart": [{ "hooks": [{ "command": hook, "type": "command" }] }] },
        "permissions": { "allow": ["Bash(ls)"] },
    });
    root.write(settings, format!("{keys:#}").replace('/', "\\/"));
    let api =
        json!({ "type": "stdio", "command": "serve", "args": [], "env": { "API_TOKEN": TOKEN } });
    root.write(servers, format!("{:#}", json!({ "mcpServers": { "api": api } })));
    let scope = if prefix.is_empty() { "user" } else { "project" };
    let hashes = COPIES.iter().map(|(path, text)| (format!("{prefix}{path}"), hash(text)));
    let artifacts = json!({
        "files": Value::from_iter(COPIES.iter().map(|(path, _)| format!("{prefix}{path}"))),
        "fileHashes": Value::from_iter(hashes),
        "hookCommands": [hook],
        "settingsKeys": ["env.MODE", "permissions.allow"],
        "settingsHash": hash("env.MODE=\"a\\/b\"\npermissions.allow=[\"Bash(ls)\"]\n"),
        "plugins": ["loop"],
        "mcpServers": [{ "name": "docs", "scope": "local" }, { "name": "api", "scope": scope }],
        "templateSections": ["kit.git"],
    });
    let record = json!({
        "mcsVersion": "2026.4.28",
        "configuredPacks": ["kit"],
        "resolvedValues": { "PREFIX": "fix", "BOARD": "ABC", "API_TOKEN": TOKEN, "REPO_NAME": "project" },
        "excludedComponents": { "kit": ["kit.extra"] },
        "packArtifacts": { "kit": artifacts },
    });
    root.write(state, record.to_string());
}

fn change_json(root: &Folder, path: &str, change: impl FnOnce(&mut Value)) {
    let mut value = root.json(path);
    change(&mut value);
    root.write(path, format!("{value:#}\n"));
}

#[test]
fn an_import_ends_where_a_fresh_install_does_and_can_be_undone() {
    let Setup { machine, commit, .. } = Setup::in_project();
    let (project, before) = (&machine.project, machine.project.contents());
    let outside = [".mcs", ".config/git"].map(|folder| machine.home.folder(folder));
    let stamps = outside.each_ref().map(Folder::stamps);
    let preview = machine.run("import --dry-run --json").succeeds().json();
    machine.run("import").fails().says("needs your approval");
    assert_eq!(project.contents(), before);

    let run = machine.run("import --yes --json");
    run.succeeds().never_says(TOKEN).says("API_TOKEN is a secret");
    run.says("claude mcp remove -s local docs").says("delete the line `.claude` from");
    assert_eq!(run.json()["files"], preview["files"]);
    assert_eq!(outside.each_ref().map(Folder::stamps), stamps);
    assert!(project.contents().values().all(|text| !text.contains(TOKEN)));
    assert!(project.read(".claude/commands/pr.md").contains(COPIES[0].1));
    assert!(project.read("packbox.lock").contains(&commit));
    machine.run("sync --check").succeeds();

    let fresh = machine.scratch.folder("fresh");
    let options = format!(
        "--ref {commit} --set PREFIX=fix --set BOARD=ABC --exclude extra --target claude-code"
    );
    machine.run_in(&fresh, &format!("add acme/kit --yes {options}")).succeeds();
    assert_eq!(project.tool_files(), fresh.tool_files());

    machine.run("undo").succeeds();
    assert_eq!(project.contents(), before);
    machine.run("import --yes").succeeds();
    machine.run("remove kit").succeeds();
    assert_eq!(Vec::from_iter(project.tool_files().keys()), [""; 0]);
}

#[test]
fn what_the_user_added_stays() {
    let Setup { machine, .. } = Setup::in_project();
    let project = &machine.project;
    project.write("CLAUDE.local.md", format!("# Mine\n\n{SECTION}\n\nAlso mine.\n"));
    project.write(".claude/skills/notes/mine.md", "Mine.\n");
    // An older mcs hashed all that it found in a skill's folder.
    change_json(project, STATE, |state| {
        let hashes = &mut state["packArtifacts"]["kit"]["fileHashes"];
        hashes[".claude/skills/notes/mine.md"] = hash("Mine.\n").into();
    });
    let own_hook = json!({ "type": "command", "command": "date" });
    change_json(project, SETTINGS, |settings| {
        settings["permissions"]["allow"] = json!(["Bash(ls)", "Bash(make)"]);
        settings["env"]["MINE"] = "1".into();
        let handlers = settings["hooks"]["SessionStart"][0]["hooks"].as_array_mut().unwrap();
        handlers.push(own_hook.clone());
    });

    machine.run("import --yes").succeeds();
    assert_eq!(project.read("CLAUDE.local.md"), "# Mine\n\nAlso mine.\n");
    assert_eq!(project.read(".claude/skills/notes/mine.md"), "Mine.\n");
    let expected = json!({
        "env": { "MINE": "1" },
        "hooks": { "SessionStart": [{ "hooks": [own_hook] }] },
        "permissions": { "allow": ["Bash(make)"] },
    });
    assert_eq!(project.json(SETTINGS), expected);
}

#[test]
fn what_the_user_changed_stays_and_is_reported() {
    let Setup { machine, .. } = Setup::in_project();
    let project = &machine.project;
    project.write(".claude/commands/pr.md", "My way.\n");
    project.edit("CLAUDE.local.md", "Branches", "My branches");
    project.edit(".mcp.json", "serve", "my-server");
    change_json(project, SETTINGS, |settings| {
        settings["env"]["MODE"] = "mine".into();
        settings["hooks"]["SessionStart"][0]["hooks"][0]["timeout"] = 5.into();
    });

    let run = machine.run("import --yes");
    run.succeeds().says("pr.md was changed after mcs wrote it").says("the section kit.git");
    run.says("`env.MODE` in").says("a SessionStart hook of kit").says("`mcpServers.api`");
    machine.run("sync").succeeds();
    machine.run("diff").says("My way.");
    assert_eq!(project.list(".claude/commands"), ["pr.md"]);
    machine.run("remove kit").succeeds();
    assert_eq!(project.read(".claude/commands/pr.md"), "My way.\n");
    assert!(project.read("CLAUDE.local.md").contains("My branches"));
    assert_eq!(project.json(".mcp.json")["mcpServers"]["api"]["command"], "my-server");
    let settings = project.json(SETTINGS);
    assert_eq!(settings["env"]["MODE"], "mine");
    assert_eq!(settings["hooks"]["SessionStart"][0]["hooks"][0]["timeout"], 5);
}

#[test]
fn the_state_cannot_steer_a_deletion() {
    let Setup { machine, .. } = Setup::in_project();
    let (project, text) = (&machine.project, COPIES[2].1);
    let outside = machine.scratch.path.join("outside.md");
    let victims =
        ["src/tips.md", ".claude/commands/mine.md", "../outside.md", outside.to_str().unwrap()];
    victims.iter().for_each(|path| project.write(path, text));
    project.remove(".claude/skills/notes/more");
    project.link(".claude/skills/notes/more", "../../../src");
    change_json(project, SETTINGS, |settings| settings["model"] = "mine".into());
    change_json(project, STATE, |state| {
        let artifacts = &mut state["packArtifacts"]["kit"];
        victims.iter().for_each(|path| artifacts["fileHashes"][path] = hash(text).into());
        artifacts["files"] = json!(["src", ".claude", ".", ".."]);
        artifacts["settingsKeys"] = json!(["model"]);
        artifacts["settingsHash"] = hash("model=\"mine\"\n").into();
    });

    machine.run("import --yes").says("mine.md stays: mcs lists it for kit");
    victims.iter().for_each(|path| assert_eq!(project.read(path), text));
    assert_eq!(project.json(SETTINGS)["model"], "mine");
}

#[test]
fn an_older_layout_moves_and_hashes_vouch_where_the_pack_has_moved_on() {
    let Setup { machine, remote, .. } = Setup::registered();
    let project = &machine.project;
    let files = [STATE, SETTINGS, "CLAUDE.local.md", ".mcp.json"];
    install(project, ".claude/", "bash .claude/hooks/start.sh", files);
    project.remove(".claude/hooks");
    project.write(".claude/hooks/start.sh", COPIES[3].1);
    project.edit(STATE, "hooks/kit/start.sh", "hooks/start.sh");
    machine.home.write(".mcs/registry.yaml", known(&machine.commit(&remote)));

    machine.run("import --yes").succeeds();
    assert_eq!(project.list(".claude/hooks"), ["kit"]);
    assert!(project.read(".claude/commands/pr.md").contains("A newer text."));
    assert!(!project.has(SETTINGS));
    assert_eq!(project.json(".claude/settings.json")["env"]["MODE"], "newer");
}

#[test]
fn a_file_that_two_packs_wrote_is_no_hand_edit() {
    let Setup { machine, commit, .. } = Setup::in_project();
    let techpack = "schemaVersion: 1\nidentifier: late\ndisplayName: L\ndescription: D\n\
        components: [{ id: pr, description: d, command: { source: pr.md, destination: pr.md } }]";
    let late = machine.pack("late", &[("techpack.yaml", techpack), ("pr.md", "Late.\n")]).path;
    let folder =
        format!("- {{ identifier: late, sourceURL: {}, commitSHA: local }}", late.display());
    machine.home.write(".mcs/registry.yaml", known(&commit) + &folder);
    machine.project.write(".claude/commands/pr.md", "Late.\n");
    change_json(&machine.project, STATE, |state| {
        state["configuredPacks"] = json!(["kit", "late"]);
        state["packArtifacts"]["late"] = json!({ "files": [".claude/commands/pr.md"] });
    });

    machine.run("import --yes").succeeds().never_says("was changed");
    assert_eq!(machine.project.list(".claude/commands"), ["late-pr.md", "pr.md"]);
    machine.run("sync --check").succeeds();
}

#[test]
fn a_lock_counts_unless_an_older_mcs_left_it() {
    let Setup { machine, remote, commit } = Setup::in_project();
    let newest = machine.commit(&remote);
    machine.home.write(".mcs/registry.yaml", known(&newest));
    for (version, pinned) in [("2026.4.28", &commit), ("2026.3.1", &newest)] {
        let lock = format!("lockVersion: 1\nmcsVersion: {version}\n{}", known(&commit));
        machine.project.write("mcs.lock.yaml", lock);
        machine.run("import --dry-run").succeeds().says(&format!("pinned at {pinned:.12}"));
    }
}

#[test]
fn a_clone_with_only_mcs_yaml_is_set_up_from_that() {
    let Setup { machine, .. } = Setup::registered();
    machine.home.remove(".mcs");
    machine.pack("mine", &[("rules/mine.md", "Mine.\n")]);
    let file = format!(
        "schemaVersion: 2\nscope: global\npacks:\n- source: ../mine\n\
         - {{ source: acme/kit, ref: main, scope: project, values: {{ PREFIX: 7, API_TOKEN: {TOKEN} }} }}\n"
    );
    machine.project.write("mcs.yaml", &file);
    machine.run("sync").fails().says("packbox import");

    machine.run("import --yes --target cursor").succeeds().says("packbox import --global");
    let manifest = machine.project.read("packbox.yaml");
    assert!(manifest.contains("ref: main") && !manifest.contains("API_TOKEN"), "{manifest}");
    assert!(machine.project.read(".claude/rules/kit-git.md").contains("start with 7."));
    machine.run("import").succeeds().says("Up to date.");
    machine.run("sync").succeeds().never_says("import");
    machine.run("import --global").succeeds();
    assert_eq!(machine.home.list(".claude/rules"), ["mine.md"]);
    assert_eq!(machine.project.read("mcs.yaml"), file);
}

#[test]
fn the_global_scope_is_adopted_in_place() {
    let Setup { machine, .. } = Setup::registered();
    let (home, settings) = (&machine.home, ".claude/settings.json");
    let files = [".mcs/global-state.json", settings, ".claude/CLAUDE.md", ".claude.json"];
    install(home, "", "bash ~/.claude/hooks/kit/start.sh", files);
    change_json(home, settings, |settings| settings["model"] = "mine".into());
    change_json(home, ".claude.json", |keys| keys["theme"] = "dark".into());
    let before = files.map(|file| home.read(file));
    machine.run("sync --global").fails().says("packbox import --global");

    machine.run("import --global --yes").succeeds();
    machine.run("sync --global --check").succeeds();
    assert_eq!(home.json(settings)["hooks"]["SessionStart"].as_array().unwrap().len(), 1);
    assert!(!home.read(".claude.json").contains(TOKEN));
    machine.run("remove kit --global").succeeds();
    assert_eq!(home.list(".claude"), ["settings.json"]);
    assert_eq!(home.json(settings), json!({ "model": "mine" }));
    assert_eq!(home.json(".claude.json"), json!({ "theme": "dark" }));

    (0..2).for_each(|_| _ = machine.run("undo --global").succeeds());
    assert_eq!(files.map(|file| home.read(file)), before);
}

#[test]
fn a_teammate_who_syncs_first_is_pointed_to_import() {
    let Setup { machine, .. } = Setup::in_project();
    let project = &machine.project;
    machine.run("init").succeeds().says("packbox import");
    machine.run("add acme/kit --set PREFIX=team --yes").succeeds();
    machine.run("sync").succeeds().says("packbox import");
    let manifest = project.read("packbox.yaml");

    machine.run("import --yes").succeeds().says("your choices for BOARD, PREFIX, extra");
    assert_eq!(project.read("packbox.yaml"), manifest);
    assert_eq!(project.list(".claude/commands"), ["extra.md", "pr.md"]);
    assert!(!project.has(SETTINGS) && !project.has("CLAUDE.local.md"));
    machine.run("sync --check").succeeds().never_says("import");
}

#[test]
fn a_personal_import_leaves_nothing_for_git() {
    let Setup { machine, .. } = Setup::in_project();
    machine.home.remove(".config/git");
    machine.run("import --local --yes").succeeds();
    machine.run("sync --local --check").succeeds();
    let files = machine.project.tool_files();
    assert_eq!(files.values().map(|text| text.matches("start.sh").count()).sum::<usize>(), 1);
    assert_eq!(machine.git(&machine.project, "status --porcelain"), "");
}

#[test]
fn bad_input_is_named_and_changes_nothing() {
    Machine::new().run("import").fails().says("nothing to import");
    let secret_in_the_wrong_place = format!("{{\n\"configuredPacks\": \"{TOKEN}\"}}");
    for (path, text, cause) in [
        (STATE, &*secret_in_the_wrong_place, ".mcs-project:2"),
        (SETTINGS, "{\n\n[", "settings.local.json:3"),
        ("mcs.yaml", "schemaVersion: 3", "mcs.yaml has version 3"),
        ("../home/.mcs/registry.yaml", "packs: []", "does not say from where"),
        ("../home/.mcs/registry.yaml", &known("--all"), "is not a commit"),
    ] {
        let Setup { machine, .. } = Setup::in_project();
        machine.project.write(path, text);
        let before = machine.project.stamps();
        machine.run("import --yes").fails().says(cause).never_says(TOKEN);
        assert_eq!(machine.project.stamps(), before);
    }
}
