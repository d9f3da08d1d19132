//! What is respelled in an item's text.

use packs_sdk::{Item, Request, Scope, json};

use super::{render, render_for};

fn commands(body: &str) -> [Item; 3] {
    let mut renamed = Item::command("kit-review", "Reviews", "Body");
    renamed.source = "commands/review.md".into();
    [Item::command("plan", "Plans", body), Item::command("git/push", "Pushes", "Body"), renamed]
        .map(|item| item.in_pack("kit"))
}

#[test]
fn commands_are_named_as_each_tool_calls_them() {
    for (target, path, expected) in [
        (
            "claude-code",
            ".claude/commands/plan.md",
            "`/git:push`, then /kit-review or /kit-review.",
        ),
        ("codex", ".agents/skills/plan/SKILL.md", "`$git-push`, then $kit-review or $kit-review."),
        ("opencode", ".opencode/commands/plan.md", "`/git/push`, then /kit-review or /kit-review."),
        (
            "cline",
            ".clinerules/workflows/plan.md",
            "`/git-push.md`, then /kit-review.md or /kit-review.md.",
        ),
        ("kiro", ".kiro/prompts/plan.md", "`@git-push`, then @kit-review or @kit-review."),
    ] {
        let output = render_for(target, commands("`/kit:git:push`, then /review or /kit.review."));
        assert!(output.text(path).unwrap().ends_with(&format!("{expected}\n")), "{output:?}");
    }
}

#[test]
fn paths_and_addresses_are_no_commands() {
    let body = "docs/plan, /plan/a, /planet, https://plan, GET /plan é/\n```\ncd /plan\n```\n";
    let output = render_for("codex", commands(body));
    assert!(output.text(".agents/skills/plan/SKILL.md").unwrap().ends_with(body));
}

#[test]
fn handoffs_become_next_steps() {
    let [plan, push, _] = commands("Body\n");
    let handoffs = json!([{"command": "git:push", "description": "Share it", "condition": "done"}, {"agent": "other"}]);
    let output = render_for("claude-code", [plan.with_extra("handoffs", handoffs), push]);
    let text = output.text(".claude/commands/plan.md").unwrap();
    assert!(
        text.ends_with("apply:\n\n- `/git:push`: Share it (when: done)\n- `other`\n"),
        "{text}"
    );
    assert!(!text.contains("handoffs") && output.notes().is_empty());
}

#[test]
fn a_skill_finds_its_own_folder() {
    let skill = Item::skill(
        "pdf",
        "PDFs",
        "${CLAUDE_SKILL_DIR}/a .claude/skills/pdf/b ${CLAUDE_PROJECT_DIR}/c",
    );
    let ending = |target, scope, path| {
        let output = render(Request::new(target).with_scope(scope).with_item(skill.clone()));
        output.text(path).unwrap().lines().last().unwrap().to_owned()
    };
    assert_eq!(
        ending("kiro", Scope::Project, ".kiro/skills/pdf/SKILL.md"),
        ".kiro/skills/pdf/a .kiro/skills/pdf/b ./c"
    );
    assert_eq!(
        ending("zed", Scope::Global, ".agents/skills/pdf/SKILL.md"),
        "~/.agents/skills/pdf/a ~/.agents/skills/pdf/b ./c"
    );
    assert!(
        ending("claude-code", Scope::Project, ".claude/skills/pdf/SKILL.md")
            .starts_with("${CLAUDE_SKILL_DIR}")
    );
}

#[test]
fn what_is_always_on_is_counted() {
    let items = [
        Item::rule("a", "12345"),
        Item::scoped_rule("b", &["*"], "long"),
        Item::skill("c", "123", "long"),
    ];
    assert_eq!(render_for("claude-code", items.clone()).always_on_bytes(), 9);
    let output = render_for("codex", items);
    assert_eq!(
        output.always_on_bytes(),
        9 + output.section_text("AGENTS.md", "rule-index").unwrap().len()
    );
}
