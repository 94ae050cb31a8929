"""Ground that Betti meshes, its strength, faults and stages against closed forms."""

import numpy as np
from common import ShapeTest
from numpy.testing import assert_allclose

import betti

ROCK = {"young": 1000, "poisson": 0.25}
BALL = "Sphere(1) = {0, 0, 0, 1};"
LINED = """Sphere(1) = {0, 0, 0, 1}; Sphere(2) = {0, 0, 0, 0.8};
    BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2};};
    Physical Volume("core") = {2}; Physical Volume("lining") = {3};"""
SQUEEZE = {"domain": "exterior", "remote_stress": [-10, -10, -10, 0, 0, 0]}
DIG = {"name": "dig", "excavate": ["core", "lining"]}


def fault_job(top=-2.120614758428183, **keys):
    """The second case of Okada's table 2 (1985), a thrust. His x is east here."""
    rectangle = {"top_centre": [1.5, 0.6840402866513376, top], "length": 3, "width": 2}
    rectangle |= {"strike_degrees": 90, "dip_degrees": 70}
    fault = {"rectangle": rectangle, "slip": {"amount": 1, "rake_degrees": 90}}
    return {"material": ROCK, "domain": "half_space", "accuracy": 0.02, "cracks": [fault], **keys}


class Ground(ShapeTest):
    def test_a_thrust_moves_the_ground_as_okada_found(self):
        moved = betti.solve(fault_job(probes=[[2, 3, 0]])).probe_displacement[0]
        assert_allclose(moved, [-4.682e-3, -3.527e-2, -3.564e-2], atol=0.005 * 0.05)

    def test_a_fault_in_the_air_is_refused(self):
        with self.assertRaisesRegex(betti.BettiError, "wholly above the ground"):
            betti.solve(fault_job(top=5))

    def test_the_wall_of_a_cavern_has_the_strength_of_a_triaxial_extension(self):
        """Its stresses are 0, -15 and -15, so their mean is -10."""
        rock = {**ROCK, "strength": {"mohr_coulomb": {"cohesion": 6, "friction_degrees": 30}}}
        least = self.solve(BALL, {}, accuracy=0.01, material=rock, **SQUEEZE).summary
        found = least["strength_factor"]
        # With the same mean, 10 - 10 f and 10 + 5 f fail at this f.
        exact = (10 + 12 * np.cos(np.pi / 6)) / 17.5
        self.assert_covered(found["value"], exact, found["error"], 0.01)

    def test_far_from_an_opening_across_layers_the_ground_has_its_stress_at_rest(self):
        layers = [{"thickness": 3.2, "young": 300, "poisson": 0.3}]
        summary = self.solve(
            BALL,
            {"size": 0.7},
            material=ROCK,
            domain="half_space",
            half_space={"level": 3, "layers": layers},
            in_situ={"unit_weight": 2, "ratios": [0.5, 0.8]},
            probes=[[12, 0, -7], [0, 0, 1]],
        ).summary
        far, crown = (at["stress"] for at in summary["probes"])
        assert_allclose(far, [-10, -16, -20, 0, 0, 0], atol=0.1)
        self.assertLess(abs(crown[2]), 0.1)

    def test_a_lining_starts_free_of_stress_and_leaves_the_rock_its_error(self):
        line = {"name": "line", "fill": [{"in": "lining", "young": 5000, "poisson": 0.2}]}
        dug, lined = self.solve(
            LINED,
            {"size": 0.6, "order": 2},
            material=ROCK,
            stages=[DIG, line],
            probes=[[0.6, 0.8, 0], [0, 0.9, 0]],
            **SQUEEZE,
        ).summary["stages"]
        for wall in (dug["probes"][0], lined["probes"][0]):
            self.assert_covered(wall["von_mises"], 15, wall["von_mises_error"], 0.05)
        self.assertLess(lined["probes"][1]["von_mises"], 0.05)

    def test_a_region_is_not_dug_twice(self):
        stages = [DIG, {"name": "again", "excavate": "core"}]
        self.assert_refused(r"stages\[1\].excavate", LINED, stages=stages, **SQUEEZE)
