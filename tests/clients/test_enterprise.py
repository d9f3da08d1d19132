"""Signatures, reports and closed networks, checked by programs that are not ours."""

import json
import os
import shutil
import unittest
from pathlib import Path

from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator

from workspace import CHECKOUT, INSTALLED, Workspace

ADAPTER = CHECKOUT / "components/test/adapter.wasm"
SARIF_VALIDATOR = INSTALLED / "node_modules/@microsoft/sarif-multitool-linux/Sarif.Multitool"


class Publisher(Workspace):
    """Has the starter pack in a repository, an adapter, and a project for Claude Code."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.pack = shutil.copytree(CHECKOUT / "examples/starter", self.folder / "starter")
        self.adapter = Path(shutil.copy(ADAPTER, self.folder / "puppet.wasm"))
        self.shell("git init --quiet ../starter && packbox init --target claude-code")

    def shell(self, line: str, status: int = 0, **variables: str) -> str:
        """Runs in the project, with the system's programs too."""
        identity = {
            f"GIT_{who}_{what}": "test@example.com"
            for who in ("AUTHOR", "COMMITTER")
            for what in ("NAME", "EMAIL")
        }
        variables |= identity | {"PATH": f"{self.programs}:{os.environ['PATH']}"}
        return self.run(["sh", "-c", line], self.project, variables, statuses=(status,))

    def release(self) -> None:
        self.shell("cd ../starter && git add --all && git commit --quiet --message release")


class Minisign(unittest.TestCase):
    def test_it_verifies_our_signatures_with_and_without_a_password(self) -> None:
        for name, make in [("Open", "minisign -GW"), ("Locked", "yes word | minisign -G")]:
            with self.subTest(name):
                publisher = Publisher(f"Minisign{name}")
                publisher.shell(f"{make} -p ../key.pub")
                sign = "packbox adapter sign ../puppet.wasm && packbox pack sign ../starter"
                publisher.shell(sign, PACKBOX_KEY_PASSWORD="word")
                publisher.shell("packbox pack sign ../starter --print > ../statement")
                verify = "minisign -V -p ../key.pub"
                publisher.shell(f"{verify} -m ../puppet.wasm")
                publisher.shell(f"{verify} -m ../statement -x ../starter/packbox.minisig")
                publisher.shell(f"echo >> ../puppet.wasm && {verify} -m ../puppet.wasm", status=1)

    def test_we_verify_its_signatures(self) -> None:
        publisher = Publisher("MinisignSigns")
        publisher.shell("minisign -GW -p ../key.pub && minisign -Sm ../puppet.wasm")
        publisher.shell("packbox pack sign ../starter --print > ../statement")
        publisher.shell("minisign -Sm ../statement -x ../starter/packbox.minisig")
        unknown = publisher.shell("packbox add ../starter --dry-run 2>&1")
        self.assertIn("counts as unsigned", unknown)

        publisher.shell("packbox adapter add ../puppet.wasm --signer ../key.pub --yes")
        publisher.shell("packbox target remove puppet")
        publisher.shell("packbox add ../starter --signer ../key.pub --yes")
        key = (publisher.folder / "key.pub").read_text().split()[-1]
        lock = (publisher.project / "packbox.lock").read_text()
        self.assertEqual(lock.count(f'"signer":"{key}"'), 2)
        tamper = "echo >> ../puppet.wasm && packbox adapter add ../puppet.wasm --yes 2>&1"
        self.assertIn("is not what the key", publisher.shell(tamper, status=1))


class Reports(unittest.TestCase):
    def publisher(self, name: str) -> Publisher:
        publisher = Publisher(name)
        servers = {
            "loose": {"command": "npx", "args": ["-y", "@acme/docs"]},
            "python": {"command": "uvx", "args": ["acme_mcp==1.0"]},
            "image": {"command": "docker", "args": ["run", f"a.test/b@sha256:{'0' * 64}"]},
            "remote": {"type": "http", "url": "https://a.test/mcp"},
        }
        (publisher.pack / "mcp.json").write_text(json.dumps({"mcpServers": servers}))
        (publisher.pack / "rules/odd [one].md").write_text("a\u202eb\n")
        shutil.copy(CHECKOUT / "LICENSE-MIT", publisher.pack)
        publisher.release()
        publisher.shell("packbox adapter add ../puppet.wasm --yes && packbox target remove puppet")
        publisher.shell(f"packbox add file://{publisher.pack} --yes")
        return publisher

    def test_cyclonedx_accepts_the_sbom(self) -> None:
        bill = self.publisher("Sbom").shell("packbox sbom")
        validator = JsonStrictValidator(SchemaVersion.V1_6)
        self.assertIsNone(validator.validate_str(bill))
        self.assertEqual(len(json.loads(bill)["components"]), 5)
        self.assertIsNotNone(validator.validate_str(bill.replace('"MIT"', '"Mine"')))

    def test_microsofts_validator_accepts_the_sarif(self) -> None:
        publisher = self.publisher("Sarif")
        publisher.shell("echo edited >> .claude/rules/commits.md")
        log = json.loads(publisher.shell("packbox audit --sarif", status=1))
        self.assertEqual(len(log["runs"][0]["results"]), 3)

        def errors() -> list[str]:
            (publisher.folder / "audit.sarif").write_text(json.dumps(log))
            said = publisher.shell(
                f"{SARIF_VALIDATOR} validate ../audit.sarif --level Error || true",
                DOTNET_SYSTEM_GLOBALIZATION_INVARIANT="1",
            )
            self.assertIn("Analysis completed", said)
            return [line for line in said.splitlines() if ": error " in line]

        self.assertEqual(errors(), [])
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["region"]["endLine"] = 0
        self.assertNotEqual(errors(), [])


class ClosedMachine(unittest.TestCase):
    def test_a_vendored_project_syncs_with_an_empty_home_no_git_and_no_network(self) -> None:
        publisher = Publisher("Vendored")
        publisher.release()
        publisher.shell(f"packbox add file://{publisher.pack} --yes && packbox vendor")
        publisher.shell("mkdir ../clone ../empty && cp -R packbox.* .packbox ../clone")
        publisher.shell("rm -rf ../starter ../clone/.packbox/state ../clone/.packbox/files")
        bare = f"env -i HOME={publisher.folder}/empty {os.environ['PACKBOX_BINARY']}"
        publisher.shell(f"unshare --net {bare} -C ../clone sync --frozen")
        publisher.shell("diff -r .claude ../clone/.claude")

    def test_the_systems_policy_outranks_every_setting(self) -> None:
        publisher = Publisher("SystemPolicy")
        (publisher.folder / "lax.yaml").write_text("targets: { allow: ['*'] }")
        # Only this command's own mount namespace sees the file.
        said = publisher.shell(
            "unshare --mount sh -c 'mount -t tmpfs none /etc && mkdir /etc/packbox"
            ' && echo "targets: { deny: [zed] }" > /etc/packbox/policy.yaml'
            " && packbox target add zed --yes' 2>&1",
            status=1,
            PACKBOX_POLICY="../lax.yaml",
            PACKBOX_HOME=str(publisher.home / ".cache/packbox"),
        )
        self.assertIn("`targets.deny` in /etc/packbox/policy.yaml", said)

    def test_the_documented_git_hook_stops_a_commit(self) -> None:
        publisher = Publisher("GitHook")
        hook = publisher.project / ".git/hooks/pre-commit"
        hook.write_text((CHECKOUT / "docs/ci.md").read_text().split("```sh\n")[1].split("```")[0])
        hook.chmod(0o755)
        commit = "git add --all && git commit --quiet --message change"
        publisher.shell(f"packbox add ../starter --yes && {commit}")
        publisher.shell(f"echo edited >> .claude/rules/commits.md && {commit}", status=1)
