"""The stated errors hold from both sides, through the real mesher."""

import statistics
import tempfile
import unittest
import warnings
from pathlib import Path

from corpus import CASES

import betti


class Corpus(unittest.TestCase):
    def check(self, **way):
        self.enterContext(warnings.catch_warnings(action="ignore", category=betti.BettiWarning))
        ratios = []
        for case in CASES:
            folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
            job = case.job_in(folder, **way)
            summary = betti.Model(job).solve(folder / "out").summary
            self.assertNotIn("not reached", " ".join(summary["warnings"]), case.name)
            for figure in case.figures(summary, folder / "out"):
                with self.subTest(case=case.name, figure=figure.name):
                    self.assertLessEqual(figure.true_error, figure.stated_error)
                ratios.append(figure.true_error / figure.stated_error)
        self.assertGreater(statistics.median(ratios), 1 / 5)

    def test_to_an_accuracy(self):
        self.check(accuracy=0.02)

    def test_on_coarse_quadratic_meshes(self):
        self.check(order=2)

    def test_on_coarse_linear_meshes(self):
        self.check(order=1)
