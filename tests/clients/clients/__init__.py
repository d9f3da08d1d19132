"""What the tests must know of a coding client. Each module here describes one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

import mock_model
from mock_model import MockModel
from protocols import Json, ToolCall
from workspace import INSTALLED, Workspace

PROBE_VALUE = "from the environment"


class Client(ABC):
    target: str
    program: str
    # Whether the client adds a scoped rule when a matching file is read. If not, it gets an index.
    attaches_rules = False
    # Whether the client fills in a command's arguments. If not, the model is left to.
    fills_arguments = True
    limits_subagents = True
    denies_commands = True
    hides_files = True

    def __init__(self, workspace: Workspace, cwd: Path) -> None:
        self.workspace = workspace
        self.cwd = cwd
        self.executable = INSTALLED / "node_modules/.bin" / self.program

    def converse(self, arguments: Sequence[str], script: Sequence[ToolCall] = ()) -> MockModel:
        """Runs one turn, in which the model makes the calls of the script in order."""
        with mock_model.serve(self.reply, script, self.workspace.requests) as model:
            variables = self.configure(model.url) | {"PROBE_VALUE": PROBE_VALUE}
            self.workspace.run([self.executable, *arguments], self.cwd, variables)
        return model

    @staticmethod
    @abstractmethod
    def reply(reply_id: str, call: ToolCall | None) -> list[Json]:
        """The protocol that the client speaks."""

    @abstractmethod
    def configure(self, model_url: str) -> dict[str, str]:
        """Trusts the project as a user would, selects the mock, and returns variables to set."""

    @abstractmethod
    def prompt(self, text: str) -> list[str]:
        """The arguments that send a prompt, with tools allowed so that only a hook can refuse."""

    def command(self, name: str, text: str) -> MockModel:
        """Runs one turn, in which the user invokes a pack's command."""
        return self.converse(self.prompt(f"/{name} {text}"))

    @abstractmethod
    def shell(self, command: str) -> ToolCall: ...

    @abstractmethod
    def read(self, file: Path) -> ToolCall: ...

    @abstractmethod
    def write(self, file: Path, line: str = "text") -> ToolCall: ...

    @abstractmethod
    def load_skill(self, name: str) -> ToolCall: ...

    @abstractmethod
    def delegate(self, agent: str) -> list[ToolCall]: ...
