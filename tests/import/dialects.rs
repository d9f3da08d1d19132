//! What only one tool can say still holds in that tool afterwards.

use serde_json::json;

use crate::support::Machine;

fn imported(files: &[(&str, &str)]) -> (Machine, String) {
    let machine = Machine::new();
    machine.project.write_all(files);
    let said = machine.run("import --yes --target claude-code").succeeds().to_string();
    machine.run("sync --check").succeeds();
    (machine, said)
}

#[test]
fn codex_keeps_a_limit_that_a_later_import_cannot_add() {
    let (machine, _) = imported(&[
        (".mcp.json", r#"{"mcpServers": {"db": {"command": "db"}}}"#),
        (".codex/prompts/pay.md", "Pay $1 $$5.50\n"),
    ]);
    assert!(machine.project.read(".packbox/commands/pay.md").ends_with("Pay $0 $5.50\n"));
    machine.run("target remove codex").succeeds();
    let config = "[mcp_servers.db]\ncommand = 'db'\ndisabled_tools = ['drop']\n";
    machine.project.write(".codex/config.toml", config);
    machine.run("import --yes").fails().says("differs: MCP server `db`").says("disabled_tools");
    assert_eq!(machine.project.read(".codex/config.toml"), config);
}

#[test]
fn opencode_keeps_its_agents_and_their_limits() {
    let config = json!({
        "agent": {
            "build": {"prompt": "Build"},
            "code_reviewer": {"prompt": "Look", "mode": "subagent", "tools": {"*": false, "read": true}},
        },
        "command": {"test": {"template": "Test", "agent": "code_reviewer"}},
        "mcp": {"db": {"type": "local", "command": ["db"], "environment": {"K": "{file:~/.k}"}}},
    });
    let (machine, _) = imported(&[("opencode.json", &config.to_string())]);
    let (project, left) = (&machine.project, machine.project.json("opencode.json"));
    assert_eq!(
        (&left["agent"], &left["mcp"]),
        (&json!({"build": {"prompt": "Build"}}), &config["mcp"])
    );
    assert!(project.read(".opencode/commands/test.md").contains("agent: \"code-reviewer\""));
    let agent = project.read(".claude/agents/code-reviewer.md");
    assert!(
        agent.contains("disallowedTools") && agent.contains("Bash") && !agent.contains("Read"),
        "{agent}"
    );
}

#[test]
fn gemini_keeps_its_order_of_hooks_and_its_dollar_signs() {
    let settings = json!({"hooks": {"BeforeTool": [{"sequential": true, "hooks": [{"command": "a"}, {"command": "b"}]}]}});
    let (machine, said) = imported(&[
        (".gemini/settings.json", &settings.to_string()),
        (".gemini/commands/cut.toml", "prompt = \"Use awk '{print $2}'\"\n"),
    ]);
    assert!(said.contains("has its handlers run in order"), "{said}");
    assert_eq!(machine.project.json(".gemini/settings.json"), settings);
    assert!(machine.project.read(".gemini/commands/cut.toml").contains("{print $2}"));
}

#[test]
fn copilots_instructions_without_a_glob_are_not_always_on() {
    let (machine, said) = imported(&[
        (
            ".github/instructions/sql.instructions.md",
            "---\ndescription: For SQL\n---\nSee [a](../../a.md).\n",
        ),
        (
            ".vscode/mcp.json",
            r#"{"servers": {"db": {"command": "db", "args": ["${workspaceFolder}/a"]}}}"#,
        ),
    ]);
    assert!(said.contains("its relative links start from another folder"), "{said}");
    assert!(machine.project.read(".packbox/rules/sql.md").contains("alwaysApply: false"));
    assert_eq!(machine.project.json(".mcp.json")["mcpServers"]["db"]["args"], json!(["./a"]));
}
