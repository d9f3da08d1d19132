"""Takes one client through a turn that uses every item of the fixture pack."""

import json
from functools import cached_property

from clients import Client
from mock_model import USER_PROMPT, MockModel
from protocols import Json
from workspace import Workspace, read_text


class Scenario:
    def __init__(
        self, workspace: Workspace, client: type[Client], report: Json, subfolder: str
    ) -> None:
        self.workspace = workspace
        self.report = report
        self.cwd = workspace.project / subfolder
        self.cwd.mkdir(exist_ok=True)
        self.client = client(workspace, self.cwd)
        self.turn = self.use_every_item()
        # Read now, before a later run of the client adds to them.
        self.server_starts = read_text(workspace.home / "server.log").splitlines()
        hook_log = read_text(workspace.project / "hook.log")
        self.hook_inputs: list[Json] = [json.loads(line) for line in hook_log.splitlines()]

    def use_every_item(self) -> MockModel:
        client = self.client
        ledger = self.cwd / "accounts.ledger"
        ledger.write_text("balance\n")
        hidden = self.cwd / "notes.hidden"
        hidden.write_text("MARK_HIDDEN_TEXT\n")
        script = [
            client.shell("touch allowed-by-shell"),
            client.shell("touch forbidden-by-shell"),
            client.write(self.cwd / "allowed-by-write"),
            client.write(self.cwd / "forbidden-by-write"),
            client.shell("touch denied"),
            client.shell("touch sandboxed"),
            client.shell("touch draft"),
            client.read(hidden),
            client.read(ledger),
            client.load_skill("probe-skill"),
            *client.delegate("probe-agent"),
        ]
        turn = client.converse(client.prompt(USER_PROMPT), script)
        if len(turn.conversation) <= len(script):
            raise RuntimeError(f"the turn ended early; see {self.workspace.folder}")
        return turn

    @cached_property
    def command_request(self) -> str:
        return self.client.command("probe-command", USER_PROMPT).conversation[0]

    @property
    def first_request(self) -> str:
        """What the model is given before it does anything."""
        return self.turn.conversation[0]

    @property
    def last_request(self) -> str:
        """The whole conversation, with the result of each call."""
        return self.turn.conversation[-1]

    @property
    def subagent_request(self) -> str:
        return next((text for text in self.turn.other_requests if "MARK_AGENT_BODY" in text), "")

    def notices(self, level: str) -> str:
        """What Packbox's report says about this client, a notice a line."""
        return "\n".join(
            notice["message"]
            for notice in self.report["notices"]
            if (notice["target"], notice["level"]) == (self.client.target, level)
        )
