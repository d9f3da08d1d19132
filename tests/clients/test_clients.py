"""Each client alone, and among all targets, where it may also read the others' files."""

import checks
from clients.claude_code import ClaudeCode
from clients.codex import Codex
from clients.copilot import Copilot
from clients.gemini import Gemini
from clients.opencode import OpenCode


class ClaudeCodeAlone(checks.Checks):
    client = ClaudeCode


class ClaudeCodeAmongAll(ClaudeCodeAlone):
    all_targets = True


class CodexAlone(checks.Checks):
    client = Codex


class CodexAmongAll(CodexAlone):
    all_targets = True


class CodexInSubfolder(CodexAmongAll):
    subfolder = "src"


class GeminiAlone(checks.Checks):
    client = Gemini


class GeminiAmongAll(GeminiAlone):
    all_targets = True


class OpenCodeAlone(checks.Checks):
    client = OpenCode


class OpenCodeAmongAll(OpenCodeAlone):
    all_targets = True


class OpenCodeInSubfolder(OpenCodeAmongAll):
    subfolder = "src"


class CopilotAlone(checks.Checks):
    client = Copilot


class CopilotAmongAll(CopilotAlone):
    all_targets = True


class CopilotInSubfolder(CopilotAmongAll):
    subfolder = "src"
