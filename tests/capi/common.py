"""What the tests of the hosts share. They run on the installation that the build stages."""

import json
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import betti

ROOT = Path(__file__).resolve().parents[2]
PREFIX = Path(betti.__file__).parent
LIBRARY = PREFIX / "lib" / "libbetti.so.0"

NODES = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
TRIANGLES = [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]
MATERIAL = {"young": 1, "poisson": 0.25}
STEEL = {"young": 1000, "poisson": 0.3}
COARSE = {"size": 1, "order": 2}


def plane(**keys):
    return {"plane": keys}


def tetrahedron_job(refine=1, **keys):
    """Clamped below and pressed from the side."""
    boundary = [
        {"on": {"plane": {"z": 0}}, "displacement": [0, 0, 0]},
        {"on": {"plane": {"x": 0}}, "pressure": 1},
    ]
    mesh = {"file": "tetrahedron.obj", "refine": refine}
    return {"mesh": mesh, "material": MATERIAL, "boundary": boundary, **keys}


class FolderTest(unittest.TestCase):
    """Each test has an empty folder."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="betti-é-")))

    def write_job(self, job, triangles=TRIANGLES):
        lines = ["v {} {} {}".format(*node) for node in NODES]
        lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in triangles]
        (self.folder / "tetrahedron.obj").write_text("\n".join(lines) + "\n")
        path = self.folder / "part.json"
        path.write_text(json.dumps(job))
        return path

    def run_program(self, *command, status=0, **options):
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **options)
        self.assertEqual(run.returncode, status, f"{command}\n{run.stdout}{run.stderr}")
        return run


class ShapeTest(FolderTest):
    """Solves shapes that a line of script draws."""

    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings(action="ignore", category=betti.BettiWarning))

    def job(self, script, mesh=COARSE, **keys):
        path = self.folder / "a.geo"
        path.write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
        return {"mesh": {"file": str(path), **mesh}, "material": STEEL, **keys}

    def solve(self, *job, **keys):
        return betti.solve(self.job(*job, **keys), self.folder / "out")

    def assert_covered(self, found, exact, error, most):
        """The stated error is true, and small."""
        self.assertLessEqual(np.max(abs(np.subtract(found, exact))), error * np.max(np.abs(exact)))
        self.assertLess(error, most)

    def assert_refused(self, words, *job, **keys):
        with self.assertRaisesRegex(betti.BettiError, words):
            self.solve(*job, **keys)
