use super::with;
use crate::support::{Machine, checkout};

const PACKAGE: &str = r#"{ "scripts": { "test": "vitest", "lint": "eslint ." }, "dependencies": { "next": "15", "react": "19" } }"#;
const WEB: [(&str, &str); 4] = [
    ("web/package.json", PACKAGE),
    ("web/pnpm-lock.yaml", ""),
    ("web/app/page.tsx", ""),
    ("web/tsconfig.json", r#"{ "compilerOptions": { "strict": true } }"#),
];

#[test]
fn the_rules_say_what_is_true_here() {
    let machine = with("stack --offline --set RULES=testing", &WEB);
    insta::assert_debug_snapshot!(machine.project.list(".claude/rules"));
    let rules = ["stack", "nextjs", "typescript", "testing"]
        .map(|it| machine.project.read(&format!(".claude/rules/{it}.md")));
    insta::assert_snapshot!(rules.join("\n"));
    let review = machine.project.read(".claude/skills/security-review/SKILL.md");
    assert!(review.contains("NEXT_PUBLIC_") && !review.contains("pickle"));
}

#[test]
fn a_new_dependency_changes_the_next_sync_and_leaves_the_docs_alone() {
    let machine = with("stack", &WEB);
    assert!(machine.project.read("docs/development.md").contains("`pnpm run test`"));
    machine.project.write("docs/development.md", "Ours.\n");
    machine.run("sync --check").succeeds();
    machine.project.edit("web/package.json", "\"react\": \"19\"", "\"tailwindcss\": \"4\"");
    machine.run("sync --check").fails();
    machine.run("sync").succeeds();
    assert!(machine.project.read(".claude/rules/tailwind.md").contains("@theme"));
    assert!(!machine.project.has(".claude/rules/react.md"));
    assert_eq!(machine.project.read("docs/development.md"), "Ours.\n");
}

#[test]
fn a_broken_manifest_takes_no_rule_away() {
    let machine = with("stack", &WEB);
    machine.project.write("web/package.json", "{ \"scripts\": ");
    machine.refuses("sync").says("web/package.json");
}

#[test]
fn values_fill_gaps_and_are_checked() {
    let machine = with("stack --set DOCS=off --set SKIP=security-review", &[("tool.py", "")]);
    assert!(!machine.project.has("docs") && !machine.project.has(".claude/skills"));
    machine.run("doctor").succeeds().says("no file says how the tests are run");
    machine.run("add builtin:stack --set 'TEST_COMMAND=./check'").succeeds();
    assert!(machine.project.read(".claude/rules/stack.md").contains("- test: `./check`"));
    machine.refuses("add builtin:stack --set RULES=tseting").says("RULES has no `tseting`");
    machine.refuses("add builtin:stack --set DOC=off").says("there is no value `DOC`");
    machine.refuses("add builtin:stak").says("did you mean `stack`?");
}

#[test]
fn all_packs_install_together_on_all_targets_and_go_without_a_trace() {
    let machine = Machine::new();
    machine.project.write_all(&WEB);
    machine.project.write_all(&[
        ("api/requirements.txt", "django\npsycopg\n"),
        ("api/manage.py", ""),
        ("api/a.sql", ""),
    ]);
    machine.project.write_all(&[
        ("cli/go.mod", "go 1.22\n"),
        ("core/Cargo.toml", "[package]\nedition = '2021'\n"),
    ]);
    let before = machine.project.tool_files();
    let targets = machine.run("target list --json").json();
    let targets = Vec::from_iter(
        targets["targets"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()),
    );
    let packs =
        std::fs::read_dir(checkout("components/packs")).unwrap().map(|entry| entry.unwrap().path());
    let packs =
        Vec::from_iter(packs.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned()));
    let sources = Vec::from_iter(packs.iter().map(|pack| format!("'builtin:{pack}'"))).join(", ");
    machine
        .project
        .write("packbox.yaml", format!("targets: [{}]\npacks: [{sources}]\n", targets.join(", ")));
    machine.run("sync --yes --offline").succeeds();
    machine.run("sync --check").succeeds();
    machine.run("audit --fail-on warning").succeeds();
    let everything = format!("{:?}", machine.project.tool_files());
    assert!(!everything.contains("[[!") && !everything.contains("{{test}}"));
    for pack in &packs {
        machine.run(&format!("pack validate builtin:{pack}")).succeeds();
    }
    machine.run(&format!("remove {}", packs.join(" "))).succeeds();
    assert_eq!(machine.project.tool_files(), before);
}

#[test]
fn a_monorepo_has_one_rule_for_a_language_and_the_commands_of_each() {
    let package = r#"{ "scripts": { "test": "x", "typecheck": "tsc" } }"#;
    let machine = with(
        "stack --set RULES=testing",
        &[
            ("package.json", package),
            ("a/package.json", package),
            ("a/tsconfig.json", "{}"),
            ("b/package.json", package),
            ("b/tsconfig.json", "{}"),
            ("api/pyproject.toml", "[project]\n[tool.pytest]\n"),
        ],
    );
    assert_eq!(
        machine.project.list(".claude/rules"),
        ["python.md", "stack.md", "testing.md", "typescript.md"]
    );
    assert!(
        machine
            .project
            .read(".claude/rules/testing.md")
            .contains("`npm run test` and `pytest` in `api`")
    );
}
