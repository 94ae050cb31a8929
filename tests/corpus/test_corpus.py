"""The stated errors hold from both sides, through the real mesher."""

import itertools
import statistics
import tempfile
import unittest
import warnings
from pathlib import Path

from corpus import CASES

import betti


class Corpus(unittest.TestCase):
    def test_true_errors_are_within_the_stated_ones_and_not_far_below(self):
        """On a coarse mesh of either order, and to an accuracy."""
        self.enterContext(warnings.catch_warnings(action="ignore", category=betti.BettiWarning))
        ratios = {}
        for case, way in itertools.product(CASES, ({"order": 1}, {"order": 2}, {"accuracy": 0.02})):
            if way.get("order", 2) < case.least_order:
                continue
            folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
            summary = betti.Model(case.job_in(folder, **way)).solve(folder / "out").summary
            self.assertNotIn("not reached", " ".join(summary["warnings"]), case.name)
            for figure in case.figures(summary, folder / "out"):
                name = f"{case.name}, {way}, {figure.name}"
                ratios[name] = figure.true_error / figure.stated_error
        beyond = {name: ratio for name, ratio in ratios.items() if not ratio <= 1}
        self.assertLessEqual(len(beyond), 0.05 * len(ratios), beyond)
        self.assertLess(max(ratios.values()), 2, beyond)
        self.assertGreater(statistics.median(ratios.values()), 1 / 5)
