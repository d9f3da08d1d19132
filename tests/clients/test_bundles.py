"""Each client installs a bundle with its own command, and then has what is in it."""

import shutil
import unittest
from collections.abc import Sequence

from clients import Client
from clients.claude_code import ClaudeCode
from clients.codex import Codex
from clients.gemini import Gemini
from mock_model import USER_PROMPT, MockModel
from workspace import HERE, Workspace, read_text


class Bundles(unittest.TestCase):
    def install(self, kind: type[Client], form: str, *commands: Sequence[str]) -> Client:
        workspace = Workspace(f"bundle-{form}")
        pack = shutil.copytree(HERE / "pack", workspace.folder / "probe")
        (pack / "techpack.yaml").unlink()
        bundle = ["packbox", "bundle", str(pack), "--format", form, "--out", "../bundle"]
        workspace.run(bundle, workspace.project)
        client = kind(workspace, workspace.project)
        # Gemini installs only from a folder that the user trusts.
        trust = {str(workspace.folder / "bundle"): "TRUST_FOLDER"}
        workspace.add_settings(".gemini/trustedFolders.json", trust)
        workspace.installed_at_home.clear()
        for command in commands:
            workspace.run([client.executable, *command], workspace.project)
        return client

    def check(self, client: Client, *options: str) -> MockModel:
        arguments = [*options, *client.prompt(USER_PROMPT)]
        turn = client.converse(arguments, [client.shell("touch allowed")])
        self.assertIn("probe-skill", turn.conversation[0])
        self.assertIn("touch allowed", read_text(client.workspace.project / "hook.log"))
        self.assertTrue(read_text(client.workspace.home / "server.log"))
        return turn

    def test_claude_code_loads_a_plugin_from_its_folder(self) -> None:
        client = self.install(ClaudeCode, "claude-plugin", ["plugin", "validate", "../bundle"])
        turn = self.check(client, "--plugin-dir", "../bundle")
        self.assertIn("MARK_ALWAYS_RULE", turn.conversation[0])

    def test_claude_code_installs_a_marketplace(self) -> None:
        client = self.install(
            ClaudeCode,
            "claude-marketplace",
            ["plugin", "validate", "../bundle"],
            ["plugin", "marketplace", "add", "../bundle"],
            ["plugin", "install", "probe@probe"],
        )
        self.assertIn("MARK_ALWAYS_RULE", self.check(client).conversation[0])
        request = client.command("probe:probe-command", USER_PROMPT).conversation[0]
        self.assertIn("MARK_COMMAND_BODY", request)

    def test_codex_installs_a_plugin(self) -> None:
        client = self.install(
            Codex,
            "codex-plugin",
            ["plugin", "marketplace", "add", "../bundle"],
            ["plugin", "add", "probe@probe"],
        )
        self.check(client)
        request = client.command("probe:probe-command", USER_PROMPT).conversation[0]
        self.assertIn("MARK_COMMAND_BODY", request)

    def test_gemini_installs_an_extension(self) -> None:
        install = ["extensions", "install", "../bundle", "--consent", "--skip-settings"]
        client = self.install(Gemini, "gemini-extension", install)
        self.assertIn("MARK_ALWAYS_RULE", self.check(client).conversation[0])
        request = client.command("probe:probe-command", USER_PROMPT).conversation[0]
        self.assertIn("MARK_COMMAND_BODY", request)
