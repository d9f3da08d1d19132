use packs_sdk::{Edit, Item, Output, Request, Scope};

use super::render;

fn items() -> [Item; 5] {
    [
        Item::rule("style", "Be brief."),
        Item::scoped_rule("web", &["*.ts"], "Use hooks."),
        Item::skill("pdf", &"long ".repeat(300), "Body").with_extra("model", "opus"),
        Item::command("git/push", "Push", "Push $0"),
        Item::subagent("helper", "Helps", "Body"),
    ]
}

fn cursor_with(peers: &[&str], item: Item) -> Output {
    render(Request::new("cursor").with_peers(peers.iter().copied()).with_item(item))
}

#[test]
fn every_edit_of_cursors_outside_its_folder_equals_a_peers() {
    for scope in [Scope::Project, Scope::Global] {
        for peers in [&["claude-code"][..], &["codex"], &["claude-code", "codex"]] {
            let request = |target: &str| Request::new(target).with_scope(scope).with_items(items());
            let edits_of =
                |peer: &&str| render(request(peer).with_peers(["cursor"])).edits().to_vec();
            let theirs: Vec<Edit> = peers.iter().flat_map(edits_of).collect();
            let output = render(request("cursor").with_peers(peers.iter().copied()));
            let shared: Vec<_> =
                output.edits().iter().filter(|edit| !edit.path.starts_with(".cursor/")).collect();
            assert!(!shared.is_empty());
            for edit in shared {
                assert!(theirs.contains(edit), "{scope:?} with {peers:?}: {edit:?}");
            }
        }
    }
}

#[test]
fn with_both_peers_cursor_adds_only_scoped_rules() {
    let output =
        render(Request::new("cursor").with_peers(["claude-code", "codex"]).with_items(items()));
    assert_eq!(
        output.paths(),
        [
            ".agents/skills/git-push/SKILL.md",
            ".agents/skills/git-push/agents/openai.yaml",
            ".claude/agents/helper.md",
            ".claude/skills/pdf/SKILL.md",
            ".cursor/rules/web.mdc",
            "AGENTS.md",
        ]
    );
}

#[test]
fn a_copy_is_shared_only_if_the_peer_writes_the_same() {
    let skill = || Item::skill("pdf", "PDFs", "Body");
    let own = [".cursor/skills/pdf/SKILL.md"];
    assert_eq!(cursor_with(&["claude-code"], skill().only_for(["cursor"])).paths(), own);
    assert_eq!(
        cursor_with(&["claude-code"], skill().with_override("cursor", "paths", "a")).paths(),
        own
    );

    let mut tailored = skill();
    tailored.overridden_for.push("claude-code".into());
    assert_eq!(
        cursor_with(&["claude-code", "codex"], tailored.clone()).paths(),
        [".agents/skills/pdf/SKILL.md"]
    );
    let output = cursor_with(&["claude-code"], tailored);
    assert_eq!((output.edits().len(), output.losses().len()), (0, 1));
}

#[test]
fn a_read_only_subagent_is_not_shared() {
    let item =
        Item::subagent("critic", "Reviews", "Look").with_extra("disallowedTools", "Write, Edit");
    assert_eq!(cursor_with(&["claude-code"], item).paths(), [".cursor/agents/critic.md"]);
}

#[test]
fn an_item_that_cursor_sees_against_the_authors_wish_is_reported() {
    let item = Item::skill("pdf", "PDFs", "Body").only_for(["claude-code"]);
    let output = render(Request::new("claude-code").with_peers(["cursor"]).with_item(item));
    assert_eq!(output.losses(), ["cannot be kept from cursor, which reads the same file"]);
}
