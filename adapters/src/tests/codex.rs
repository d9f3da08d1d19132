use packs_sdk::{Activation, Content, Effect, Item, McpServer, PackFile, Place, RemoteServer};
use packs_sdk::{Request, Scope, Setting, Skill, StdioServer, json};

use super::{described_rule, render, render_for};

const CONFIG: &str = ".codex/config.toml";

fn broad_rules(count: usize) -> impl Iterator<Item = Item> {
    (0..count).map(|number| {
        let name = format!("some-framework-with-a-long-name-prompt-file-{number}");
        described_rule(&name, Activation::Globs(vec!["**/*".into()]), &"words ".repeat(20))
    })
}

#[test]
fn always_on_rules_are_sections_and_the_others_are_indexed() {
    let request = Request::new("codex").with_items([
        Item::rule("style", "Be brief.").in_pack("team"),
        Item::scoped_rule("web", &["*.ts", "*.tsx"], "Use hooks."),
        described_rule("sql", Activation::Described, "Writing\nqueries"),
    ]);
    let output = render(request.clone());
    assert_eq!(output.section_text("AGENTS.md", "team/style"), Some("Be brief.\n"));
    assert_eq!(output.text(".agents/instructions/web.md"), Some("Use hooks.\n"));
    let index = output.section_text("AGENTS.md", "rule-index").unwrap();
    assert!(index.ends_with("For `*.ts`, `*.tsx`:\n- web\n"), "{index}");
    let index = output.section_text("AGENTS.md", "topic-index").unwrap();
    assert!(index.ends_with("By topic:\n- sql: Writing queries\n"), "{index}");

    let global = render(request.with_scope(Scope::Global));
    assert!(
        global
            .section_text(".codex/AGENTS.md", "rule-index")
            .unwrap()
            .contains("`~/.agents/instructions/")
    );
}

#[test]
fn an_index_of_hundreds_of_rules_stays_under_the_cap() {
    let output = render_for("codex", broad_rules(257));
    let index = output.section_text("AGENTS.md", "rule-index").unwrap();
    assert_eq!(index.matches("\n- ").count(), 257);
    assert!(index.len() < 16 * 1024);
    assert!(output.warnings().is_empty());
}

#[test]
fn an_index_that_cannot_fit_moves_to_a_file() {
    let output = render_for("codex", broad_rules(1000));
    assert!(output.section_text("AGENTS.md", "rule-index").unwrap().contains("_rule-index.md"));
    assert_eq!(
        output.text(".agents/instructions/_rule-index.md").unwrap().matches("\n- ").count(),
        1000
    );
    assert_eq!(output.warnings().len(), 1);
}

#[test]
fn the_cap_counts_the_users_text_and_each_section_once() {
    let text = "x".repeat(20_000);
    let request = Request::new("codex").with_item(Item::rule("big", &text).in_pack("p"));
    let warnings = |path, file: &str| {
        render(request.clone().with_file(Place::Project, path, file)).warnings().len()
    };
    assert_eq!(warnings("AGENTS.md", &text), 1);
    assert_eq!(
        warnings(
            "AGENTS.md",
            &format!("<!-- packbox:begin p/big -->\n{text}\n<!-- packbox:end p/big -->\n")
        ),
        0
    );
    assert_eq!(warnings("AGENTS.override.md", ""), 1);
}

#[test]
fn a_skill_gets_a_description_that_fits_and_is_shown() {
    let output = render_for(
        "codex",
        [Item::skill("pdf", &"é".repeat(1100), "Body").with_extra("model", "opus")],
    );
    let expected =
        format!("---\nname: \"pdf\"\ndescription: \"{}…\"\n---\n\nBody\n", "é".repeat(1023));
    assert_eq!(output.text(".agents/skills/pdf/SKILL.md"), Some(expected.as_str()));
    assert_eq!(output.value(CONFIG), json!({"features": {"omit_skill_descriptions": false}}));
    assert_eq!(
        output.losses(),
        ["the description is cut to 1,024 characters", "keys that have no effect: model"]
    );
}

#[test]
fn a_command_becomes_a_manual_skill_with_a_free_name() {
    let output = render_for(
        "codex",
        [
            Item::command("git/push", "Push", "Push $ARGUMENTS"),
            Item::skill("git-push", "Pushing", "Body"),
        ],
    );
    let skill = output.text(".agents/skills/git-push-command/SKILL.md").unwrap();
    assert!(
        skill.contains("disable-model-invocation: true\n---\n\nBelow, an unfilled ARGUMENTS"),
        "{skill}"
    );
    assert_eq!(
        output.text(".agents/skills/git-push-command/agents/openai.yaml"),
        Some("policy:\n  allow_implicit_invocation: false\n")
    );
}

#[test]
fn a_manual_skill_keeps_what_its_own_policy_file_says() {
    let skill = Skill::new("Deploys", "Body").with_file(
        "agents/openai.yaml",
        PackFile::new("p", "o.yaml"),
        false,
    );
    let item =
        Item::new("deploy", Content::Skill(skill)).with_extra("disable-model-invocation", true);
    let output = render(Request::new("codex").with_item(item).with_file(
        Place::Pack("p"),
        "o.yaml",
        "interface: {}",
    ));
    assert_eq!(output.edits().len(), 2);
    assert_eq!(
        output.text(".agents/skills/deploy/agents/openai.yaml"),
        Some("interface: {}\npolicy:\n  allow_implicit_invocation: false\n")
    );
}

#[test]
fn a_subagent_that_cannot_edit_gets_a_read_only_sandbox() {
    let item = Item::subagent("critic", "Says \"no\"", "Match \\d\n\"\"\"")
        .with_extra("tools", "Read, Grep");
    let output = render_for("codex", [item.with_override("codex", "model", "gpt")]);
    let expected = r#"name = "critic"
description = "Says \"no\""
sandbox_mode = "read-only"
developer_instructions = """
Match \\d
\"\"\"
"""
model = "gpt"
"#;
    assert_eq!(output.text(".codex/agents/critic.toml"), Some(expected));
    assert_eq!(output.warnings(), ["limits that are not enforced: tools"]);
}

#[test]
fn a_variable_under_its_own_name_is_forwarded() {
    let server = StdioServer::new("npx", ["db"])
        .with_variable("TOKEN", "${TOKEN}")
        .with_variable("MODE", "ro");
    let output = render_for("codex", [Item::mcp_server("db", McpServer::Stdio(server))]);
    assert_eq!(
        output.value(CONFIG)["mcp_servers"]["db"],
        json!({"command": "npx", "args": ["db"], "env": {"MODE": "ro"}, "env_vars": ["TOKEN"]})
    );
}

#[cfg(unix)]
#[test]
fn a_shell_expands_other_references_and_nothing_else() {
    let script = r#"printf '%s|' "$KEY" "$0" "$1""#;
    let server = StdioServer::new("sh", ["-c", script, "${UNSET:-it's \"$x\" *}", "`id` $HOME \\"])
        .with_variable("KEY", "a ${SECRET}");
    let config =
        render_for("codex", [Item::mcp_server("db", McpServer::Stdio(server))]).value(CONFIG);
    let entry = &config["mcp_servers"]["db"];
    assert_eq!(entry["env_vars"], json!(["UNSET", "SECRET"]));

    let printed = std::process::Command::new(entry["command"].as_str().unwrap())
        .args(entry["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()))
        .env_clear()
        .envs([("PATH", "/usr/bin:/bin"), ("SECRET", "s $t")])
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&printed.stdout), "a s $t|it's \"$x\" *|`id` $HOME \\|");
}

#[test]
fn headers_name_their_variables() {
    let server = RemoteServer::new("https://example.com")
        .with_header("Authorization", "Bearer ${TOKEN}")
        .with_header("Key", "${KEY}")
        .with_header("Team", "web")
        .with_header("Mixed", "id=${ID}");
    let output = render_for(
        "codex",
        [
            Item::mcp_server("docs", McpServer::Http(server)),
            Item::mcp_server("secret-url", McpServer::Http(RemoteServer::new("${URL}"))),
        ],
    );
    assert_eq!(
        output.value(CONFIG)["mcp_servers"],
        json!({"docs": {
            "url": "https://example.com",
            "bearer_token_env_var": "TOKEN",
            "http_headers": {"Team": "web"},
            "env_http_headers": {"Key": "KEY"},
        }})
    );
    assert_eq!(output.warnings().len(), 2);
}

#[test]
fn permissions_become_prefix_rules_that_never_allow_more() {
    let items = [
        Item::permission(Effect::Deny, "Bash(git push *)"),
        Item::permission(Effect::Ask, "Bash(rm:*)"),
        Item::permission(Effect::Allow, "Bash(npm)"),
        Item::permission(Effect::Deny, "Read(./.env)"),
        Item::ignore("*.pem"),
    ];
    let output = render_for("codex", items.map(|item| item.in_pack("p")));
    let expected = r#"prefix_rule(pattern=["git","push"], decision="forbidden")
prefix_rule(pattern=["rm"], decision="prompt")
"#;
    assert_eq!(output.section_text(".codex/rules/packbox.rules", "p"), Some(expected));
    assert_eq!(output.edits().len(), 1);
    assert_eq!(output.losses(), ["Bash(npm) cannot be allowed in advance"]);
    assert_eq!(
        output.warnings(),
        ["*.pem stays readable: there is no ignore file", "Read(./.env) cannot be denied"]
    );
}

#[test]
fn only_settings_that_codex_accepts_are_written() {
    let settings = [
        Setting::new(["model"], "gpt").native(),
        Setting::new(["approval_policy"], "untrusted").native(),
        Setting::new(["notify"], json!(["bell"])).native(),
        Setting::new(["model"], "opus"),
    ];
    let output = render_for("codex", settings.map(Item::setting));
    assert_eq!(output.value(CONFIG), json!({"model": "gpt"}));
    assert_eq!((output.losses().len(), output.warnings().len()), (2, 1));
}
