//! Registered packs: `pack add|list|update|remove`, and choosing from them.

use serde_json::json;

use crate::support::{Folder, Machine, Terminal};

const DOWN: &str = "\x1b[B";

/// Registers `acme/NAME`, which has a rule and a command of its name.
fn register(machine: &Machine, name: &str) -> Folder {
    let files = [format!("rules/{name}.md"), format!("commands/run-{name}.md")];
    let remote =
        machine.remote(&format!("acme/{name}"), &[(&files[0], "First.\n"), (&files[1], "Run.\n")]);
    machine.run(&format!("pack add acme/{name}")).succeeds();
    remote
}

fn advance(machine: &Machine, remote: &Folder, name: &str) -> String {
    remote.write(&format!("rules/{name}.md"), "Second.\n");
    machine.commit(remote)
}

fn installed(machine: &Machine, project: &Folder) -> Vec<String> {
    let status = machine.run_in(project, "status --json").succeeds().json();
    let packs = status["packs"].as_array().unwrap().iter();
    packs.map(|pack| pack["name"].as_str().unwrap().to_owned()).collect()
}

fn other_project(machine: &Machine, pack: &str) -> Folder {
    let other = machine.scratch.folder("other");
    machine.run_in(&other, &format!("add {pack} --target claude-code")).succeeds();
    other
}

#[test]
fn registering_changes_no_project_and_a_preview_registers_nothing() {
    let machine = Machine::new();
    machine.starter();
    machine.run("pack add -p ../starter").succeeds().says("release-notes").says("has to approve");
    assert_eq!(machine.run("pack list --json").json(), json!([]));

    let remote = machine.remote("acme/web", &[("rules/web.md", "First.\n")]);
    machine.git(&remote, "tag v1");
    let tagged = machine.git(&remote, "rev-parse v1");
    advance(&machine, &remote, "web");
    machine.run("pack add acme/web -r v1").succeeds();
    machine.run("pack add ../starter").succeeds();
    assert!(machine.project.stamps().is_empty());

    machine.run("sync -p web --target claude-code --offline").succeeds();
    machine.scratch.remove("starter");
    let listed = machine.run("pack list --json").succeeds().json();
    assert_eq!(
        listed[1],
        json!({
            "identifier": "web", "source": "acme/web", "ref": "v1", "path": null,
            "commitSHA": tagged.trim(), "isLocal": false, "status": "ok",
            "scopes": [machine.project.path],
        })
    );
    assert_eq!((&listed[0]["isLocal"], &listed[0]["status"]), (&json!(true), &json!("missing")));
}

#[test]
fn a_name_is_not_given_to_another_source_unasked() {
    let machine = Machine::new();
    register(&machine, "web");
    machine.remote("rival/web", &[("rules/a.md", "Other.\n")]);
    machine.run("pack add rival/web").fails().says("registered already, from acme/web");
    machine.run("pack add https://github.com/acme/web").succeeds();
    machine.run("pack add rival/web --yes").succeeds();
    machine.run("pack list").says("rival/web").never_says("acme");
}

#[test]
fn a_newer_or_damaged_registry_is_left_alone() {
    let machine = Machine::new();
    machine.starter();
    let file = ".local/share/packbox/registry.json";
    for (text, cause) in [(r#"{"version": 2}"#, "upgrade Packbox"), ("{", "registry.json: EOF")] {
        machine.home.write(file, text);
        machine.run("pack add ../starter").fails().says(cause);
        assert_eq!(machine.home.read(file), text);
    }
}

#[test]
fn a_project_starts_at_the_registered_commit_and_keeps_its_pin() {
    let machine = Machine::with_targets("claude-code");
    let remote = register(&machine, "web");
    advance(&machine, &remote, "web");
    machine.run("add web").succeeds();
    assert!(machine.project.read("packbox.yaml").contains("source: acme/web"));
    let rule = |project: &Folder| project.read(".claude/rules/web.md");
    assert!(rule(&machine.project).contains("First."));

    machine.run("pack update web").succeeds().says(" -> ");
    machine.run("sync --pack web").succeeds().says("Up to date.");
    assert!(rule(&other_project(&machine, "web")).contains("Second."));
    machine.run("sync --lock").succeeds().says("Up to date.");
    machine.run("sync --update").succeeds();
    assert!(rule(&machine.project).contains("Second."));
}

#[test]
fn a_bundle_starts_at_the_registered_commit_unless_a_ref_or_path_is_given() {
    let machine = Machine::new();
    let remote = register(&machine, "web");
    remote.write("inner/rules/web.md", "Inner.\n");
    advance(&machine, &remote, "web");
    for (options, text) in [("", "First."), ("--ref main", "Second."), ("--path inner", "Inner.")] {
        machine
            .run(&format!("bundle web --format gemini-extension --out out {options}"))
            .succeeds();
        assert!(machine.project.read("out/GEMINI.md").contains(text), "{options}");
    }
}

#[test]
fn a_pack_that_no_longer_loads_keeps_its_commit_and_the_others_move() {
    let machine = Machine::new();
    let (api, web) = (register(&machine, "api"), register(&machine, "web"));
    let before = machine.run("pack list --json").json();
    api.write("techpack.yaml", "schemaVersion: 9\n");
    machine.commit(&api);
    let newest = advance(&machine, &web, "web");
    machine.run("pack update --trust-all").fails().says("pack api");
    let after = machine.run("pack list --json").json();
    assert_eq!((&after[0], &after[1]["commitSHA"]), (&before[0], &json!(newest)));
}

#[test]
fn packs_are_chosen_by_name_and_pruned_only_with_consent() {
    let machine = Machine::with_targets("claude-code");
    machine.run("sync --all").fails().says("packbox pack add");
    _ = ["api", "docs", "web"].map(|name| register(&machine, name));
    machine.run("sync -p webs").fails().says("did you mean `web`?");
    machine.run("sync --prune").exits_with(2);

    machine.run("-p web -p api").succeeds();
    assert_eq!(installed(&machine, &machine.project), ["web", "api"]);
    machine.run("sync -a").succeeds();
    let with_all = machine.project.contents();
    machine.run("sync -p docs --prune").fails().says("would remove web, api").says("--yes");
    machine.run("sync -p docs --prune --dry-run").succeeds().says("delete .claude/rules/web.md");
    assert_eq!(machine.project.contents(), with_all);

    machine.run("sync -p docs --prune -y").succeeds();
    assert_eq!(installed(&machine, &machine.project), ["docs"]);
    machine.run("undo").succeeds();
    assert_eq!(machine.project.contents(), with_all);
}

#[test]
fn removing_a_registered_pack_cleans_every_scope() {
    let machine = Machine::with_targets("claude-code");
    _ = ["api", "web"].map(|name| register(&machine, name));
    machine.run("sync -p api").succeeds();
    let before = machine.project.tool_files();
    machine.run("add web --local").succeeds();
    machine.run("sync -g -p web --target claude-code").succeeds();
    let other = other_project(&machine, "https://github.com/acme/web.git");

    machine.run("pack remove web").fails().says("from 3 places").says("--force");
    machine.run("pack remove web --dry-run").succeeds();
    assert!(other.has(".claude/rules/web.md"));
    machine.run("pack remove web -f").succeeds();
    assert_eq!(machine.project.tool_files(), before);
    assert!(other.tool_files().is_empty() && !machine.home.has(".claude"));
    machine.run("pack list").says("api").never_says("web");
    machine.run_in(&other, "undo").succeeds();
    assert!(other.has(".claude/rules/web.md"));
}

#[test]
fn a_pack_stays_registered_until_every_project_is_clean() {
    let machine = Machine::with_targets("claude-code");
    register(&machine, "web");
    machine.run("add web").succeeds();
    let other = other_project(&machine, "web");
    other.edit("packbox.yaml", "claude-code", "no-such-tool");
    machine.run("pack remove web --yes").fails().says("stays registered");
    assert!(!machine.project.has(".claude"));

    machine.scratch.remove("other");
    machine.run("pack remove web").succeeds().says("Unregistered web.");
}

#[test]
fn every_project_can_be_updated_and_cleaned_up_at_once() {
    let machine = Machine::with_targets("claude-code");
    let (api, web) = (register(&machine, "api"), register(&machine, "web"));
    machine.run("sync --all").succeeds();
    let other = other_project(&machine, "web");
    advance(&machine, &api, "api");
    advance(&machine, &web, "web");
    let is_new = |project: &Folder, name: &str| {
        project.read(&format!(".claude/rules/{name}.md")).contains("Second.")
    };

    machine.run("update -a wbe").fails().says("no project has");
    machine.run_in(&machine.home, "update --all-projects api").succeeds();
    assert!(is_new(&machine.project, "api") && !is_new(&other, "web"));
    machine.run("update ../other --project").succeeds();
    assert!(is_new(&other, "web") && !is_new(&machine.project, "web"));
    web.write("mcp.json", r#"{"mcpServers": {"docs": {"command": "serve"}}}"#);
    machine.commit(&web);
    machine.run("update -a").fails().says("needs your approval");
    machine.run("update -a --trust-all").succeeds();
    assert!(other.has(".mcp.json") && machine.project.has(".mcp.json"));

    machine.run("cleanup -a --keep 0").fails();
    machine.run("cleanup -a -f --keep 0").succeeds();
    machine.run("undo").fails();
    machine.run_in(&other, "undo").fails();
}

#[test]
fn the_picker_comes_unasked_only_where_there_are_no_packs() {
    let machine = Machine::new();
    machine.project.write("CLAUDE.md", "Ours.\n");
    _ = ["api", "web"].map(|name| register(&machine, name));
    machine.run("sync").fails().says("there is no packbox.yaml");
    machine.run("sync --pick").fails().says("--pack");

    let question = "Which packs do you want here?";
    Terminal::run(&machine, "").sees(question).types("\x03").exits_with(1);
    assert!(!machine.project.has("packbox.yaml"));
    Terminal::run(&machine, "").sees(question).types(&format!("{DOWN} \r")).exits_with(0);
    assert_eq!(installed(&machine, &machine.project), ["web"]);

    Terminal::run(&machine, "sync").sees("Up to date.").exits_with(0);
    let swap = format!(" {DOWN} \r");
    Terminal::run(&machine, "sync --pick").sees(question).types(&swap).exits_with(0);
    assert_eq!(installed(&machine, &machine.project), ["api"]);
}

#[test]
fn customizing_writes_what_is_left_out() {
    let machine = Machine::with_targets("claude-code");
    let techpack = "schemaVersion: 1\nidentifier: kit\ndisplayName: Kit\ndescription: Tools\n\
        prompts: [{ key: TEAM, type: input, label: Which team }]\n\
        components:\n\
        - { id: base, description: B, isRequired: true, command: { source: a.md, destination: base.md } }\n\
        - { id: ship, description: Ships it, command: { source: a.md, destination: deploy.md } }\n\
        - { id: test, description: Tests it, command: { source: a.md, destination: test.md } }\n";
    machine.pack("kit", &[("techpack.yaml", techpack), ("a.md", "Do it.\n")]);
    machine.run("pack add ../kit").succeeds();
    machine.run("sync -p kit --customize").fails().says("`exclude`");

    let mut terminal = Terminal::run(&machine, "sync -p kit -c");
    terminal.sees("ship  Ships it").types(" \r").sees("Which team").types("web\r").exits_with(0);
    assert_eq!(machine.project.list(".claude/commands"), ["base.md", "test.md"]);
    Terminal::run(&machine, "sync --customize").sees("ship  Ships it").types(" \r").exits_with(0);
    assert_eq!(machine.project.list(".claude/commands"), ["base.md", "deploy.md", "test.md"]);
    assert!(!machine.project.read("packbox.yaml").contains("exclude"));
}

#[test]
fn every_new_pack_asks_its_questions() {
    let machine = Machine::with_targets("claude-code");
    for name in ["api", "web"] {
        let techpack = format!(
            "schemaVersion: 1\nidentifier: {name}\ndisplayName: N\ndescription: D\n\
             prompts: [{{ key: {name}, type: input, label: Owner of {name}, default: nobody }}]\n\
             templates: [{{ sectionIdentifier: {name}, contentFile: a.md }}]\n"
        );
        machine
            .pack(name, &[("techpack.yaml", &techpack), ("a.md", &format!("Ask __{name}__.\n"))]);
        machine.run(&format!("pack add ../{name}")).succeeds();
    }
    machine.run("pack validate web").succeeds().says("1 item");
    let mut terminal = Terminal::run(&machine, "sync --all");
    terminal.sees("Owner of api").types("Ada\r").sees("Owner of web").types("Bo\r").exits_with(0);
    assert!(machine.project.read(".claude/rules/web.md").contains("Ask Bo."));
}
