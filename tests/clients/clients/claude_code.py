from pathlib import Path

from clients import Client
from protocols import ToolCall, messages


class ClaudeCode(Client):
    target = "claude-code"
    program = "claude"
    attaches_rules = True
    reply = staticmethod(messages.reply)

    def configure(self, model_url: str) -> dict[str, str]:
        trust = {str(self.workspace.project): {"hasTrustDialogAccepted": True}}
        self.workspace.add_settings(".claude.json", {"projects": trust})
        self.workspace.add_settings(".claude/settings.json", {"enableAllProjectMcpServers": True})
        return {
            "ANTHROPIC_BASE_URL": model_url,
            "ANTHROPIC_API_KEY": "dummy",
            "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC": "1",
        }

    def prompt(self, text: str) -> list[str]:
        return ["-p", text, "--allowedTools", "Bash,Read,Write,Skill,Agent"]

    def shell(self, command: str) -> ToolCall:
        return ToolCall("Bash", {"command": command})

    def read(self, file: Path) -> ToolCall:
        return ToolCall("Read", {"file_path": str(file)})

    def write(self, file: Path, line: str = "text") -> ToolCall:
        return ToolCall("Write", {"file_path": str(file), "content": f"{line}\n"})

    def load_skill(self, name: str) -> ToolCall:
        return ToolCall("Skill", {"skill": name})

    def delegate(self, agent: str) -> list[ToolCall]:
        return [ToolCall("Agent", {"subagent_type": agent, "description": "Probe", "prompt": "Go"})]
