"""A second opinion on the files of all targets, including those whose client is not run."""

import json
import unittest

from workspace import HERE, INSTALLED, Workspace


class Agnix(unittest.TestCase):
    def test_the_starter_pack_has_no_error_in_any_target(self) -> None:
        workspace = Workspace("Agnix")
        workspace.add_pack(HERE.parents[1] / "examples/starter", workspace.all_targets())
        # Exits with 1 on any error, which makes `run` raise one with the findings.
        output = workspace.run(
            [INSTALLED / "venv/bin/agnix", "--format", "json"], workspace.project
        )
        self.assertGreater(json.loads(output)["files_checked"], 20)
