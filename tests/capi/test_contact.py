"""Contact, friction, bolts and stages against statics and closed forms."""

import numpy as np
from common import STEEL, ShapeTest, plane
from numpy.testing import assert_allclose

import betti

NAMES = 'Physical Volume("upper") = {1}; Physical Volume("lower") = {2};'
STACK = "Box(1) = {0, 0, 0, 2, 2, 1}; Box(2) = {0, 0, -1, 2, 2, 1};" + NAMES
BLOCK = "Box(1) = {0, 0, 0, 2, 2, 1};"
FLOOR = {"on": plane(z=-1), "sliding": True}
BASE = {"on": plane(z=-1), "displacement": [0, 0, 0]}
PAIR = {"between": ["upper", "lower"]}
PENNY = {"ellipse": {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [1, 1]}}


def on_top(**keys):
    return {"on": plane(z=1), **keys}


class Contact(ShapeTest):
    def test_a_gap_closes_before_it_carries_load(self):
        """As drawn, on meshes that do not match, or as given; dense or with the FMM."""
        apart = "Box(1) = {0, 0, 0.01, 2, 2, 0.99}; Box(2) = {0, 0, -1, 2, 2, 1};" + NAMES
        stages = [
            {"name": name, "boundary": [on_top(displacement=[None, None, -travel])]}
            for name, travel in (("short", 0.005), ("far", 0.03))
        ]
        for script, interference, height, operator in (
            (apart, 0, 1.99, "dense"),
            (STACK, -0.01, 2, "fmm"),
        ):
            short, far = self.solve(
                script,
                boundary=[FLOOR, on_top(displacement=[None, None, 0])],
                contacts=[{**PAIR, "interference": interference}],
                stages=stages,
                solver={"operator": operator},
            ).summary["stages"]
            self.assertEqual(short["contacts"][0]["area"], 0)
            contact, pressure = far["contacts"][0], STEEL["young"] * 0.02 / height
            assert_allclose(contact["max_pressure"], pressure, rtol=0.005)
            assert_allclose(contact["force"], [0, 0, 4 * pressure], atol=0.002 * pressure)
            assert_allclose(contact["area"], 4, rtol=1e-6)

    def test_a_dragged_block_meets_coulombs_force_and_keeps_it_until_it_turns_back(self):
        def stage(name, x):
            return {"name": name, "boundary": [on_top(displacement=[x, 0, None])]}

        results = self.solve(
            STACK,
            boundary=[BASE, on_top(displacement=[0, 0, None], force=[0, 0, -4])],
            contacts=[{**PAIR, "friction": 0.25}],
            stages=[stage("forth", 0.02), stage("back", 0.01)],
        )
        forth, back = (results.stages[name].summary["contacts"][0] for name in ("forth", "back"))
        assert_allclose(forth["force"], [-1, 0, 4], atol=0.01)
        assert_allclose(back["force"], [1, 0, 4], atol=0.03)
        self.assertEqual(forth["stuck_area"], 0)
        self.assertLessEqual(results.summary["solver"]["contact_steps"], 15)

    def test_the_pressure_beside_a_sharp_edge_settles_as_the_mesh_is_refined(self):
        """Ripples in it would give each pass a new place to refine."""
        summary = self.solve(
            "Box(1) = {0, 0, 0, 2, 2, 1}; Box(2) = {-1, -1, -1, 4, 4, 1};" + NAMES,
            boundary=[BASE, on_top(force=[0.5, 0, -4])],
            contacts=[{**PAIR, "friction": 0.4}],
            accuracy=0.04,
        ).summary
        self.assertLessEqual(len(summary["passes"]), 4)
        self.assertLess(summary["contacts"][0]["pressure_error"], 0.04)
        assert_allclose(summary["contacts"][0]["force"], [-0.5, 0, 4], atol=0.004)

    def test_a_part_that_nothing_holds_is_named_with_its_direction(self):
        for force, words in (([2, 0, -4], r"slides away.*\(1, 0, 0\)"), ([0, 0, 1], "lifts off")):
            self.assert_refused(
                "upper.*" + words,
                STACK,
                boundary=[BASE, on_top(force=force)],
                contacts=[{**PAIR, "friction": 0.3}],
            )

    def test_a_stiff_footing_on_springs_lifts_outside_its_kern(self):
        bed = {"spring": {"normal": 1e-3, "tangent": 1e-3}, "compression_only": True}
        contact = self.solve(
            BLOCK,
            {"size": 0.5, "order": 2},
            boundary=[{"on": plane(z=0), **bed}, on_top(force=[0, 0, -3], at=[1.6, 1, 1])],
        ).summary["contacts"][0]
        assert_allclose(contact["max_pressure"], 2 * 3 / (2 * 1.2), rtol=0.005)
        self.assert_covered(contact["area"], 2 * 1.2, contact["area_error"], 0.1)

    def test_the_fmm_iterates_on_touching_parts_as_on_parts_apart(self):
        script = """Sphere(1) = {0, 0, 10, 10, -Pi / 2, 0}; Box(2) = {-20, -20, -20, 40, 40, 20};
            Field[1] = MathEval; Field[1].F = "0.15 + 0.5 * Max(Sqrt(x^2 + y^2 + z^2) - 0.5, 0)";
            Background Field = 1; Mesh.MeshSizeExtendFromBoundary = 0;"""
        summary = self.solve(
            script,
            {"order": 2},
            boundary=[
                {"on": "*", "pressure": "exp(-10 * (x^2 + y^2 + z^2))"},
                {"on": [plane(z=-20), plane(z=10)], "displacement": [0, 0, 0]},
            ],
            contacts=[{"between": "*"}],
            solver={"operator": "fmm", "estimate": False},
        ).summary
        self.assertEqual(summary["contacts"][0]["area"], 0)
        self.assertLess(summary["iterations"], 45)

    def test_a_bolt_takes_its_share_of_a_later_pull(self):
        """Three like bars side by side."""
        script = """Box(1) = {0, 0, 0, 1, 1, 4}; Box(2) = {2, 0, 0, 1, 1, 4};
            Box(3) = {-2, 0, 0, 1, 1, 4}; Physical Volume("bolt") = {1};"""
        sleeve = 'Physical Volume("sleeve") = {2, 3};'
        job = {
            "material": {"young": 1000, "poisson": 0},
            "boundary": [
                {"on": plane(z=0), "displacement": [0, 0, 0]},
                {"on": plane(z=4), "rigid": True},
            ],
            "bolts": [{"in": "bolt", "preload": 5}],
        }
        pull = {"on": plane(z=4), "force": [0, 0, 6]}
        cases = [{"name": "tight"}, {"name": "pulled", "boundary": [pull]}]
        self.assert_refused("clamps nothing", script, **job)
        tight, pulled = self.solve(script + sleeve, **job, cases=cases).summary["cases"]
        for case, force in ((tight, 5), (pulled, 5 + 6 / 3)):
            self.assert_covered(case["bolts"][0]["force"], force, case["bolts"][0]["error"], 0.01)

    def test_a_closed_crack_slips_by_the_shear_that_friction_leaves(self):
        job = {"material": STEEL, "domain": "exterior", "accuracy": 0.02}
        job |= {"remote_stress": [0, 0, -10, 0, 0, 7], "cracks": [{**PENNY, "friction": 0.4}]}
        summary = betti.solve(job).summary
        found, contact = summary["cracks"][0]["K2"], summary["contacts"][0]
        exact = 4 * (7 - 4) / (2 - STEEL["poisson"]) / np.sqrt(np.pi)
        assert_allclose(found["max"], exact, rtol=0.01)
        self.assert_covered(contact["force"][2], -10 * np.pi, contact["force_error"], 0.05)

    def test_what_cannot_work_is_refused_by_name(self):
        far = "Box(1) = {0, 0, 1, 1, 1, 1}; Box(2) = {0, 0, -1, 1, 1, 1};" + NAMES
        self.assert_refused(r"contacts\[0\] finds no faces", far, contacts=[PAIR])
        self.assert_refused("collocation", STACK, contacts=[PAIR], solver={"method": "collocation"})
        stages = [{"name": "push", "boundary": [on_top(displacement=[0, 0, 1])]}]
        self.assert_refused("moves a face in x", STACK, boundary=[BASE], stages=stages)
        self.assert_refused(
            r"bolts\[0\].*no free shank", STACK, bolts=[{"in": "upper", "preload": 1}]
        )
