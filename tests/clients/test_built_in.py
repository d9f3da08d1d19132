"""The built-in packs, with the real linters and in the real clients."""

import json
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from clients import Client
from clients.claude_code import ClaudeCode
from clients.codex import Codex
from clients.copilot import Copilot
from clients.gemini import Gemini
from clients.opencode import OpenCode
from mock_model import USER_PROMPT
from workspace import INSTALLED, Workspace

TOKEN = "ghp" + "_R8m2Kq7Zt4Wn9Bv3Xc6Lp1Hs5Dg0Jy8Fa2Ue"


class Guardrails(unittest.TestCase):
    def test_no_client_writes_a_secret(self) -> None:
        kinds: list[type[Client]] = [ClaudeCode, Codex, Gemini, OpenCode, Copilot]
        for kind in kinds:
            with self.subTest(kind.target):
                workspace = Workspace(f"Guardrails-{kind.target}")
                workspace.add_pack(Path("builtin:guardrails"), [kind.target])
                client = kind(workspace, workspace.project)
                plain, secret = workspace.project / "plain.txt", workspace.project / "secret.txt"
                script = [client.write(plain), client.write(secret, f"key = {TOKEN}")]
                turn = client.converse(client.prompt(USER_PROMPT), script)
                self.assertEqual((plain.exists(), secret.exists()), (True, False))
                self.assertIn("would write a token", turn.conversation[-1])


class Linters(unittest.TestCase):
    def lint(self, name: str, files: dict[str, str]) -> tuple[Workspace, str]:
        """Seeds the settings, and returns what the hook says of the last of `files`."""
        workspace = Workspace(f"Lint{name}")
        for path, text in files.items():
            (workspace.project / path).parent.mkdir(parents=True, exist_ok=True)
            (workspace.project / path).write_text(text)
        (workspace.project / "node_modules").symlink_to(INSTALLED / "node_modules")
        workspace.add_pack(Path("builtin:lint"), ["claude-code"], "--allow-native", "lint")
        sysroot = subprocess.check_output(["rustc", "--print", "sysroot"], text=True).strip()
        compiler = Path(shutil.which("cc") or "/usr/bin/cc").parent
        folders = [workspace.programs, INSTALLED / "venv/bin", Path(sysroot, "bin"), compiler]
        event = json.dumps({"tool_name": "Write", "tool_input": {"file_path": path}})
        hook = 'echo "$EVENT" | packbox hook PostToolUse --script lint:after-edit 2>&1'
        variables = {"EVENT": event, "PATH": os.pathsep.join(map(str, folders))}
        said = workspace.run(["sh", "-c", hook], workspace.project, variables, statuses=(2,))
        self.assertNotIn("not fully checked", said)
        return workspace, said

    def test_ruff_and_mypy(self) -> None:
        manifest = "[project]\nname = 'a'\nversion = '1'\ndependencies = ['django', 'fastapi']\n"
        code = "def f( x ):\n  return eval(x)\n"
        workspace, said = self.lint("Python", {"pyproject.toml": manifest, "src/a.py": code})
        self.assertRegex(said, "Ruff: line 2: .*(S307|eval)")
        self.assertIn("mypy: line 1: error: Function is missing a type annotation", said)
        self.assertIn("def f(x):", (workspace.project / "src/a.py").read_text())

    def test_eslint_and_prettier(self) -> None:
        for name, extra, file, rule in [
            ("JavaScript", {}, "a.js", "eqeqeq"),
            ("TypeScript", {"tsconfig.json": "{}"}, "src/a.ts", "no-explicit-any"),
        ]:
            with self.subTest(name):
                annotation = ": any" if extra else ""
                code = f"export const f = (x{annotation})=>x == 1"
                manifest = {"package.json": '{"devDependencies": {"jest": "29"}}'}
                workspace, said = self.lint(name, manifest | extra | {file: code})
                self.assertRegex(said, f"ESLint: line 1: .*{rule}")
                self.assertIn(") => x == 1;", (workspace.project / file).read_text())

    def test_clippy_and_rustfmt(self) -> None:
        manifest = "[package]\nname = 'a'\nversion = '1.0.0'\nedition = '2024'\n"
        code = "pub async fn f(x:Option<u8>)->u8{x.unwrap()}"
        workspace, said = self.lint("Rust", {"Cargo.toml": manifest, "src/lib.rs": code})
        self.assertIn("clippy: line 2: warning: used `unwrap()`", said)
        self.assertIn("x: Option<u8>", (workspace.project / "src/lib.rs").read_text())

    def test_sqlfluff(self) -> None:
        for name, files in [
            ("Sql", {"sqlc.yaml": "engine: postgresql\n", "q.sql": "select *  from a, b\n"}),
            (
                "Dbt",
                {
                    "dbt_project.yml": "name: a\n",
                    "requirements.txt": "dbt-duckdb\n",
                    "models/a.sql": "select *  from {{ ref('b') }}, c\n",
                },
            ),
        ]:
            with self.subTest(name):
                self.assertIn("(AM04)", self.lint(name, files)[1])
