"""Shows that the checks can fail, by running them on a project that is wrong on purpose."""

import shutil
import unittest

import checks
from clients.claude_code import ClaudeCode
from protocols import Json
from workspace import Workspace


def passing(case: type[checks.Checks]) -> set[str]:
    loader, result = unittest.TestLoader(), unittest.TestResult()
    loader.loadTestsFromTestCase(case).run(result)
    if result.errors:
        raise RuntimeError(result.errors[0][1])
    failed = {test.id().rpartition(".")[2] for test, _ in result.failures}
    return set(loader.getTestCaseNames(case)) - failed


class TheChecks(unittest.TestCase):
    def test_all_fail_when_nothing_is_installed(self) -> None:
        class Removed(checks.Checks):
            client = ClaudeCode

            @classmethod
            def install(cls, workspace: Workspace) -> Json:
                report = super().install(workspace)
                workspace.run(["packbox", "remove", "pack"], workspace.project)
                # Without any command of this name, Claude Code would not ask the model at all.
                (workspace.project / ".claude/commands").mkdir(parents=True)
                (workspace.project / ".claude/commands/probe-command.md").write_text("$ARGUMENTS")
                return report

        self.assertEqual(passing(Removed), set())

    def test_a_second_copy_is_noticed(self) -> None:
        class Doubled(checks.Checks):
            client = ClaudeCode

            @classmethod
            def install(cls, workspace: Workspace) -> Json:
                report = super().install(workspace)
                rules = workspace.project / ".claude/rules"
                shutil.copy(rules / "always.md", workspace.project / "CLAUDE.md")
                return report

        everything = set(unittest.TestLoader().getTestCaseNames(Doubled))
        self.assertEqual(everything - passing(Doubled), {"test_the_always_on_rule_arrives_once"})
