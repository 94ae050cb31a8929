"""Design checks against statics and closed forms, as a host gets them."""

import hashlib
import json

import meshio
import numpy as np
from common import PREFIX, STEEL, ShapeTest, plane
from numpy.testing import assert_allclose

import betti

ROD = "Cylinder(1) = {0, 0, 0, 0, 0, 4, 1};"
PAIR = "Box(1) = {0, 0, 0, 1, 1, 2}; Box(2) = {1, 0, 0, 2, 1, 2};"
PIPE = """Cylinder(1) = {0, 0, 0, 0, 0, 0.5, 2, Pi / 2}; Cylinder(2) = {0, 0, 0, 0, 0, 0.5, 1};
    BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}"""


CLAMP = {"on": plane(z=0), "displacement": [0, 0, 0]}
STRETCH = [
    {"on": plane(z=0), "sliding": True},
    {"on": plane(z=2), "displacement": [None, None, 0.02]},
]


def von_mises(principal):
    return np.sqrt(1.5) * np.linalg.norm(principal - np.mean(principal))


class Checks(ShapeTest):
    def test_the_front_of_a_small_crack_does_not_shrink_the_error_of_a_far_probe(self):
        boundary = [CLAMP, {"on": plane(z=4), "pressure": -1}]
        crack = {"ellipse": {"centre": [1, 0, 3], "normal": [0, 0, 1], "radii": [0.2, 0.2]}}
        whole, cracked = (
            self.solve(ROD, boundary=boundary, probes=[[0, 0, 1]], **keys).summary["probes"][0]
            for keys in ({}, {"cracks": [crack]})
        )
        self.assertGreater(cracked["von_mises_error"], 0.5 * whole["von_mises_error"])

    def test_a_plane_of_symmetry_has_no_shear_round_tiny_triangles(self):
        radii = np.linspace(1.1, 1.3, 21)
        summary = self.solve(
            PIPE,
            mesh={"sizes": [{"near": [1.2, 0, 0.25], "size": 0.01}]},
            accuracy=0.03,
            boundary=[
                {"on": "*", "pressure": "x^2 + y^2 < 1.01 ? 1 : 0"},
                {"on": [plane(x=0), plane(y=0), plane(z=0), plane(z=0.5)], "sliding": True},
            ],
            probes=[[radius, 0, 0.25] for radius in radii],
        ).summary
        stresses = np.array([probe["stress"] for probe in summary["probes"]])
        assert_allclose(stresses[:, 1], (1 + 4 / radii**2) / 3, rtol=0.005)
        assert_allclose(stresses[:, 3:], 0, atol=0.002)

    def test_sections_carry_the_weight_above_them(self):
        cuts = [plane(point=[0, 0, 2], normal=[1, 0, 1]), plane(z=0), plane(z=4)]
        material = {**STEEL, "density": 2}
        slanted, root, top = self.solve(
            ROD, material=material, boundary=[CLAMP], gravity=[0, 0, -10], sections=cuts
        ).summary["sections"]
        self.assert_covered(slanted["area"], np.pi * 2**0.5, slanted["area_error"], 0.003)
        self.assert_covered(slanted["force"], [0, 0, -40 * np.pi], slanted["error"], 0.003)
        assert_allclose(slanted["centre"], [0, 0, 2], atol=1e-3)
        assert_allclose(slanted["moment"], [0, 5 * np.pi, 0], atol=0.05)
        self.assert_covered(root["force"], [0, 0, -80 * np.pi], root["error"], 0.003)
        self.assert_covered(top["area"], np.pi, top["area_error"], 0.003)
        assert_allclose(top["force"], 0, atol=1e-3)

    def test_a_combination_is_the_sum_of_its_cases_with_the_jobs_loads_once(self):
        spin = {"axis": [0, 0, 1], "rate": 3}
        results = self.solve(
            ROD,
            material={**STEEL, "density": 2},
            boundary=[{"on": "*", "pressure": 1}],
            cases=[
                {"name": "rest"},
                {"name": "spun", "spin": spin},
                {"name": "deep", "boundary": [{"on": "*", "pressure": 5}]},
            ],
            combinations=[{"name": "sum", "factors": {"spun": -0.5, "deep": 2}}],
            sections=[plane(x=0)],
        )
        rest, spun, deep = (case.stress for case in results.cases.values())
        both = results.combinations["sum"]
        assert_allclose(both.stress, rest - 0.5 * (spun - rest) + 2 * (deep - rest), atol=0.02)
        # Half of a cylinder is flung out by 2/3 density rate^2 radius^3 per length.
        force = -0.5 * 12 * 4 - 11 * 8
        assert_allclose(both.summary["sections"][0]["force"], [force, 0, 0], atol=0.1)
        self.assertTrue((self.folder / "out/combination-sum.surface.vtu").exists())

    def test_a_section_cuts_one_of_two_bonded_solids_of_one_material(self):
        cuts = [plane(z=0.7), {**plane(z=0.7), "in": {"solids": [1]}}, plane(x=1)]
        summary = self.solve(PAIR, boundary=STRETCH, sections=cuts).summary
        assert_allclose([cut["area"] for cut in summary["sections"]], [3, 1, 2])
        forces = [cut["force"] for cut in summary["sections"]]
        assert_allclose(forces, [[0, 0, 30], [0, 0, 10], [0, 0, 0]], atol=0.01)
        self.assertEqual(summary["singular_zones"], [])

    def test_each_material_has_its_own_allowable_stress(self):
        stiff = {"in": {"solids": [2]}, "young": 3000, "poisson": 0.3, "allowable": 40}
        results = self.solve(
            PAIR,
            material={**STEEL, "allowable": 12},
            materials=[stiff],
            boundary=STRETCH,
            lines=[{"wall_at": [0, 0.5, 1]}],
        )
        summary = results.summary
        peak, line = summary["utilisation"], summary["lines"][0]
        self.assert_covered(peak["value"], 10 / 12, peak["error"], 0.02)
        assert_allclose(results.utilisation, np.where(results.material, 0.75, 10 / 12), rtol=0.01)
        self.assertEqual(summary["verdict"], "passes")
        # The stress steps from 10 to 30 at a third of the wall.
        assert_allclose(line["to"], [3, 0.5, 1], atol=1e-9)
        found = [line["membrane"], *line["membrane_plus_bending"]]
        self.assert_covered(found, [70 / 3, 10, 110 / 3], line["linearised_error"], 0.01)
        assert_allclose(line["peak"], [0, 20 / 3], atol=0.05)

    def test_the_limits_hold_below_the_surface_too(self):
        summary = self.solve(
            "Sphere(1) = {0, 0, 0, 1};",
            material={**STEEL, "density": 1, "allowable": 2},
            cases=[{"name": "spun", "spin": {"axis": [0, 0, 1], "rate": 2}}, {"name": "rest"}],
            fatigue={"between": ["spun", "rest"], "endurance": 1, "ultimate": 2},
            probes=[[0, 0, 0]],
        ).summary
        centre = summary["probes"][0]["von_mises"]
        self.assertGreater(centre, 1.2 * summary["max"]["von_mises_regular"])
        assert_allclose(summary["utilisation"]["value"], centre / 2, rtol=0.002)
        assert_allclose(summary["fatigue"]["safety_factor"], 1 / (0.75 * centre), rtol=0.002)
        assert_allclose(summary["fatigue"]["amplitude"], centre / 2, rtol=0.002)

    def test_the_verdict_allows_for_the_error(self):
        with betti.Model(self.job("Box(1) = {0, 0, 0, 1, 1, 2};", boundary=STRETCH)) as model:
            summary = model.solve().summary
            self.assertIsNone(summary["verdict"])
            peak = summary["max"]["von_mises_regular"]
            for allowable, verdict in ((10.1, "passes"), (peak, "undecided"), (9.9, "fails")):
                model.set("material.allowable", allowable)
                self.assertEqual(model.solve().summary["verdict"], verdict)

    def test_a_thick_pipe_follows_lame(self):
        summary = self.solve(
            PIPE,
            {},
            accuracy=0.01,
            boundary=[
                {"on": [plane(x=0), plane(y=0), plane(z=0)], "sliding": True},
                {"on": {"face_at": [0.6, 0.8, 0.25]}, "pressure": 3},
            ],
            lines=[{"wall_at": [0.6, 0.8, 0.25]}, {"wall_at": [2, 0, 0.25]}],
            probes=[[0.9, 1.2, 0.25]],
            cylindrical={"axis": [0, 0, 1]},
        ).summary
        # Radial and hoop stress are 1 -+ 4 / r^2. Only the hoop stress bends.
        bending = 6 * (3 - 4 * np.log(2))
        membrane, inner, outer = ([-1, 3 + k * bending, 0] for k in (0, 1, -1))
        for line, ends in zip(summary["lines"], ([inner, outer], [outer, inner]), strict=True):
            for figures, measure in ((line, von_mises), (line["tresca"], np.ptp)):
                found = [figures["membrane"], *figures["membrane_plus_bending"]]
                exact = [measure(each) for each in (membrane, *ends)]
                self.assert_covered(found, exact, line["linearised_error"], 0.01)
        probe, spot = summary["probes"][0], summary["hot_spots"][0]
        exact = [1 - 4 / 2.25, 1 + 4 / 2.25, 0, 0, 0, 0]
        assert_allclose(probe["cylindrical_stress"], exact, atol=probe["stress_error"] * 8 / 2.25)
        assert_allclose(spot["principal_stress"], [5, 0, -3], atol=8 * spot["stress_error"])
        self.assertLess(max(probe["stress_error"], spot["stress_error"]), 0.03)
        self.assert_covered(
            summary["max"]["tresca_regular"], 8, summary["estimate"]["tresca"], 0.02
        )
        # Each plane of symmetry holds its own share of the pressure.
        faces = summary["boundary"][0]["faces"]
        forces = sorted((face["force"] for face in faces), key=lambda force: force[0] - force[1])
        assert_allclose(forces, [[-1.5, 0, 0], [0, 0, 0], [0, -1.5, 0]], atol=1e-3)

    def test_each_end_of_a_held_bar_takes_its_share(self):
        # Without Poisson's effect, an axial load at a quarter of the length divides as 3 to 1.
        ends = self.solve(
            "Box(1) = {0, 0, 0, 1, 1, 4};",
            material={"young": 1000, "poisson": 0},
            boundary=[
                {"on": [plane(z=0), plane(z=4)], "displacement": [0, 0, 0]},
                {"on": {"box": [[-1, -1, 0.5], [2, 2, 1.5]]}, "force": [0, 0, 8]},
            ],
        ).summary["boundary"][0]["faces"]
        ends.sort(key=lambda face: face["centre"][2])
        assert_allclose([end["force"] for end in ends], [[0, 0, -6], [0, 0, -2]], atol=0.01)

    def test_goodman_takes_the_amplitude_and_the_mean_as_tensors(self):
        def case(name, axis, pull):
            ends = [plane(**{axis: 0}), plane(**{axis: 1})]
            return {"name": name, "boundary": [{"on": ends, "pressure": -pull}]}

        results = self.solve(
            "Box(1) = {0, 0, 0, 1, 1, 1};",
            cases=[case("along", "x", 80), case("across", "y", 20)],
            combinations=[{"name": "twice", "factors": {"across": 2}}],
            fatigue={"between": ["along", "twice"], "endurance": 100, "ultimate": 400},
        )
        amplitude, mean = von_mises([40, -20, 0]), von_mises([40, 20, 0])
        exact, found = 1 / (amplitude / 100 + mean / 400), results.summary["fatigue"]
        self.assert_covered(found["safety_factor"], exact, found["error"], 0.01)
        assert_allclose([found["amplitude"], found["mean"]], [amplitude, mean], rtol=0.005)
        assert_allclose(results.safety_factor, exact, rtol=0.005)
        field = meshio.read(self.folder / "out/surface.vtu").point_data["safety_factor"]
        assert_allclose(field, exact, rtol=0.005)
        self.assertIn("<iframe", results._repr_html_())

    def test_the_command_sets_parameters_and_names_its_inputs(self):
        job = self.job(
            "side = 1; Box(1) = {0, 0, 0, side, 1, 1};",
            title="A cube",
            units={"length": "mm", "force": "N"},
            boundary=[{"name": "water", "on": "*", "pressure": 1}],
        )
        (self.folder / "a.json").write_text(json.dumps(job))
        run = self.run_program(PREFIX / "bin/betti", "solve", "--parameter", "side=.5", "a.json")
        self.assertRegex(run.stdout, r"(?s)^A cube\nunits +mm, N, MPa\n.*\nwater +pressure")
        summary = json.loads((self.folder / "a-results/summary.json").read_text())
        assert_allclose(summary["volume"], 0.5)
        for name, entry in zip(("a.json", "a.geo"), summary["inputs"], strict=True):
            digest = hashlib.sha256((self.folder / name).read_bytes()).hexdigest()
            self.assertEqual(entry, {"file": name, "sha256": digest})
        surface = meshio.read(self.folder / "a-results/surface.vtu")
        assert_allclose(surface.point_data["principal_stress"], -1, atol=1e-3)

    def test_bad_input_is_refused_by_its_key(self):
        apart = "Box(1) = {0, 0, 0, 1, 1, 2}; Box(2) = {1.01, 0, 0, 2, 1, 2};"
        cycle = {"between": ["wind", "calm"], "endurance": 1, "ultimate": 2}
        sums = [{"name": "sum", "factors": {"wnd": 1}}]
        across = {"from": [0, 0.5, 1], "to": [3, 0.5, 1], "linearise": True}
        job = self.job(apart, {"size": 2}, boundary=[CLAMP], cases=[{"name": "wind"}])
        with betti.Model(job) as model:
            for key, value, words in (
                ("combinations", sums, r'combinations\[0\].factors.wnd.*mean "wind"'),
                ("fatigue", cycle, r'fatigue.between\[1\].*no case "calm"'),
                ("sections", [plane(z=9)], r"sections\[0\].plane misses"),
                ("sections", [plane(point=[0, 0, 0], normal=[1, 1, 0])], "misses"),
                ("sections", [{**plane(x=2), "in": {"solids": [1]}}], "misses the region"),
                ("lines", [across], r"lines\[0\] leaves the solid at \(1.00"),
                ("lines", [{"wall_at": [0.5, 0.5, 1]}], r"lines\[0\].wall_at.*no face"),
                ("lines", [{"wall_at": [0, 0, 1]}], r"lines\[0\].wall_at.*edge"),
            ):
                model.set(key, value)
                with self.subTest(words), self.assertRaisesRegex(betti.InputError, words):
                    model.solve()
                model.set(key, None)
