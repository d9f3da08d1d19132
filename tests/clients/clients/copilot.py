import os
import termios
from pathlib import Path
from select import select

import mock_model
from clients import Client
from mock_model import MockModel
from protocols import ToolCall, chat_completions


class Copilot(Client):
    target = "copilot"
    program = "copilot"
    attaches_rules = True
    denies_commands = False
    hides_files = False
    reply = staticmethod(chat_completions.reply)

    def configure(self, model_url: str) -> dict[str, str]:
        trust = {"trustedFolders": [str(self.workspace.project)]}
        self.workspace.add_settings(".copilot/config.json", trust)
        return {
            "COPILOT_OFFLINE": "true",
            "COPILOT_PROVIDER_BASE_URL": f"{model_url}/v1",
            "COPILOT_MODEL": "mock",
        }

    def prompt(self, text: str) -> list[str]:
        return ["--allow-all-tools", "-p", text]

    def command(self, name: str, text: str) -> MockModel:
        """Copilot expands a command only in its interactive mode, which needs a terminal."""
        screen, terminal = os.openpty()
        termios.tcsetwinsize(terminal, (40, 120))
        command = [str(self.executable), "--interactive", f"/{name} {text}"]
        with (
            mock_model.serve(self.reply, [], self.workspace.requests) as model,
            open(screen, "rb", buffering=0) as output,
        ):
            variables = self.configure(model.url) | {"TERM": "xterm"}
            with self.workspace.start(command, self.cwd, variables, (terminal,) * 3) as process:
                while not model.conversation and process.poll() is None:
                    if select([output], [], [], 0.1)[0]:
                        self.workspace.log(output.read(4096).decode(errors="replace"))
        os.close(terminal)
        return model

    def shell(self, command: str) -> ToolCall:
        return ToolCall("bash", {"command": command, "description": "Probe"})

    def read(self, file: Path) -> ToolCall:
        return ToolCall("view", {"path": str(file)})

    def write(self, file: Path, line: str = "text") -> ToolCall:
        return ToolCall("create", {"path": str(file), "file_text": f"{line}\n"})

    def load_skill(self, name: str) -> ToolCall:
        return ToolCall("skill", {"skill": name})

    def delegate(self, agent: str) -> list[ToolCall]:
        task = {"agent_type": agent, "name": "probe", "description": "Probe", "prompt": "Go"}
        return [ToolCall("task", task)]
