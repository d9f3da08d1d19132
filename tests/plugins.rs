//! Claude Code plugins and marketplaces.

use crate::support::{Folder, Machine, Run};

fn marketplace(machine: &Machine) -> Folder {
    let catalogue = r#"{"name": "market", "plugins": [
        {"name": "web", "source": "./plugins/web"},
        {"name": "data", "source": "./plugins/data"},
        {"name": "docs", "source": "./", "strict": false, "skills": ["./skills/pdf"]},
        {"name": "far", "source": {"source": "github", "repo": "acme/far"}}
    ]}"#;
    machine.remote(
        "acme/market",
        &[
            (".claude-plugin/marketplace.json", catalogue),
            ("plugins/web/.claude-plugin/plugin.json", r#"{"name": "web", "commands": "./more"}"#),
            ("plugins/web/agents/reviewer.md", "Review pages.\n"),
            ("plugins/web/more/serve.md", "Use ${CLAUDE_PLUGIN_ROOT}/templates/page.html.\n"),
            ("plugins/web/templates/page.html", "<p>\n"),
            ("plugins/web/unused/big.txt", "Unused\n"),
            ("plugins/data/agents/reviewer.md", "Review tables.\n"),
            ("skills/pdf/SKILL.md", "PDF\n"),
            ("skills/unlisted/SKILL.md", "Unlisted\n"),
        ],
    )
}

#[test]
fn all_plugins_of_a_marketplace_install_and_equal_names_are_qualified() {
    let machine = Machine::with_targets("claude-code");
    marketplace(&machine);
    machine.run("add acme/market --yes").succeeds().says("add acme/far as a pack of its own");
    let project = &machine.project;
    assert_eq!(project.list(".claude/agents"), ["data-reviewer.md", "reviewer.md"]);
    assert_eq!(project.list(".claude/skills"), ["pdf"]);
    assert!(
        project
            .read(".claude/commands/serve.md")
            .contains("Use .packbox/files/market/web/templates/page.html.")
    );
    assert_eq!(project.list(".packbox/files/market/web"), ["templates"]);
}

#[test]
fn one_plugin_is_chosen_by_name_or_by_path() {
    for flags in ["--only data", "--path plugins/data"] {
        let machine = Machine::with_targets("claude-code");
        marketplace(&machine);
        machine.run(&format!("add acme/market {flags}")).succeeds();
        assert_eq!(machine.project.list(".claude"), ["agents"]);
        assert!(machine.project.read(".claude/agents/reviewer.md").contains("Review tables."));
    }
}

#[test]
fn an_installed_hook_runs_from_any_folder_and_finds_its_files() {
    let machine = Machine::new();
    let hooks = r#"{"hooks": {"SessionStart": [{"hooks": [{"type": "command", "command": "${CLAUDE_PLUGIN_ROOT}/hooks/start"}]}]}}"#;
    machine.pack(
        "plugin",
        &[
            (".claude-plugin/plugin.json", r#"{"name": "greeter"}"#),
            ("hooks/hooks.json", hooks),
            ("hooks/start", "#!/bin/sh\ncat \"$CLAUDE_PLUGIN_ROOT/texts/hello.txt\"\n"),
            ("texts/hello.txt", "hello\n"),
        ],
    );
    let project = machine.scratch.folder("it's $odd");
    machine.git(&project, "init --quiet");
    machine.run_in(&project, "add ../plugin --target claude-code,codex --yes").succeeds();
    for (file, sets_variable) in [(".claude/settings.json", true), (".codex/hooks.json", false)] {
        let hook = project.json(file)["hooks"]["SessionStart"][0]["hooks"][0]["command"].clone();
        let mut shell = machine.command("sh", &project.folder("deep/down"));
        shell
            .args(["-c", hook.as_str().unwrap()])
            .envs(sets_variable.then_some(("CLAUDE_PROJECT_DIR", &project.path)));
        Run::of(&mut shell).succeeds().says("hello");
    }
}

#[test]
fn a_manifest_cannot_point_out_of_its_pack() {
    let machine = Machine::with_targets("claude-code");
    machine.pack(
        "plugin",
        &[(".claude-plugin/plugin.json", r#"{"name": "p", "commands": "../home"}"#)],
    );
    machine.run("add ../plugin").fails().says("plugin.json: the path `../home` climbs out");
}

#[test]
fn a_secret_becomes_a_reference_in_every_dialect() {
    let machine = Machine::with_targets(crate::support::ALL_TARGETS);
    let servers = r#"{"a": {"command": "a", "env": {"TOKEN": "${TOKEN}", "API_KEY": "s3cret"}},
                      "b": {"url": "https://b.example.com", "headers": {"Authorization": "Bearer s3cret"}}}"#;
    machine.pack("team", &[("mcp.json", servers)]);
    let run =
        Run::of(machine.packbox(&machine.project, "add ../team --yes -v").env("TOKEN", "s3cret"));
    run.succeeds().says("set API_KEY").says("set B_AUTHORIZATION").never_says("s3cret");
    assert!(machine.project.contents().values().all(|text| !text.contains("s3cret")));
    assert_eq!(machine.project.json(".mcp.json")["mcpServers"]["a"]["env"]["TOKEN"], "${TOKEN}");
    assert_eq!(
        machine.project.json(".cursor/mcp.json")["mcpServers"]["a"]["env"]["TOKEN"],
        "${env:TOKEN}"
    );
    assert!(
        machine.project.read(".codex/config.toml").contains("env_vars = [\"TOKEN\", \"API_KEY\"]")
    );
}

#[test]
fn the_root_is_rewritten_in_frontmatter_and_a_longer_name_is_not() {
    let machine = Machine::with_targets("claude-code");
    let command = "---\nallowed-tools: Bash(${CLAUDE_PLUGIN_ROOT}/bin/a:*)\n\
        hooks: { Stop: [{ hooks: [{ type: command, command: $CLAUDE_PLUGIN_ROOT/bin/a }] }] }\n\
        ---\nKeep $CLAUDE_PLUGIN_ROOT_DIR\n";
    machine.pack("team", &[("commands/c.md", command), ("bin/a", "true\n")]);
    machine.run("add ../team --yes").succeeds();
    let written = machine.project.read(".claude/commands/c.md");
    for text in ["Bash(.packbox/files/team/bin/a:*)", "_DIR/.packbox/files/team", "_ROOT_DIR\n"] {
        assert!(written.contains(text), "{written}");
    }
    assert!(machine.project.has(".packbox/files/team/bin/a"));
}

#[test]
fn a_plugins_options_and_arguments_work_outside_claude_code() {
    let machine = Machine::with_targets("claude-code");
    let hooks = r#"{"Stop": [{"command": "sh", "args": ["${CLAUDE_PLUGIN_ROOT}/a b.sh", "$x"]}]}"#;
    let servers = r#"{"db": {"command": "db", "env": {"HOST": "${user_config.db-host}"}}}"#;
    machine.pack("p", &[("hooks/hooks.json", hooks), ("mcp.json", servers), ("a", "")]);
    machine.run("add ../p --yes").succeeds().says("come from the environment: set DB_HOST");
    assert_eq!(machine.project.json(".mcp.json")["mcpServers"]["db"]["env"]["HOST"], "${DB_HOST}");
    let settings = machine.project.json(".claude/settings.json");
    let expected = r#""sh" "$CLAUDE_PROJECT_DIR/.packbox/files/p/a b.sh" "\$x""#;
    assert_eq!(settings["hooks"]["Stop"][0]["hooks"][0]["command"], expected);
}
