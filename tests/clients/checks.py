"""What must hold for every client. Each item of the fixture pack has a word of its own."""

import unittest
from collections.abc import Sequence

from clients import PROBE_VALUE, Client
from mock_model import USER_PROMPT
from protocols import Json
from scenario import Scenario
from workspace import CHECKOUT, HERE, Workspace


class Checks(unittest.TestCase):
    client: type[Client]
    all_targets = False
    options: Sequence[str] = ()
    subfolder = ""
    scenario: Scenario

    @classmethod
    def setUpClass(cls) -> None:
        workspace = Workspace(cls.__name__)
        cls.scenario = Scenario(workspace, cls.client, cls.install(workspace), cls.subfolder)

    @classmethod
    def install(cls, workspace: Workspace) -> Json:
        targets = workspace.all_targets() if cls.all_targets else [cls.client.target]
        pack = workspace.copy_pack(HERE / "pack", CHECKOUT / "components/test/script.wasm")
        return workspace.add_pack(pack, targets, *cls.options)

    def assert_count(self, request: str, word: str, expected: int) -> None:
        self.assertEqual(request.count(word), expected, f"copies of {word}")

    def assert_reported(self, level: str, pattern: str, expected: bool) -> None:
        check = self.assertRegex if expected else self.assertNotRegex
        check(self.scenario.notices(level), pattern)

    def test_the_always_on_rule_arrives_once(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_ALWAYS_RULE", 1)
        self.assert_count(self.scenario.last_request, "MARK_ALWAYS_RULE", 1)

    def test_the_scoped_rule_arrives_once(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_SCOPED_RULE", 0)
        attached = self.client.attaches_rules
        entries = self.scenario.first_request.count("MARK_SCOPED_SUMMARY")
        # A client that attaches rules can still see the index that another needs in AGENTS.md.
        self.assertIn(entries, [0, 1] if attached and self.all_targets else [int(not attached)])
        self.assert_count(self.scenario.last_request, "MARK_SCOPED_RULE", int(attached))

    def test_the_skill_is_listed_once_and_loads(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_SKILL_SUMMARY", 1)
        self.assert_count(self.scenario.first_request, "MARK_SKILL_BODY", 0)
        self.assert_count(self.scenario.last_request, "MARK_SKILL_BODY", 1)

    def test_the_command_arrives_once_with_its_arguments(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_COMMAND_BODY", 0)
        self.assertLessEqual(self.scenario.first_request.count("MARK_COMMAND_SUMMARY"), 1)
        self.assert_count(self.scenario.command_request, "MARK_COMMAND_BODY", 1)
        filled = self.client.fills_arguments
        self.assert_count(self.scenario.command_request, f"for <{USER_PROMPT}>", int(filled))
        self.assert_reported("loss", "probe-command.*placeholders", not filled)

    def test_the_subagent_is_listed_once_and_runs(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_AGENT_SUMMARY", 1)
        self.assert_count(self.scenario.subagent_request, "MARK_AGENT_BODY", 1)

    def test_the_subagent_is_read_only_or_the_report_warns(self) -> None:
        write_tool = f'"name": "{self.scenario.client.write(self.scenario.cwd).name}"'
        self.assertIn(write_tool, self.scenario.first_request)
        self.assertIn('"tools": [{', self.scenario.subagent_request)
        self.assertEqual(
            write_tool not in self.scenario.subagent_request, self.client.limits_subagents
        )
        self.assert_reported(
            "warning", "probe-agent.*not enforced", not self.client.limits_subagents
        )

    def test_the_deny_rule_holds_or_the_report_warns(self) -> None:
        self.assertEqual(not (self.scenario.cwd / "denied").exists(), self.client.denies_commands)
        self.assert_reported("warning", "touch denied", not self.client.denies_commands)

    def test_the_ignored_file_stays_unread_or_the_report_warns(self) -> None:
        is_read = not self.client.hides_files
        self.assertEqual("MARK_HIDDEN_TEXT" in self.scenario.last_request, is_read)
        self.assert_reported("warning", "hidden stays readable", is_read)

    def test_what_the_start_hook_prints_arrives_once(self) -> None:
        self.assert_count(self.scenario.last_request, "MARK_START_CONTEXT", 1)

    def test_what_the_prompt_hook_prints_arrives_once(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_PROMPT_CONTEXT", 1)

    def test_the_mcp_server_starts_once_with_its_variable(self) -> None:
        self.assertEqual(self.scenario.server_starts, [PROBE_VALUE])

    def test_the_hook_gets_each_call_once_as_claude_code_gives_it(self) -> None:
        seen = [
            (
                event["hook_event_name"],
                event["tool_name"],
                event["tool_input"].get("command") or event["tool_input"].get("file_path"),
            )
            for event in self.scenario.hook_inputs
        ]
        # Clients differ on the other calls: some read by shell, some deny before asking hooks.
        seen = [call for call in seen if "-by-" in str(call[2])]
        expected = [
            ("PreToolUse", "Bash", "touch allowed-by-shell"),
            ("PreToolUse", "Bash", "touch forbidden-by-shell"),
            ("PreToolUse", "Write", str(self.scenario.cwd / "allowed-by-write")),
            ("PreToolUse", "Write", str(self.scenario.cwd / "forbidden-by-write")),
        ]
        self.assertEqual(seen, expected)

    def test_the_hook_blocks_only_what_it_refuses_and_says_why(self) -> None:
        made = sorted(file.name for file in self.scenario.cwd.glob("*-by-*"))
        self.assertEqual(made, ["allowed-by-shell", "allowed-by-write"])
        self.assert_count(self.scenario.last_request, "MARK_HOOK_REASON", 2)

    def test_the_sandboxed_hook_blocks_and_says_why(self) -> None:
        self.assertFalse((self.scenario.cwd / "sandboxed").exists())
        reason = f"The script stops Bash in {self.client.target}"
        self.assert_count(self.scenario.last_request, reason, 1)

    def test_the_hook_can_change_a_call(self) -> None:
        made = [name for name in ("draft", "final") if (self.scenario.cwd / name).exists()]
        self.assertEqual(made, ["final"])

    def test_feedback_after_a_call_arrives_once(self) -> None:
        self.assert_count(self.scenario.last_request, "MARK_FEEDBACK", 1)


class BesideClaudeMd(Checks):
    """With a CLAUDE.md of the user's, which no file of Packbox's may hide."""

    all_targets = True

    @classmethod
    def install(cls, workspace: Workspace) -> Json:
        (workspace.project / "CLAUDE.md").write_text("Mind this, MARK_USERS_TEXT.\n")
        return super().install(workspace)

    def test_the_users_text_still_arrives_once(self) -> None:
        self.assert_count(self.scenario.first_request, "MARK_USERS_TEXT", 1)
