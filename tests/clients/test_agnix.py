"""A second opinion on the files of all targets, including those whose client is not run."""

import json
import unittest
from pathlib import Path

from protocols import Json
from workspace import CHECKOUT, INSTALLED, Workspace


def is_mistaken(finding: Json) -> bool:
    match finding["rule"]:
        case "CC-AG-009":
            # It takes Antigravity's subagents for Claude Code's, and rejects their tools' names.
            return str(finding["file"]).startswith(".agents/agents/")
        case "CUR-003":
            # It reads Cursor's bare `globs: **/*.ts` as YAML, which Cursor does not.
            return "while scanning an alias" in finding["message"]
        case _:
            return False


def errors(workspace: Workspace) -> list[str]:
    command: list[str | Path] = [INSTALLED / "venv/bin/agnix", "--format", "json"]
    report = json.loads(workspace.run(command, workspace.project, statuses=(0, 1)))
    return [
        f"{finding['file']}: {finding['rule']} {finding['message']}"
        for finding in report["diagnostics"]
        if finding["level"] == "error" and not is_mistaken(finding)
    ]


class Agnix(unittest.TestCase):
    def test_the_starter_pack_has_no_error_in_any_target(self) -> None:
        for target in Workspace("AgnixTargets").all_targets():
            with self.subTest(target):
                workspace = Workspace(f"Agnix-{target}")
                workspace.add_pack(CHECKOUT / "examples/starter", [target])
                self.assertEqual(errors(workspace), [])

    def test_the_example_packs_have_no_error_in_all_targets_together(self) -> None:
        workspace = Workspace("AgnixTogether")
        workspace.add_pack(CHECKOUT / "examples/starter", workspace.all_targets())
        workspace.add_pack(CHECKOUT / "examples/windcode/fixtures/basic/pack", ["codex"])
        # Its script has to be built, which scripts/test-examples.sh does.
        scripted = CHECKOUT / "examples/decisions"
        built = (scripted / "script.wasm").exists()
        workspace.add_pack(scripted if built else scripted / "skills/decisions", ["codex"])
        self.assertEqual(errors(workspace), [])

        (workspace.project / ".claude/skills/decisions/SKILL.md").write_text("---\nname: [\n---\n")
        self.assertNotEqual(errors(workspace), [])
