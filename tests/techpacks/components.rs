use serde_json::json;

use super::{bare_machine, techpack};
use crate::support::{Machine, Run};

const EVERYTHING: &str = r#"
minMCSVersion: "2999.1.1"
prompts: [{ key: ROLE, type: input, default: 'a "lead": yes' }, { key: N, type: input, default: 3 }]
components:
  - { id: guide, description: How we work, skill: { source: skills/g, destination: guide } }
  - { id: go, description: Start work, command: { source: go.md, destination: flow/go.md } }
  - { id: critic, description: Finds faults, agent: { source: critic.md, destination: critic.md } }
  - id: greet
    description: Greets
    hookEvent: SessionStart
    hookAsync: true
    hookTimeout: 9
    hook: { source: greet.sh, destination: "say it's.sh" }
  - id: greet-again
    description: Greets
    type: hookFile
    hookEvent: PreToolUse
    hookMatcher: Bash
    installAction: { type: copyPackFile, source: greet.sh, destination: "say it's.sh", fileType: hook }
  - { id: db, description: Data, mcp: { command: serve, args: [--port, 8080, __N__], env: { API_KEY: none } } }
  - id: web
    description: Docs
    installAction: { type: mcpServer, name: docs, transport: http, url: "https://example.com/__N__" }
  - { id: settings, description: Settings, settingsFile: settings.json }
  - { id: ignore, description: Ignores, gitignore: [.cache, .claude] }
  - { id: notes, description: Notes, installAction: { type: copyPackFile, source: notes, destination: notes } }
  - { id: hud, description: A plugin, plugin: hud@acme/tools }
  - { id: own, description: A plugin of ours, plugin: own@pack, pluginSource: own }
templates: [{ sectionIdentifier: rules, contentFile: rules.md }]
"#;

const FILES: [(&str, &str); 10] = [
    ("skills/g/SKILL.md", "Work as __ROLE__.\n"),
    ("skills/g/a.php", "<?php __DIR__; // __N__\n"),
    ("go.md", "---\ndescription: Go as __ROLE__\n---\nGo\n"),
    ("critic.md", "Find faults.\n"),
    ("greet.sh", "cd \"${0%/*}/../../..\" && echo \"__N__ in ${PWD##*/}\"\n"),
    ("settings.json", r#"{"a": {"b": {"n": __N__, "role": "__ROLE__"}}, "list": [2]}"#),
    ("notes/.hidden", "__N__\n"),
    ("own/.claude-plugin/plugin.json", r#"{"name": "own"}"#),
    ("own/commands/inner.md", "Inner\n"),
    ("rules.md", "<!-- EDIT: say more -->\r\nIn __REPO_NAME__, be __ROLE__.\r\n"),
];

#[test]
fn every_component_is_installed_and_removed() {
    let machine = bare_machine();
    techpack(&machine, "all", EVERYTHING, &FILES);
    machine.git(&machine.project, "remote add origin git@example.com:acme/shop.git");
    machine.project.write(".claude/settings.json", r#"{"a": {"b": {"mine": 1}}, "list": [1]}"#);
    let before = machine.project.tool_files();
    machine.run("add ../all --yes").succeeds().says("`.claude` is not ignored");

    let project = &machine.project;
    for (path, text) in [
        (".claude/skills/guide/SKILL.md", "How we work"),
        (".claude/skills/guide/SKILL.md", "Work as a \"lead\": yes."),
        (".claude/skills/guide/a.php", "__DIR__; // 3"),
        (".claude/commands/flow/go.md", r#""Go as a \"lead\": yes""#),
        (".claude/commands/inner.md", "Inner"),
        (".claude/agents/critic.md", "Finds faults"),
        (".claude/rules/all-rules.md", "In shop, be a"),
        (".claude/notes/.hidden", "3"),
        (".gitignore", "\n.cache\n#"),
    ] {
        assert!(project.read(path).contains(text), "{path}: {}", project.read(path));
    }
    assert!(!project.read(".claude/rules/all-rules.md").contains("EDIT"));
    let (settings, servers) = (project.json(".claude/settings.json"), project.json(".mcp.json"));
    assert_eq!(settings["a"]["b"], json!({ "mine": 1, "n": 3, "role": "a \"lead\": yes" }));
    assert_eq!(settings["list"], json!([1, 2]));
    assert_eq!(settings["enabledPlugins"], json!({ "hud@tools": true }));
    assert_eq!(settings["extraKnownMarketplaces"]["tools"]["source"]["repo"], "acme/tools");
    assert_eq!(servers["mcpServers"]["db"]["args"], json!(["--port", "8080", "3"]));
    assert_eq!(servers["mcpServers"]["db"]["env"]["API_KEY"], "none");
    assert_eq!(servers["mcpServers"]["docs"]["url"], "https://example.com/3");

    assert_eq!(settings["hooks"]["PreToolUse"][0]["matcher"], "Bash");
    let hook = &settings["hooks"]["SessionStart"][0]["hooks"][0];
    assert_eq!((&hook["async"], &hook["timeout"]), (&json!(true), &json!(9)));
    let mut shell = machine.command("sh", &machine.home);
    shell.args(["-c", hook["command"].as_str().unwrap()]).env("CLAUDE_PROJECT_DIR", &project.path);
    Run::of(&mut shell).succeeds().says("3 in project");

    machine.run("sync --check").succeeds();
    project.remove(".packbox/state");
    machine.run("remove all").succeeds();
    assert_eq!(project.tool_files(), before);
}

#[test]
fn a_clone_under_another_name_has_nothing_to_change() {
    let machine = bare_machine();
    let body = "templates: [{ sectionIdentifier: a, contentFile: a.md }]";
    techpack(&machine, "names", body, &[("a.md", "__PROJECT_DIR_NAME__ __REPO_NAME__\n")]);
    machine.run("add ../names").succeeds();
    assert!(machine.project.read(".claude/rules/names-a.md").contains("project project"));
    machine.run_in(&machine.teammate(""), "sync --check").succeeds();
}

#[test]
fn the_interpreter_goes_by_the_ending_unless_one_is_written() {
    let machine = bare_machine();
    let hook = |id: &str, more: &str| {
        format!("  - {{ id: {id}, hookEvent: Stop, hook: {{ source: h.py, destination: {more} }}\n")
    };
    let hooks = [
        hook("a", "a.MJS }"),
        hook("b", "b }"),
        hook("c", "c.ts }, hookInterpreter: node --strip-types"),
        hook("d", "d.sh }, hookInterpreter: 'x; rm y'"),
    ];
    techpack(&machine, "hooks", &format!("components:\n{}", hooks.concat()), &[("h.py", "")]);
    machine.run("add ../hooks --yes").succeeds().says("`hookInterpreter` of `d` must be");
    let groups = machine.project.json(".claude/settings.json")["hooks"]["Stop"].clone();
    let lines =
        groups.as_array().unwrap().iter().map(|it| it["hooks"][0]["command"].as_str().unwrap());
    let programs: Vec<_> = lines.map(|line| line.split(" \"").next().unwrap()).collect();
    assert_eq!(programs, ["node", "python3", "node --strip-types", "bash"]);
    assert_eq!(machine.project.mode(".claude/hooks/hooks/b") & 0o100, 0o100);
}

fn commands(machine: &Machine, relations: [&str; 3]) {
    let component = |(id, more)| {
        format!("  - {{ id: {id}, command: {{ source: c.md, destination: {id}.md }}, {more} }}\n")
    };
    let components: String = ["a", "b", "c"].into_iter().zip(relations).map(component).collect();
    let template = "templates: [{ sectionIdentifier: t, contentFile: c.md, dependencies: [c] }]";
    techpack(machine, "deps", &format!("components:\n{components}{template}"), &[("c.md", "C\n")]);
}

#[test]
fn dependencies_and_required_components_come_along() {
    let machine = bare_machine();
    commands(&machine, ["dependencies: [deps.b, other.x]", "", ""]);
    machine.run("add ../deps --only a").succeeds().says("needs `other.x`, which is not installed");
    assert_eq!(machine.project.list(".claude/commands"), ["a.md", "b.md"]);
    machine.run("remove deps").succeeds();

    commands(&machine, ["isRequired: true, dependencies: b", "", ""]);
    let run = machine.run("add ../deps --exclude a --exclude b --exclude c");
    run.succeeds().says("since the pack requires it").says("since `a` needs it");
    assert_eq!(machine.project.list(".claude"), ["commands"]);
    assert_eq!(machine.project.list(".claude/commands"), ["a.md", "b.md"]);
}

#[test]
fn a_cycle_is_named() {
    let machine = bare_machine();
    commands(&machine, ["dependencies: [b]", "dependencies: [c]", "dependencies: [b]"]);
    machine.run("add ../deps").fails().says("in a cycle: b -> c -> b");
}

#[test]
fn two_packs_may_claim_one_destination() {
    let machine = bare_machine();
    let body = "components:\n  - { id: r, command: { source: r.md, destination: review.md } }\n  \
        - { id: g, installAction: { type: copyPackFile, source: r.md, destination: g.md } }";
    for name in ["one", "two"] {
        techpack(&machine, name, body, &[("r.md", name)]);
        machine.run(&format!("add ../{name} --yes")).succeeds();
    }
    assert_eq!(machine.project.list(".claude/commands"), ["review.md", "two-review.md"]);
    assert_eq!(
        ["g.md", "two/g.md"].map(|it| machine.project.read(&format!(".claude/{it}"))),
        ["one", "two"]
    );
    machine.run("remove one two").succeeds();
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn a_copy_stays_inside_the_pack_and_the_claude_folder() {
    let machine = bare_machine();
    let body = "components:\n  - { id: a, hook: { source: a, destination: ../../../a } }\n  \
        - { id: b, skill: { source: ../secret, destination: b } }\n  \
        - { id: c, command: { source: c.md, destination: c.md } }";
    machine.scratch.write("secret/SKILL.md", "Secret\n");
    techpack(&machine, "far", body, &[("a", "")]).link("c.md", "../secret/SKILL.md");
    let run = machine.run("add ../far --yes");
    run.succeeds().says("`a` is left out").says("`b` is left out").says("`c` is left out");
    assert_eq!(machine.project.tool_files(), [].into());
}

#[test]
fn each_scope_has_its_own_ignore_file_and_hook_path() {
    let machine = bare_machine();
    let body = "components:\n  - { id: i, gitignore: .cache }\n  \
        - { id: h, hookEvent: Stop, hook: { source: h, destination: h.sh } }";
    let pack = techpack(&machine, "scoped", body, &[("h", "")]);
    machine.commit(&machine.project);
    machine.run("add ../scoped --local --yes").succeeds();
    machine.project.write("src/.cache", "");
    assert_eq!(machine.git(&machine.project, "status --porcelain"), "");

    machine.run(&format!("add {} -g --yes --target claude-code", pack.path.display())).succeeds();
    assert!(machine.home.read(".config/git/ignore").contains("\n.cache\n"));
    assert!(
        machine.home.read(".claude/settings.json").contains(r#"$HOME\"/.claude/hooks/scoped/h.sh"#)
    );
}

#[test]
fn scopes_keep_a_pack_out_but_do_not_lock_it_in() {
    let machine = bare_machine();
    let pack =
        techpack(&machine, "p", "scopes: [global]\ncomponents: [{ id: i, gitignore: a }]", &[]);
    machine.run("add ../p").fails().says("not meant for the project scope").says("with `--global`");
    pack.edit("techpack.yaml", "global", "project");
    machine.run("add ../p").succeeds();
    pack.edit("techpack.yaml", "project", "global");
    machine.run("sync").succeeds().says("not meant for the project scope");
}

#[test]
fn an_unknown_key_warns_and_a_fault_names_its_line() {
    let machine = bare_machine();
    let pack = techpack(
        &machine,
        "p",
        "version: 2\ncomponents:\n  - { id: i, gitignore: a, colour: 1 }",
        &[],
    );
    machine.run("add ../p").succeeds().says("`version` is unknown").says("`components.0.colour`");
    pack.edit("techpack.yaml", "colour: 1", "type: skil");
    machine.run("sync").fails().says("p/techpack.yaml:7:").says("unknown variant `skil`");
    pack.edit("techpack.yaml", "gitignore: a, type: skil", "brew: --force");
    machine.run("sync").fails().says("component `i`: `--force` is not the name of a formula");
}
