import json
import subprocess
from pathlib import Path

from clients import Client
from mock_model import MockModel
from protocols import Json, ToolCall, responses


class Codex(Client):
    target = "codex"
    program = "codex"
    fills_arguments = False
    limits_subagents = False
    hides_files = False
    reply = staticmethod(responses.reply)

    def configure(self, model_url: str) -> dict[str, str]:
        config = f"""
            model_provider = "mock"
            model_providers.mock.name = "mock"
            model_providers.mock.base_url = "{model_url}/v1"
            model_providers.mock.wire_api = "responses"
            projects."{self.workspace.project}".trust_level = "trusted"
        """
        self.workspace.add_settings(".codex/config.toml", config)
        for hook in self.list_hooks():
            # A plugin's hook has a second hash, of the plugin's files.
            hashes = zip(
                ["trusted_hash", "trusted_content_hash"],
                hook["currentHash"].split("/"),
                strict=False,
            )
            config += "".join(f'hooks.state."{hook["key"]}".{key} = "{it}"\n' for key, it in hashes)
        self.workspace.add_settings(".codex/config.toml", config)
        return {}

    def list_hooks(self) -> list[Json]:
        """Each hook needs approval by a hash, which only Codex's own server tells."""
        client = {"name": "packbox-tests", "version": "1"}
        requests = [
            {"id": 1, "method": "initialize", "params": {"clientInfo": client}},
            {"id": 2, "method": "hooks/list", "params": {"cwds": [str(self.cwd)]}},
        ]
        streams = (subprocess.PIPE, subprocess.PIPE, subprocess.DEVNULL)
        with self.workspace.start([self.executable, "app-server"], self.cwd, {}, streams) as server:
            assert server.stdin and server.stdout
            print(*map(json.dumps, requests), sep="\n", file=server.stdin, flush=True)
            listing = next(line for line in map(json.loads, server.stdout) if line.get("id") == 2)
        return list(listing["result"]["data"][0]["hooks"])

    def prompt(self, text: str) -> list[str]:
        # Codex's own sandbox needs kernel features that containers often lack.
        return ["exec", "--strict-config", "--sandbox", "danger-full-access", text]

    def command(self, name: str, text: str) -> MockModel:
        return self.converse(self.prompt(f"${name} {text}"))

    def shell(self, command: str) -> ToolCall:
        return script_call("exec_command", {"cmd": command, "login": False})

    def read(self, file: Path) -> ToolCall:
        return self.shell(f"cat {file}")

    def write(self, file: Path, line: str = "text") -> ToolCall:
        patch = f"*** Begin Patch\n*** Add File: {file}\n+{line}\n*** End Patch\n"
        return script_call("apply_patch", patch)

    def load_skill(self, name: str) -> ToolCall:
        return self.read(self.workspace.root / ".agents/skills" / name / "SKILL.md")

    def delegate(self, agent: str) -> list[ToolCall]:
        task = {"agent_type": agent, "task_name": "probe", "message": "Go", "fork_turns": "none"}
        return [
            ToolCall("spawn_agent", task, "collaboration"),
            ToolCall("wait_agent", {"timeout_ms": 60_000}, "collaboration"),
        ]


def script_call(tool: str, arguments: Json | str) -> ToolCall:
    """Codex's default model reaches the shell and files only through JavaScript."""
    return ToolCall("exec", f"text(await tools.{tool}({json.dumps(arguments)}))", "functions")
