//! The tools whose adapters are little more than their tables.

use packs_sdk::{Effect, Item, McpServer, Place, RemoteServer, Request, Scope, json};

use super::{render, render_for};

#[test]
fn a_scoped_rule_has_each_tools_header() {
    for (target, path, header) in [
        ("copilot", ".github/instructions/web.instructions.md", "applyTo: \"*.a,*.b\""),
        (
            "continue",
            ".continue/rules/web.md",
            "name: \"web\"\nglobs:\n  - \"*.{a,b}\"\nalwaysApply: false",
        ),
        ("antigravity", ".agents/rules/web.md", "trigger: \"glob\"\nglobs: \"*.a,*.b\""),
        ("windsurf", ".devin/rules/web.md", "trigger: \"glob\"\nglobs: \"*.a,*.b\""),
        ("cline", ".cline/rules/web.md", "paths:\n  - \"*.{a,b}\""),
        (
            "kiro",
            ".kiro/steering/web.md",
            "inclusion: \"fileMatch\"\nfileMatchPattern:\n  - \"*.{a,b}\"",
        ),
    ] {
        let output = render_for(target, [Item::scoped_rule("web", &["*.{a,b}"], "Body")]);
        assert_eq!(output.text(path).unwrap(), format!("---\n{header}\n---\n\nBody\n"));
    }
}

#[test]
fn a_rule_over_the_cap_is_a_warning() {
    let warnings =
        |length| render_for("windsurf", [Item::rule("a", &"x".repeat(length))]).warnings().len();
    assert_eq!((warnings(12_000), warnings(12_001)), (0, 1));
}

#[test]
fn a_remote_server_keeps_its_secret_a_reference_or_goes_without() {
    let server = RemoteServer::new("https://example.com").with_header("Key", "${KEY}");
    let item = Item::mcp_server("docs", McpServer::Http(server));
    let url = "https://example.com";
    for (target, path, parent, entry) in [
        (
            "copilot",
            ".vscode/mcp.json",
            "servers",
            json!({"type": "http", "url": url, "headers": {"Key": "${env:KEY}"}}),
        ),
        (
            "windsurf",
            ".devin/mcp_config.json",
            "mcpServers",
            json!({"transport": "http", "url": url, "headers": {"Key": "${env:KEY}"}}),
        ),
        (
            "kiro",
            ".kiro/settings/mcp.json",
            "mcpServers",
            json!({"url": url, "headers": {"Key": "${KEY}"}}),
        ),
        ("antigravity", ".agents/mcp_config.json", "mcpServers", json!({"serverUrl": url})),
        ("zed", ".zed/settings.json", "context_servers", json!({"url": url})),
    ] {
        let output = render_for(target, [item.clone()]);
        assert_eq!(output.value(path)[parent]["docs"], entry);
        assert_eq!(output.warnings().is_empty(), entry.get("headers").is_some(), "{target}");
    }
    let output = render_for("continue", [item]);
    assert!(
        output
            .text(".continue/mcpServers/docs.yaml")
            .unwrap()
            .ends_with("Key: \"${{ secrets.KEY }}\"\n")
    );
}

#[test]
fn a_denied_command_is_in_each_tools_words() {
    let zed = json!({"pattern": r"^g\+\+ -o(\s|$)"});
    for (target, path, pointer, entry) in [
        ("windsurf", ".config/devin/config.json", "/permissions/deny/0", json!("Exec(g++ -o)")),
        (
            "antigravity",
            ".gemini/antigravity-cli/settings.json",
            "/permissions/deny/0",
            json!("command(g++ -o)"),
        ),
        ("continue", ".continue/permissions.yaml", "/exclude/0", json!("Bash(g++ -o *)")),
        (
            "zed",
            ".config/zed/settings.json",
            "/agent/tool_permissions/tools/terminal/always_deny/0",
            zed,
        ),
    ] {
        let request = Request::new(target).with_scope(Scope::Global);
        let output = render(request.with_item(Item::permission(Effect::Deny, "Bash(g++ -o *)")));
        assert_eq!(output.value(path).pointer(pointer), Some(&entry));
    }
}

#[test]
fn no_tool_loses_a_subagents_limits_in_silence() {
    for (key, value) in
        [("tools", "Read"), ("disallowedTools", "Edit, Write"), ("readonly", "true")]
    {
        for target in super::all_targets() {
            let plain = Item::subagent("critic", "Reviews", "Look");
            let [free, limited] =
                [plain.clone(), plain.with_extra(key, value)].map(|it| render_for(target, [it]));
            let is_told = free.edits().is_empty() || free.edits() != limited.edits();
            assert!(is_told, "{key} in {target}");
        }
    }
}

#[test]
fn a_manual_skill_that_the_model_can_start_is_a_warning() {
    let item =
        Item::skill("deploy", "Deploys", "Body").with_extra("disable-model-invocation", true);
    let warns = |target: &&str| !render_for(target, [item.clone()]).warnings().is_empty();
    assert_eq!(
        Vec::from_iter(super::all_targets().into_iter().filter(warns)),
        ["gemini", "opencode", "continue", "antigravity", "cline", "kiro", "agents-md"]
    );
}

#[test]
fn aider_is_told_to_read_its_conventions() {
    let request = Request::new("aider").with_item(Item::skill("pdf", "PDFs", "Body"));
    let output = render(request.clone());
    assert_eq!(output.value(".aider.conf.yml"), json!({"read": ["CONVENTIONS.md"]}));
    assert!(
        output.section_text("CONVENTIONS.md", "skill-index").unwrap().ends_with("- pdf: PDFs\n")
    );
    let output = render(request.with_file(Place::Project, ".aider.conf.yml", "read: NOTES.md\n"));
    assert_eq!((output.value(".aider.conf.yml"), output.warnings().len()), (json!(null), 1));
}

#[test]
fn copilots_own_list_of_servers_is_not_hidden_unless_it_must_be() {
    let server =
        Item::mcp_server("docs", McpServer::Http(RemoteServer::new("https://example.com")));
    let request = Request::new("copilot").with_item(server).with_file(
        Place::Project,
        ".github/mcp.json",
        "{}",
    );
    assert_eq!(render(request.clone()).paths(), [".github/mcp.json", ".vscode/mcp.json"]);
    assert_eq!(
        render(request.with_peers(["claude-code"])).warnings(),
        [".mcp.json hides .github/mcp.json: move your servers into it"]
    );
}
