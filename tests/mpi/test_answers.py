"""Several ranks find the answer of one process."""

import itertools

import jobs
import meshio
import numpy as np
from jobs import plane
from ranks import RanksTest

TOLERANCE = 1e-7
CLAMP = {"on": plane(0), "displacement": [0, 0, 0]}
SPHERE = """
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
"""
TUBE = """
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 6, 0, 0, 1};
Cylinder(2) = {0, 0, 0, 6, 0, 0, 0.6};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
"""
HOLLOW_BAR = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 3, 1, 1};
Box(2) = {1.2, 0.3, 0.3, 0.6, 0.4, 0.4};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
"""


def octahedra(*centres):
    lines = []
    for k, x in enumerate(centres):
        corners = [(x + 1, 0, 0), (x - 1, 0, 0), (x, 1, 0), (x, -1, 0), (x, 0, 1), (x, 0, -1)]
        lines += ["v {} {} {}".format(*corner) for corner in corners]
        faces = itertools.product((1, 2), (3, 4), (5, 6))
        lines += ["f " + " ".join(str(6 * k + corner) for corner in face) for face in faces]
    return "\n".join(lines) + "\n"


def solver(**keys):
    """A low order keeps the tests short, and both sides of a comparison have it."""
    return {"solver": {"operator": "fmm", "fmm": {"order": 4}, "tolerance": TOLERANCE, **keys}}


class Answers(RanksTest):
    def check_agreement(self, job, *counts):
        """A residual of the tolerance leaves up to about ten times that in these solutions."""
        self.write(job)
        one = self.solve()
        names = sorted(path.name for path in one["out"].iterdir())
        for ranks in counts:
            many = self.solve(ranks)
            self.assertIn(f"{ranks} ranks: ", many["log"], "the solve was not divided")
            self.assertEqual(sorted(path.name for path in many["out"].iterdir()), names)
            self.assertLessEqual(many["iterations"], 1.2 * one["iterations"])
            for name in (name for name in names if name.endswith("surface.vtu")):
                wanted, found = (meshio.read(run["out"] / name).point_data for run in (one, many))
                gap = np.linalg.norm(found["displacement"] - wanted["displacement"])
                self.assertLess(gap, 10 * TOLERANCE * np.linalg.norm(wanted["displacement"]), name)
            forces = [[each["force"] for each in run.get("boundary", [])] for run in (one, many)]
            np.testing.assert_allclose(*forces, atol=1e-5 * np.abs(forces).max(initial=0))

    def test_one_rank_writes_the_bits_of_the_ordinary_command(self):
        self.write(jobs.cuboid(self.folder, 3) | solver())
        one, rank = ((self.solve(n)["out"] / "surface.vtu").read_bytes() for n in (None, 1))
        self.assertTrue(one == rank)

    def test_a_mesh_whose_coarse_levels_are_divided_too(self):
        self.check_agreement(jobs.cuboid(self.folder, 4) | solver(), 2, 3)

    def test_a_large_mesh_keeps_the_rate_of_convergence(self):
        """Level 6 saves memory, and its loads need their higher order: without it, 3.4 results."""
        errors = []
        for level in (5, 6):
            job = jobs.cuboid(self.folder, level)
            self.write(job | {"solver": job.get("solver", {}) | {"estimate": False}})
            run = self.solve(2)
            errors.append(run["error"]["displacement"])
            load, reaction = (each["force"] for each in run["boundary"])
            np.testing.assert_allclose(reaction, np.negative(load), atol=1e-4 * abs(load[2]))
        self.assertAlmostEqual(errors[0] / errors[1], 4, delta=0.2)

    def test_the_other_operators_and_solvers(self):
        for keys in (
            {"operator": "fmm_lines", "krylov": "bicgstab"},
            {"operator": "fmm_regularized", "near_field": "recomputed"},
        ):
            with self.subTest(keys):
                self.check_agreement(jobs.cuboid(self.folder, 3) | solver(**keys), 3)

    def test_regions_with_a_rigid_face_springs_and_load_cases(self):
        job = jobs.halves(self.folder, 10) | solver()
        job["mesh"]["size"] = 0.12
        job["boundary"] = [
            CLAMP,
            {"on": plane(2), "rigid": True, "force": [0, 0, 1]},
            {"on": {"plane": {"z": 0}}, "spring": {"normal": 0.5}},
        ]
        job["cases"] = [
            {"name": name, "boundary": [{"on": {"plane": {name: 1}}, "pressure": 1}]}
            for name in "yz"
        ]
        self.check_agreement(job, 3)

    def test_a_tube_that_slides_on_its_bore_against_weak_springs(self):
        boundary = [
            {"on": {"faces": [4]}, "sliding": True},
            {"on": plane(0), "spring": {"normal": 1e-6, "tangent": 1e-6}},
            {"on": {"faces": [1]}, "pressure": "1 + y"},
        ]
        job = jobs.job_on(self.folder, "tube.geo", TUBE, boundary, size=0.6, order=2)
        self.check_agreement(job | solver(), 2)

    def test_a_free_body_with_a_cavity(self):
        boundary = [{"on": [plane(0), plane(3)], "pressure": 1}]
        job = jobs.job_on(self.folder, "bar.geo", HOLLOW_BAR, boundary, size=0.13)
        self.check_agreement(job | solver(), 3)

    def test_quadratic_elements_round_a_cavity_in_an_infinite_solid(self):
        boundary = [{"on": "*", "pressure": 1}]
        job = jobs.job_on(self.folder, "sphere.geo", SPHERE, boundary, size=0.2, order=2)
        self.check_agreement(job | {"domain": "exterior"} | solver(), 2)

    def test_a_half_space_with_an_open_rim(self):
        job = jobs.sheet_b(self.folder, "line_integrals") | solver()
        job["mesh"]["refine"] = 0
        self.check_agreement(job, 3)

    def test_a_crack(self):
        self.check_agreement(jobs.meshed_crack(self.folder) | solver(), 3)

    def test_passes_reach_their_accuracy(self):
        """The last digits of a pass may change the next mesh, so the two agree as both claim."""
        self.write(jobs.example("crack") | {"accuracy": 0.01, "solver": {"operator": "fmm"}})
        one, many = self.solve(), self.solve(2)
        self.assertIn("2 ranks: ", many["log"])
        self.assertLess(many["estimate"]["K"], 0.01)
        jumps = [run["max"]["displacement"] for run in (one, many)]
        self.assertAlmostEqual(jumps[1] / jumps[0], 1, delta=0.01)

    def test_a_crack_grows_for_as_many_cycles(self):
        growth = {"paris": {"C": 1e-11, "m": 3}, "until": {"extension": 6}}
        job = jobs.example("crack") | {"accuracy": 0.01, "growth": growth}
        self.write(job | {"solver": {"operator": "fmm"}})
        one, many = self.solve(), self.solve(3)
        self.assertIn("3 ranks: ", many["log"])
        self.assertAlmostEqual(many["growth"]["cycles"] / one["growth"]["cycles"], 1, delta=0.01)

    def test_more_ranks_than_leaves(self):
        """Each cavity is one leaf, and the two are far from each other."""
        boundary = [{"on": "*", "displacement": [1, 0, 0]}]
        job = jobs.job_on(self.folder, "two.obj", octahedra(0, 60), boundary, refine=2)
        keys = solver(fmm={"order": 4, "levels": 2})
        self.check_agreement(job | {"domain": "exterior"} | keys, 3)

    def test_rank_0_solves_a_job_without_a_far_field_alone(self):
        self.write(jobs.cuboid(self.folder, 0) | solver())
        one, many = ((self.solve(n)["out"] / "surface.vtu").read_bytes() for n in (None, 3))
        self.assertTrue(one == many)
