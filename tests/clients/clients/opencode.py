from pathlib import Path

from clients import Client
from mock_model import MockModel
from protocols import ToolCall, chat_completions


class OpenCode(Client):
    target = "opencode"
    program = "opencode"
    reply = staticmethod(chat_completions.reply)

    def configure(self, model_url: str) -> dict[str, str]:
        provider = {
            "npm": "@ai-sdk/openai-compatible",
            "options": {"baseURL": f"{model_url}/v1", "apiKey": "dummy"},
            "models": {"mock": {}},
        }
        config = {"model": "mock/mock", "provider": {"mock": provider}}
        self.workspace.add_settings(".config/opencode/opencode.json", config)
        return {
            "OPENCODE_DISABLE_MODELS_FETCH": "1",
            # Before it loads a plugin, OpenCode tries to install its SDK, with slow retries.
            "npm_config_offline": "true",
        }

    def prompt(self, text: str) -> list[str]:
        return ["run", text]

    def command(self, name: str, text: str) -> MockModel:
        return self.converse(["run", "--command", name, text])

    def shell(self, command: str) -> ToolCall:
        return ToolCall("bash", {"command": command, "description": "Probe"})

    def read(self, file: Path) -> ToolCall:
        return ToolCall("read", {"filePath": str(file)})

    def write(self, file: Path, line: str = "text") -> ToolCall:
        return ToolCall("write", {"filePath": str(file), "content": f"{line}\n"})

    def load_skill(self, name: str) -> ToolCall:
        return ToolCall("skill", {"name": name})

    def delegate(self, agent: str) -> list[ToolCall]:
        return [ToolCall("task", {"subagent_type": agent, "description": "Probe", "prompt": "Go"})]
