#!{{.Interpreter}}
"""The plugin's tests. Run this file."""

import runpy
import shutil
import subprocess
import unittest
from pathlib import Path

from subchan_plugin import Request

PROGRAM = str(Path(__file__).resolve().with_name("{{.Program}}"))
propose = runpy.run_path(PROGRAM)["propose"]


class PluginTest(unittest.TestCase):
    def test_a_known_layout(self) -> None:
        request = Request(
            window=lambda page: 8 + page, pages=100, options={"subchannels": "3"}
        )
        self.assertEqual(propose(request).trees, ["((1-3) (4-7) (8-12))"])

    @unittest.skipUnless(shutil.which("subchan"), "subchan is not on PATH")
    def test_conformance(self) -> None:
        """The plugin passes the checks that every built-in strategy does."""
        check = subprocess.run(
            ["subchan", "plugin", "check", PROGRAM], capture_output=True, text=True
        )
        self.assertEqual(check.returncode, 0, check.stdout + check.stderr)


if __name__ == "__main__":
    unittest.main()
