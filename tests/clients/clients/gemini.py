from hashlib import sha256
from pathlib import Path

from clients import Client
from mock_model import MockModel
from protocols import ToolCall, generate_content


class Gemini(Client):
    target = "gemini"
    program = "gemini"
    denies_commands = False
    runs_hooks = True
    reply = staticmethod(generate_content.reply)

    def configure(self, model_url: str) -> dict[str, str]:
        project = self.workspace.project
        settings = {
            "security": {"auth": {"selectedType": "gemini-api-key"}},
            "model": {"name": "gemini-2.5-pro"},
            "hooksConfig": {"enabled": self.runs_hooks},
            "privacy": {"usageStatisticsEnabled": False},
        }
        agents = {
            file.stem: sha256(file.read_bytes()).hexdigest()
            for file in project.glob(".gemini/agents/*.md")
        }
        self.workspace.add_settings(".gemini/settings.json", settings)
        self.workspace.add_settings(".gemini/trustedFolders.json", {str(project): "TRUST_FOLDER"})
        self.workspace.add_settings(".gemini/acknowledgments/agents.json", {str(project): agents})
        return {"GEMINI_API_KEY": "dummy", "GOOGLE_GEMINI_BASE_URL": model_url}

    def prompt(self, text: str) -> list[str]:
        return ["--approval-mode", "yolo", "-p", text]

    def command(self, name: str, text: str) -> MockModel:
        """Under `-p`, Gemini puts a start hook's text first, and then misses the command."""
        self.runs_hooks = False
        return super().command(name, text)

    def shell(self, command: str) -> ToolCall:
        return ToolCall("run_shell_command", {"command": command})

    def read(self, file: Path) -> ToolCall:
        return ToolCall("read_file", {"file_path": str(file)})

    def write(self, file: Path, line: str = "text") -> ToolCall:
        return ToolCall("write_file", {"file_path": str(file), "content": f"{line}\n"})

    def load_skill(self, name: str) -> ToolCall:
        return ToolCall("activate_skill", {"name": name})

    def delegate(self, agent: str) -> list[ToolCall]:
        return [ToolCall("invoke_agent", {"agent_name": agent, "prompt": "Go"})]


class GeminiAtHome(Gemini):
    """Its policies work only at home, and its ignore file only in a project."""

    denies_commands = True
    hides_files = False
