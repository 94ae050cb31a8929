"""What the tests of betti-mpi share."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from launch import mpirun

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["BETTI_BUILD"])
COMMAND = BUILD / "bin" / "betti-mpi"
SOLVE = ("solve", "job.json", "--threads", "1")


class RanksTest(unittest.TestCase):
    """Each test has an empty folder."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="betti-")))

    def write(self, job):
        (self.folder / "job.json").write_text(json.dumps(job))

    def run_program(self, *command, status=0):
        """The limit on its time only turns a hang into a failure."""
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=240)
        self.assertEqual(run.returncode, status, f"{command}\n{run.stdout}{run.stderr}")
        return run

    def solve(self, ranks=None):
        """The summary, with the log and the folder of the files. No ranks means `betti`."""
        program = [*mpirun(ranks), COMMAND] if ranks else [BUILD / "bin" / "betti"]
        out = self.folder / f"out-{ranks}"
        run = self.run_program(*program, *SOLVE, "--out", out)
        return json.loads((out / "summary.json").read_text()) | {"log": run.stderr, "out": out}
