//! Targets together: each item reaches each tool once, or a note says why not.

use std::collections::BTreeMap;

use packs_sdk::{Adapter, Change, Item, Output, Place, Request, Scope, json};

use super::readers::{self, Project};
use super::{all_targets, one_of_each, render};
use crate::BuiltIn;

/// The word in each item, in the order of `one_of_each`.
const WORDS: [&str; 6] = ["ALWAYS", "SCOPED", "DESCRIBED", "KNOWHOW", "COMMAND", "SUBAGENT"];

const USERS_FILES: [&[(&str, &str)]; 7] = [
    &[],
    &[("AGENTS.md", "MINE")],
    &[("CLAUDE.md", "MINE")],
    &[("CLAUDE.md", "MINE"), ("AGENTS.md", "Other")],
    &[("CLAUDE.md", "@AGENTS.md"), ("AGENTS.md", "MINE")],
    &[("GEMINI.md", "MINE")],
    &[(".cursorrules", "MINE")],
];

fn request(target: &str, active: &[&str], project: &Project) -> Request {
    let request =
        Request::new(target).with_peers(active.iter().copied().filter(|it| *it != target));
    project.iter().fold(request, |request, (path, text)| {
        request.with_file(Place::Project, path, text.as_str())
    })
}

fn render_all(active: &[&str], project: &Project, items: &[Item]) -> Vec<Output> {
    let outputs = active.iter().map(|target| {
        let items = items.iter().filter(|item| item.is_for(target)).cloned();
        // Without the check of the layout, which would take most of the time.
        let mut output = Output::new();
        BuiltIn::render(&request(target, active, project).with_items(items), &mut output).unwrap();
        output
    });
    outputs.collect()
}

/// The project once the edits are made. Fails where two targets disagree on one.
fn apply(project: &Project, outputs: &[Output]) -> Project {
    let mut project = project.clone();
    let mut units = BTreeMap::new();
    for output in outputs {
        for edit in output.edits() {
            let (unit, text) = match &edit.change {
                Change::Section(it) => (
                    it.id.clone(),
                    format!(
                        "\n<!-- packbox:begin {0} -->\n{1}<!-- packbox:end {0} -->\n",
                        it.id, it.text
                    ),
                ),
                Change::Key(key) => (format!("{key:?}"), output.value(&edit.path).to_string()),
                _ => (String::new(), output.text(&edit.path).unwrap().into()),
            };
            match units.insert((&edit.path, unit), &edit.change) {
                Some(other) => assert_eq!(*other, edit.change, "{}", edit.path),
                None => project.entry(edit.path.clone()).or_default().push_str(&text),
            }
        }
    }
    project
}

/// Every target alone, every pair, all together, and a spread of the sets between.
fn sets() -> impl Iterator<Item = Vec<&'static str>> {
    let all = (1_u32 << all_targets().len()) - 1;
    let chosen =
        (1..=all).filter(move |set| set.count_ones() <= 2 || set % 149 == 0 || *set == all);
    chosen.map(|set| {
        let targets = all_targets().into_iter().enumerate();
        targets.filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, name)| name).collect()
    })
}

fn project_of(files: &[(&str, &str)]) -> Project {
    files.iter().map(|(path, text)| ((*path).into(), (*text).into())).collect()
}

#[test]
fn each_item_arrives_once_and_nothing_is_hidden_unless_a_note_says_so() {
    let items = one_of_each().map(|(_, item)| item);
    for (active, before) in
        sets().flat_map(|set| USERS_FILES.map(|it| (set.clone(), project_of(it))))
    {
        let outputs = render_all(&active, &before, &items);
        let after = apply(&before, &outputs);
        for (tool, output) in active.iter().zip(&outputs) {
            let case = format!("{tool} of {active:?} with {before:?}");
            for (index, word) in (0..).zip(WORDS) {
                let notes = || output.notes().iter().filter(|it| it.item.unwrap_or(0) == index);
                let says = |text| notes().any(|note| note.message.contains(text));
                let copies = readers::copies(tool, word, &after);
                assert_eq!(copies == 0, says("is left out"), "{word} in {case}");
                assert_eq!(copies > 1, says("more than once"), "{word} in {case}");
            }
            let is_hidden = readers::copies(tool, "MINE", &before) > 0
                && readers::copies(tool, "MINE", &after) == 0;
            let mine = before.iter().find(|(_, text)| *text == "MINE").map(|(path, _)| path);
            let warning = format!("hides your {}", mine.map_or("", String::as_str));
            assert_eq!(
                is_hidden,
                output.warnings().iter().any(|it| it.contains(&warning)),
                "{case}"
            );
        }
        assert!(
            render_all(&active, &after, &items) == outputs,
            "{active:?} with {before:?} is not settled"
        );
    }
}

#[test]
fn the_five_clients_never_need_that_note_unless_a_file_imports_another() {
    let items = one_of_each().map(|(_, item)| item);
    let clients = ["claude-code", "codex", "gemini", "opencode", "copilot"];
    for set in 1..1_u32 << clients.len() {
        let active = Vec::from_iter(
            (0..clients.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| clients[bit]),
        );
        for before in USERS_FILES
            .map(project_of)
            .iter()
            .filter(|it| !it.values().any(|text| text.contains('@')))
        {
            let after = apply(before, &render_all(&active, before, &items));
            for (tool, word) in active.iter().flat_map(|tool| WORDS.map(|word| (tool, word))) {
                assert_eq!(
                    readers::copies(tool, word, &after),
                    1,
                    "{word} in {tool} of {active:?} with {before:?}"
                );
            }
        }
    }
}

#[test]
fn no_file_of_the_users_leads_a_tool_out_of_its_layout() {
    let items = one_of_each().map(|(_, item)| item);
    let twins = [("AGENTS.md", "Same"), ("CLAUDE.md", "Same"), ("GEMINI.md", "Same")];
    for project in USERS_FILES.into_iter().chain([&twins[..]]).map(project_of) {
        for target in all_targets() {
            for active in [vec![target], all_targets()] {
                let granted = render(request(target, &active, &project).with_items(items.clone()));
                assert!(render_all(&active, &project, &items).contains(&granted), "{target}");
            }
        }
    }
}

#[test]
fn a_copy_of_agents_md_stays_a_copy() {
    let before = project_of(&[("AGENTS.md", "Mine"), ("CLAUDE.md", "Mine")]);
    let items =
        [Item::rule("a", "ALWAYS"), Item::scoped_rule("b", &["*.ts"], "B").only_for(["codex"])];
    let after = apply(&before, &render_all(&["claude-code", "codex"], &before, &items));
    assert_eq!(after["AGENTS.md"], after["CLAUDE.md"]);
    assert_eq!(readers::copies("claude-code", "ALWAYS", &after), 1);
}

#[test]
fn tools_that_are_given_different_rules_agree_on_the_indexes() {
    let items = [
        Item::scoped_rule("all", &["*.ts"], "A"),
        Item::scoped_rule("some", &["*.ts"], "B").only_for(["codex"]),
    ];
    let after =
        apply(&Project::new(), &render_all(&["codex", "opencode"], &Project::new(), &items));
    assert!(after["AGENTS.md"].contains("\n- all\n") && after["AGENTS.md"].contains("\n- some\n"));
}

#[test]
fn an_item_is_kept_from_a_tool_where_it_can_be_and_reported_where_not() {
    let skill = |target| Item::skill("pdf", "PDFs", "Body").only_for([target]);
    let output = render(Request::new("codex").with_peers(["gemini"]).with_item(skill("codex")));
    assert!(output.text(".codex/skills/pdf/SKILL.md").is_some() && output.notes().is_empty());
    let output =
        render(Request::new("claude-code").with_peers(["cursor"]).with_item(skill("claude-code")));
    assert_eq!(output.losses(), ["cannot be kept from cursor, which reads .claude/skills/"]);
}

#[test]
fn overrides_stay_in_their_tools_own_copy() {
    let skill = || Item::skill("pdf", "PDFs", "Body");
    let cursor = |item| render(Request::new("cursor").with_peers(["claude-code"]).with_item(item));
    assert_eq!(cursor(skill()).paths(), [".claude/skills/pdf/SKILL.md"]);
    assert_eq!(
        cursor(skill().with_override("cursor", "paths", "a")).paths(),
        [".cursor/skills/pdf/SKILL.md"]
    );

    let mut tailored = skill();
    tailored.overridden_for.push("claude-code".into());
    let output = cursor(tailored);
    assert_eq!(
        output.losses(),
        ["is read from .claude/skills/, with the overrides for claude-code"]
    );
    assert!(output.edits().is_empty());
}

#[test]
fn what_is_personal_leaves_the_teams_files_as_they_are() {
    let items = [Item::rule("ours", "A").in_pack("team"), Item::rule("mine", "B").in_pack("own")];
    let render_local = |target| {
        let active = ["claude-code", "codex", "cursor"];
        let mut request = request(target, &active, &Project::new()).with_scope(Scope::Local);
        let team =
            json!({"targets": ["claude-code", "codex"], "packs": ["team"], "files": ["AGENTS.md"]});
        request.extras.insert("team".into(), team);
        render(request.with_items(items.clone()))
    };
    assert_eq!(render_local("claude-code").paths(), [".claude/rules/mine.md", "AGENTS.md"]);
    assert_eq!(render_local("cursor").paths(), [".cursor/rules/mine.mdc"]);
    // Codex has no other file, so the host is left to say that this one is withheld.
    assert!(render_local("codex").section_text("AGENTS.md", "own/mine").is_some());
}

#[test]
fn every_item_is_written_or_reported_in_every_scope() {
    let (labels, items): (Vec<_>, Vec<_>) = one_of_each().into_iter().unzip();
    for scope in [Scope::Project, Scope::Local, Scope::Global] {
        for peers in [Vec::new(), all_targets()] {
            let outputs = all_targets().into_iter().map(|target| {
                let output = render(
                    request(target, &peers, &Project::new())
                        .with_scope(scope)
                        .with_items(items.clone()),
                );
                for (index, label) in (0..).zip(&labels) {
                    let is_written = output.edits().iter().any(|edit| edit.item == Some(index));
                    let note = output.notes().iter().find(|note| note.item == Some(index));
                    assert!(is_written || note.is_some(), "{label} in {target}, {scope:?}");
                    if !is_written && ["Hook", "Permission", "Ignore pattern"].contains(label) {
                        assert_eq!(
                            note.unwrap().severity,
                            packs_sdk::Severity::Warning,
                            "{label} in {target}"
                        );
                    }
                }
                output
            });
            let outputs: Vec<_> = outputs.collect();
            if !peers.is_empty() {
                apply(&Project::new(), &outputs);
            }
        }
    }
}
