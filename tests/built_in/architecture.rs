use super::{assert_silent, hook, with, write};
use crate::support::Machine;

const REQUIREMENTS: &str = "docs/architecture/ARC-001-REQ-v1.0.md";

fn run(machine: &Machine, line: &str) -> String {
    machine.run(&format!("run architecture {line}")).succeeds().stdout.trim().to_owned()
}

#[test]
fn ids_and_versions_count_up() {
    let machine = with("architecture", &[]);
    assert_eq!(run(&machine, "new requirements Shop"), REQUIREMENTS);
    run(&machine, "new adr Use SQLite");
    let ids = ["REQ", "req --major", "ADR", "ARC-001-ADR-001", "ADR --project 2"]
        .map(|it| run(&machine, &format!("id {it}")));
    assert_eq!(
        ids,
        [
            "ARC-001-REQ-v1.1",
            "ARC-001-REQ-v2.0",
            "ARC-001-ADR-002-v1.0",
            "ARC-001-ADR-001-v1.1",
            "ARC-002-ADR-001-v1.0"
        ]
    );

    machine.project.edit(REQUIREMENTS, "## Functional", "## Functional\n\nOurs.");
    let next = machine.project.read(&run(&machine, "new requirements"));
    for part in [
        "# Requirements: Shop\n",
        "| Document | ARC-001-REQ-v1.1 |",
        "| Replaces | ARC-001-REQ-v1.0 |",
        "Ours.",
    ] {
        assert!(next.contains(part), "{next}");
    }
    machine.refuses("run architecture id plan").says("the types are PRIN");
}

#[test]
fn every_template_has_the_one_header_and_can_be_overridden() {
    let machine = with("architecture", &[]);
    machine.run("override architecture templates/document-control.md").succeeds();
    machine.project.edit(
        ".packbox/overrides/architecture/templates/document-control.md",
        "| Owner |",
        "| Steward |",
    );
    for kind in [
        "principles",
        "stakeholders",
        "requirements",
        "data-model",
        "risks",
        "decision",
        "diagram",
        "research",
    ] {
        let text = machine.project.read(&run(&machine, &format!("new {kind} Title")));
        assert!(text.contains("Title\n\n| Field |") && text.contains("| Steward |"), "{text}");
        let command = machine.project.read(&format!(".claude/commands/arch-{kind}.md"));
        assert!(
            command.contains(&format!("architecture new {kind}")) && command.contains("/arch-"),
            "{command}"
        );
    }
    machine.run("run architecture trace").succeeds();
}

#[test]
fn trace_finds_orphans_and_dangling_citations() {
    let machine = with(
        "architecture",
        &[
            ("docs/architecture/ARC-001-REQ-v1.0.md", "### FR-009: Dropped\n"),
            ("docs/architecture/ARC-001-REQ-v1.1.md", "### FR-001: Export\n\n### NFR-001: Speed\n"),
            (
                "docs/architecture/ARC-001-ADR-001-v1.0.md",
                "For FR-001 and FR-009, after ARC-001-RSCH-001.\n",
            ),
            ("docs/architecture/ARC-001-DIAG-001-v1.0.md", "See ARC-001-ADR-001-v1.0.\n"),
            ("tests/test_export.py", "def test_fr_001_exports():\n    # FR-404\n"),
        ],
    );
    insta::assert_snapshot!(machine.run("run architecture trace").fails().stdout);
    machine.project.write("docs/architecture/ARC-001-ADR-001-v1.1.md", "For FR-001.\n");
    machine.project.edit("tests/test_export.py", "FR-404", "");
    assert_eq!(
        machine.run("run architecture trace --json").succeeds().json()["requirements"][0]["tests"]
            [0],
        "tests/test_export.py:1"
    );
    machine.run("run architecture trace --strict").fails();
}

#[test]
fn the_hook_gives_the_right_name() {
    let machine = with("architecture", &[]);
    run(&machine, "new adr First");
    let check = |path: &str, text: &str| {
        hook(&machine, "PreToolUse", "architecture:name", &write(path, text))
    };
    for path in [
        "docs/architecture/arc-1-adr-2.md",
        "docs/architecture/ARC-001-ADR-007-v1.0.md",
        "ARC-001-ADR-002-v1.0.md",
    ] {
        check(path, "").exits_with(2).says("should be docs/architecture/ARC-001-ADR-002-v1.0.md");
    }
    check("docs/architecture/ARC-001-PLAN-v1.0.md", "").exits_with(2).says("no known type");
    check(REQUIREMENTS, "# No header\n").exits_with(2).says("| Document | ARC-001-REQ-v1.0 |");
    assert_silent(&check(REQUIREMENTS, "| Document | ARC-001-REQ-v1.0 |\n"));
    assert_silent(&check("docs/architecture/README.md", ""));
}
