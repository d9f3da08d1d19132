"""A scratch home and project, and the only way in which the tests start a program."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from threading import Timer

from protocols import Json

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
INSTALLED = CHECKOUT / "target/clients"
TIMEOUT_SECONDS = 150

# PATH holds only these, so that no client can find another, or one that this machine has.
SYSTEM_PROGRAMS = ["bash", "cat", "env", "git", "node", "rg", "sh", "touch", "uname"]

Command = Sequence[str | Path]
# The descriptors for standard input, output and error.
Streams = tuple[int, int, int]


class Workspace:
    def __init__(self, name: str) -> None:
        if [name for _, name in socket.if_nameindex()] != ["lo"]:
            raise RuntimeError("there is a network beyond loopback; use scripts/test-clients.sh")
        self.folder = folder = Path(os.environ["SCRATCH"], name)
        self.home = folder / "home"
        self.project = folder / "project"
        # Where the pack is installed.
        self.root = self.project
        self.programs = folder / "bin"
        self.temporary = folder / "tmp"
        self.requests = folder / "requests.jsonl"
        self.installed_at_home: dict[str, str] = {}
        for path in (self.home, self.project, self.programs, self.temporary):
            path.mkdir(parents=True)
        self.link_programs()
        self.share_compile_cache()
        self.run(["git", "init", "--quiet"], self.project)

    def link_programs(self) -> None:
        programs = {name: shutil.which(name) for name in SYSTEM_PROGRAMS} | {
            "packbox": os.environ["PACKBOX_BINARY"],
            "probe-server": str(HERE / "probe_server.py"),
            "python3": os.path.realpath(sys.executable),
        }
        for name, path in programs.items():
            if not path:
                raise RuntimeError(f"{name} is not installed")
            (self.programs / name).symlink_to(path)

    def share_compile_cache(self) -> None:
        """Saves compiling the adapters anew for each workspace."""
        shared = self.folder.parent / "cache"
        shared.mkdir(exist_ok=True)
        (self.home / ".cache").mkdir()
        (self.home / ".cache/packbox").symlink_to(shared)

    def environment(self) -> dict[str, str]:
        return {
            "HOME": str(self.home),
            "PATH": str(self.programs),
            "SHELL": str(self.programs / "bash"),
            "TMPDIR": str(self.temporary),
        }

    @contextmanager
    def start(
        self, command: Command, cwd: Path, variables: Mapping[str, str], streams: Streams
    ) -> Iterator[subprocess.Popen[str]]:
        """Ends the process and its children on leaving the block, or when time is up."""
        with subprocess.Popen(
            command,
            cwd=cwd,
            env={**self.environment(), "PWD": str(cwd), **variables},
            stdin=streams[0],
            stdout=streams[1],
            stderr=streams[2],
            text=True,
            start_new_session=True,
        ) as process:
            watchdog = Timer(TIMEOUT_SECONDS, end_group, [process.pid])
            watchdog.start()
            try:
                yield process
            finally:
                watchdog.cancel()
                end_group(process.pid)

    def run(
        self,
        command: Command,
        cwd: Path,
        variables: Mapping[str, str] | None = None,
        statuses: Sequence[int] = (0,),
    ) -> str:
        """Returns standard output, and raises an error with all output if the command fails."""
        # Files, not pipes: a child that outlives the command would hold a pipe open.
        with TemporaryFile("w+") as stdout, TemporaryFile("w+") as stderr:
            streams = (subprocess.DEVNULL, stdout.fileno(), stderr.fileno())
            with self.start(command, cwd, variables or {}, streams) as process:
                status = process.wait()
            stdout.seek(0)
            stderr.seek(0)
            output, errors = stdout.read(), stderr.read()
        self.log(f"$ {command}\n{output}{errors}\n")
        if status not in statuses:
            raise RuntimeError(f"{command} ended with {status}:\n{output}{errors}")
        return output

    def log(self, text: str) -> None:
        with (self.folder / "commands.log").open("a") as log:
            log.write(text)

    def add_pack(self, pack: Path, targets: Sequence[str], *options: str) -> Json:
        """Returns Packbox's report."""
        command = ["packbox", "add", str(pack), "--target", ",".join(targets), "--yes", "--json"]
        self.root = self.home if "--global" in options else self.project
        report: Json = json.loads(self.run([*command, *options], self.project))
        return report

    def copy_pack(self, pack: Path, script: Path) -> Path:
        """A copy beside the project, with the component that the pack's manifest names."""
        copy = shutil.copytree(pack, self.folder / pack.name, ignore=lambda *_: ["target"])
        shutil.copy(script, copy / "script.wasm")
        return copy

    def all_targets(self) -> list[str]:
        listing = json.loads(self.run(["packbox", "target", "list", "--json"], self.project))
        return [target["name"] for target in listing["targets"]]

    def add_settings(self, path: str, settings: str | Json) -> None:
        """Writes a file at home: TOML text or JSON keys, joined to what Packbox put there."""
        file = self.home / path
        file.parent.mkdir(parents=True, exist_ok=True)
        installed = self.installed_at_home.setdefault(path, read_text(file))
        if isinstance(settings, str):
            file.write_text(f"{settings}\n{installed}")
        else:
            file.write_text(json.dumps(json.loads(installed or "{}") | settings))


def read_text(file: Path) -> str:
    return file.read_text() if file.exists() else ""


def end_group(leader: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)
