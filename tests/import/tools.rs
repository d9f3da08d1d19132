//! Projects that people set up by hand.

use serde_json::json;

use crate::support::{Machine, Terminal};

const SETTINGS: &str = r#"{
  // Ours
  "model": "opus",
  "permissions": { "deny": ["Bash(rm *)"] },
  "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "./check.sh" }] }] }
}
"#;

fn by_hand() -> Machine {
    let machine = Machine::new();
    machine.project.write_all(&[
        ("CLAUDE.md", "Be brief.\n"),
        ("AGENTS.md", "Be brief.\r\n"),
        (".cursorrules", "Use tabs.\n"),
        (".cursor/rules/tests.mdc", "---\nglobs: *.test.ts\nalwaysApply: false\n---\nNo mocks.\n"),
        (".claude/rules/testing.md", "---\npaths: ['*.test.ts']\n---\nNo mocks.\n"),
        (".claude/skills/pdf/SKILL.md", "---\nname: pdf # short\ndescription: Reads\n---\nRead.\n"),
        (".claude/skills/pdf/run.sh", "#!/bin/sh\n"),
        (".claude/commands/fix.md", "Fix $ARGUMENTS.\n"),
        (".cursor/commands/fix.md", "Mend it.\n"),
        (".gemini/commands/fix.toml", "description = 'Fixes'\nprompt = 'Fix {{args}}.'\n"),
        (".claude/settings.json", SETTINGS),
        (".mcp.json", r#"{"mcpServers": {"db": {"command": "db", "env": {"KEY": "${KEY}"}}}}"#),
        (
            ".cursor/mcp.json",
            r#"{"mcpServers": {"db": {"command": "db", "env": {"KEY": "${env:KEY}"}}}}"#,
        ),
        (".opencode/plugins/mine.js", "export {}\n"),
    ]);
    machine
}

#[test]
fn it_previews_takes_over_and_is_undone() {
    let machine = by_hand();
    let before = machine.project.contents();
    machine.run("import").fails().says("pass `--yes`");
    machine.run("import --dry-run").succeeds();
    assert_eq!(machine.project.contents(), before);

    machine.transcript();
    machine.run("import --yes").succeeds();
    insta::assert_snapshot!(machine.transcript());
    let own = machine.project.folder(".packbox");
    assert_eq!(own.list("rules"), ["instructions-cursor.md", "instructions.md", "testing.md"]);
    assert_eq!(own.read("skills/pdf/SKILL.md"), before[".claude/skills/pdf/SKILL.md"]);
    assert_eq!(own.mode("skills/pdf/run.sh") & 0o100, 0o100);
    assert!(
        machine.project.read(".claude/settings.json").contains("// Ours\n  \"model\": \"opus\"")
    );
    assert_eq!(machine.project.read(".cursor/commands/fix.md"), "Mend it.\n");
    assert_eq!(machine.project.json(".gemini/settings.json")["mcpServers"]["db"]["command"], "db");
    assert_eq!(machine.project.read("AGENTS.md").matches("Be brief.").count(), 1);
    machine.run("sync --check").succeeds();
    machine.run("import --yes").fails().says("nothing to import");

    machine.run("undo").succeeds();
    assert_eq!(machine.project.contents(), before);
}

#[test]
fn init_offers_it() {
    let machine = by_hand();
    machine.run("init").succeeds().says("`packbox import` takes them over");
    machine.run("undo").succeeds();
    let mut terminal = Terminal::run(&machine, "init");
    terminal.sees("what an import would do").types("y\r");
    terminal.sees("Import all of this?").types("n\r").sees("is set up for").exits_with(0);
    machine.run("undo").succeeds();
    let mut terminal = Terminal::run(&machine, "init");
    terminal.sees("what an import would do").types("y\r");
    terminal.sees("delete .cursorrules").sees("Import all of this?").types("y\r").exits_with(0);
    assert!(machine.project.has(".packbox/commands/fix.md"));
}

#[test]
fn a_later_import_adds_only_what_packbox_did_not_write() {
    let machine = Machine::with_targets("claude-code,codex");
    machine.starter();
    machine.project.write(".packbox/mcp.json", r#"{"own": {"command": "own"}}"#);
    machine.run("add ../starter --yes").succeeds();
    machine.project.write("AGENTS.md", format!("Mine.\n\n{}", machine.project.read("AGENTS.md")));
    machine.project.edit(
        ".mcp.json",
        r#""mcpServers": {"#,
        r#""mcpServers": {"new": {"command": "new"},"#,
    );
    let report = machine.run("import --yes --json").succeeds().json();
    let names = Vec::from_iter(
        report["imported"]["items"].as_array().unwrap().iter().map(|it| &it["name"]),
    );
    assert_eq!(names, ["new", "instructions"]);
    let servers = json!({"own": {"command": "own"}, "new": {"command": "new"}});
    assert_eq!(machine.project.json(".packbox/mcp.json"), servers);
    assert_eq!(machine.project.read("AGENTS.md").matches("Mine.").count(), 1);
    machine.run("sync --check").succeeds();
}

#[test]
fn what_cannot_be_carried_is_listed_and_stays() {
    let machine = Machine::new();
    let servers =
        r#"{"mcpServers": {"db": {"command": "db", "args": ["--api-key", "abc123def"]}}}"#;
    machine.project.write_all(&[
        (".claude/rules/good.md", "Good\n"),
        (".claude/commands/open.md", "---\na: 1\nNo end\n"),
        (".claude/skills/clone/SKILL.md", "Cloned\n"),
        (".claude/skills/clone/.git/HEAD", ""),
        (".mcp.json", servers),
        (".cursor/hooks.json", "{"),
        (".cursor/mcp.json", r#"{"mcpServers": {"blank": {"command": ""}}}"#),
        ("docs/ai.md", "Shared\n"),
    ]);
    machine.project.link("GEMINI.md", "docs/ai.md");
    machine.project.link(".claude/agents", &machine.home.path);
    let before = machine.project.contents();
    let run = machine.run("import --yes");
    run.succeeds()
        .never_says("abc123def")
        .says(".mcp.json: the server `db` seems to hold a secret");
    for path in [
        ".claude/commands/open.md",
        ".claude/skills/clone/SKILL.md",
        ".cursor/hooks.json",
        ".cursor/mcp.json",
        "GEMINI.md",
        ".claude/agents",
    ] {
        run.says(&format!("left in place: {path}: "));
        assert_eq!(machine.project.contents().get(path), before.get(path));
    }
    assert_eq!(machine.project.list(".packbox"), ["rules", "state"]);
}

#[test]
fn links_between_tools_give_one_item() {
    let machine = Machine::new();
    machine.project.write_all(&[
        ("AGENTS.md", "Once.\n"),
        (".agents/skills/a/SKILL.md", "---\ndescription: A\n---\nA\n"),
    ]);
    machine.project.link("CLAUDE.md", "AGENTS.md");
    machine.project.link(".claude/skills/a", "../../.agents/skills/a");
    machine
        .run("import --yes")
        .succeeds()
        .says("Found 1 rule, 1 skill.")
        .never_says("left in place");
    assert_eq!(machine.project.read("CLAUDE.md").matches("Once.").count(), 1);
    assert!(machine.project.read(".claude/skills/a/SKILL.md").ends_with("A\n"));
    machine.run("sync --check").succeeds();
}

#[test]
fn instructions_in_a_folder_become_a_rule_for_it() {
    let machine = Machine::new();
    machine.project.write_all(&[
        ("CLAUDE.md", "See @docs/style.md on @pytest.fixture\n"),
        ("docs/style.md", ""),
        ("api/CLAUDE.md", "API\n"),
        ("ignored/CLAUDE.md", "Ignored\n"),
        ("other/packbox.yaml", "targets: []\n"),
        ("other/CLAUDE.md", "Other\n"),
        (".gitignore", "ignored/\n"),
    ]);
    machine.run("import --yes").succeeds();
    assert_eq!(machine.project.list(".packbox/rules"), ["api-instructions.md", "instructions.md"]);
    assert!(machine.project.read(".claude/rules/api-instructions.md").contains("api/**"));
    assert_eq!(machine.project.read("CLAUDE.md"), "@docs/style.md\n");
}

#[test]
fn the_home_folder_and_a_single_tool_can_be_chosen() {
    let machine = Machine::new();
    machine.home.write_all(&[
        (".claude/commands/a.md", "A\n"),
        (".codex/AGENTS.md", "Codex\n"),
        (".claude.json", r#"{"userID": "me", "mcpServers": {"db": {"command": "db"}}}"#),
    ]);
    machine.run("import --global --from claud").fails().says("did you mean `claude-code`?");
    machine
        .run("import --global --from claude-code --yes")
        .succeeds()
        .says("1 command, 1 MCP server");
    assert_eq!(machine.home.read(".codex/AGENTS.md"), "Codex\n");
    assert_eq!(machine.home.json(".claude.json")["userID"], "me");
    machine.run("sync --global --check").succeeds();
}

#[test]
fn a_shared_hook_keeps_its_reach_in_each_tool() {
    let machine = Machine::new();
    let grouped = |event: &str, matcher: &str| {
        format!(r#"{{"hooks": {{"{event}": [{{{matcher} "hooks": [{{"command": "./g.sh"}}]}}]}}}}"#)
    };
    machine.project.write_all(&[
        (".claude/settings.json", &grouped("PreToolUse", r#""matcher": "Bash","#)),
        (".gemini/settings.json", &grouped("BeforeTool", "")),
        (
            ".cursor/hooks.json",
            r#"{"version": 1, "hooks": {"preToolUse": [{"command": "./g.sh"}]}}"#,
        ),
    ]);
    machine.run("import --yes").succeeds().says("Found 1 hook.");
    for path in [".cursor/hooks.json", ".gemini/settings.json"] {
        let text = machine.project.read(path);
        assert!(text.matches("g.sh").count() == 1 && !text.contains("matcher"), "{text}");
    }
}

#[test]
fn a_secret_in_a_permission_is_not_committed() {
    let machine = Machine::new();
    let settings = r#"{"permissions": {"allow": ["Bash(PGPASSWORD=open1 psql:*)", "Bash(ls)"]}}"#;
    machine.project.write(".claude/settings.json", settings);
    machine.run("import --yes -v").succeeds().says("Found 1 permission.").never_says("open1");
    let holders = machine.project.contents().into_iter().filter(|(_, text)| text.contains("open1"));
    assert_eq!(Vec::from_iter(holders.map(|(path, _)| path)), [".claude/settings.json"]);
}

#[test]
fn a_skill_that_gets_another_name_still_finds_its_files() {
    let machine = Machine::new();
    machine.project.write(".claude/skills/My_Skill/SKILL.md", "Run .claude/skills/My_Skill/y.sh\n");
    machine.run("import --yes").succeeds().says("is called `my-skill` from now on");
    assert!(
        machine
            .project
            .read(".claude/skills/my-skill/SKILL.md")
            .ends_with("Run .claude/skills/my-skill/y.sh\n")
    );
}
