"""Each client alone, and among all targets, where it may also read the others' files."""

import checks
from clients.claude_code import ClaudeCode
from clients.codex import Codex
from clients.copilot import Copilot
from clients.gemini import Gemini, GeminiAtHome
from clients.opencode import OpenCode


class ClaudeCodeAlone(checks.Checks):
    client = ClaudeCode


class ClaudeCodeAmongAll(ClaudeCodeAlone):
    all_targets = True


class ClaudeCodeGlobal(ClaudeCodeAmongAll):
    options = ("--global",)


class ClaudeCodeLocal(ClaudeCodeAlone):
    options = ("--local",)


class ClaudeCodeBesideClaudeMd(checks.BesideClaudeMd):
    client = ClaudeCode


class CodexAlone(checks.Checks):
    client = Codex


class CodexAmongAll(CodexAlone):
    all_targets = True


class CodexGlobal(CodexAmongAll):
    options = ("--global",)


class CodexInSubfolder(CodexAmongAll):
    subfolder = "src"


class GeminiAlone(checks.Checks):
    client = Gemini


class GeminiAmongAll(GeminiAlone):
    all_targets = True


class GeminiGlobal(GeminiAmongAll):
    options = ("--global",)
    client = GeminiAtHome


class OpenCodeAlone(checks.Checks):
    client = OpenCode


class OpenCodeAmongAll(OpenCodeAlone):
    all_targets = True


class OpenCodeGlobal(OpenCodeAmongAll):
    options = ("--global",)


class OpenCodeLocal(OpenCodeAlone):
    options = ("--local",)


class OpenCodeBesideClaudeMd(checks.BesideClaudeMd):
    client = OpenCode


class OpenCodeInSubfolder(OpenCodeAmongAll):
    subfolder = "src"


class CopilotAlone(checks.Checks):
    client = Copilot


class CopilotAmongAll(CopilotAlone):
    all_targets = True


class CopilotGlobal(CopilotAmongAll):
    options = ("--global",)


class CopilotLocal(CopilotAlone):
    options = ("--local",)


class CopilotBesideClaudeMd(checks.BesideClaudeMd):
    client = Copilot


class CopilotInSubfolder(CopilotAmongAll):
    subfolder = "src"
