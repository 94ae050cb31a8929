"""Quadratic meshes, supports, load cases, accuracy and growth, as a host gets them."""

import json
import warnings

import gmsh
import numpy as np
from common import MATERIAL, NODES, TRIANGLES, FolderTest
from numpy.testing import assert_allclose, assert_array_equal

import betti

SIDES = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
POINTS = np.vstack([NODES, np.array(NODES)[SIDES].mean(axis=1)])
ELEMENTS = np.array(
    [
        [a, b, c, *(4 + SIDES.index(tuple(sorted(side))) for side in ((a, b), (b, c), (c, a)))]
        for a, b, c in TRIANGLES
    ]
)
FACETS = ELEMENTS[:, [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]].reshape(-1, 3)
NORMALS = np.array([(0, 0, -1), (0, -1, 0), (-1, 0, 0), np.ones(3) / 3**0.5])


def quadratic(**keys):
    """The unit tetrahedron, with two triangles in each sense and a group for each."""
    model = betti.Model({"material": MATERIAL, **keys})
    model.set_mesh(POINTS, ELEMENTS, [1, 2, 3, 4])
    return model


def bent(points):
    """Pure bending: the stress along x is z, and there is no other."""
    x, y, z = points.T
    return np.column_stack([x * z, -0.25 * y * z, -(x * x + 0.25 * (z * z - y * y)) / 2])


def bending_traction(points, normals):
    return np.outer(points[:, 2] * normals[:, 0], [1, 0, 0])


class Features(FolderTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings(action="ignore", category=betti.BettiWarning))

    def test_six_nodes_come_back_as_four_triangles_in_the_hosts_order(self):
        model = quadratic()
        assert_array_equal(model.elements, ELEMENTS)
        assert_array_equal(model.triangles, FACETS)
        model.add_condition(nodes=range(10), displacement=bent(POINTS))
        results = model.solve()
        self.assertEqual((results.summary["triangles"], results.summary["order"]), (4, 2))
        assert_array_equal(results.triangles, FACETS)
        assert_allclose(results.normal, NORMALS.repeat(4, axis=0), atol=1e-12)
        assert_allclose(results.corner_stress[..., 0], POINTS[FACETS, 2], atol=1e-3)
        expected = bending_traction(POINTS[FACETS].mean(axis=1), results.normal)
        assert_allclose(results.traction, expected, atol=1e-3)

    def test_loads_at_nodes_are_interpolated_and_unlisted_middles_take_the_mean(self):
        for nodes in ([1, 2, 3], ELEMENTS[3]):
            model = quadratic()
            model.add_condition(groups=1, displacement=[0, 0, 0])
            model.add_condition(nodes=nodes, pressure=POINTS[nodes, 2])
            load = model.solve().summary["boundary"][1]
            assert_allclose(load["force"], -np.ones(3) / 6, atol=1e-9)
            assert_allclose(load["moment"], np.cross([1, 1, 2], -np.ones(3)) / 24, atol=1e-9)

    def test_the_operators_take_three_tractions_for_each_quadratic_triangle(self):
        model = quadratic()
        V, K, M = (model.operator(name) for name in "VKM")
        self.assertEqual(K.shape, (36, 30))
        points = model.get("mesh.traction_points").reshape(-1, 3)
        t, u = bending_traction(points, NORMALS.repeat(3, axis=0)), bent(POINTS)
        assert_allclose(V @ t, M @ u / 2 + K @ u, atol=1e-3 * np.abs(V @ t).max())

    def test_each_load_case_has_its_arrays(self):
        cases = [{"name": f"p{p}", "boundary": [{"on": 4, "pressure": p}]} for p in (2, -6)]
        model = quadratic(cases=cases)
        model.add_condition(groups=[1, 2, 3], sliding=True)
        results = model.solve()
        assert_array_equal(results.displacement, results.cases["p2"].displacement)
        assert_allclose(results.cases["p-6"].displacement, 3 * POINTS, atol=3e-3)
        assert_allclose(results.cases["p-6"].summary["boundary"][1]["force"], [3, 3, 3])
        assert_allclose(model.get("cases.1.added.force"), [-3, -3, -3], rtol=1e-3)
        self.assertRaises(betti.MisuseError, model.get, "cases.2.displacement")

    def test_springs_carry_a_rigid_face(self):
        model = quadratic()
        model.add_condition(groups=1, spring=[2, 1])
        model.add_condition(groups=4, rigid=True, force=[0, 0, 1], at=[1, 0, 0], moment=[0, 0, 2])
        model.solve()
        assert_allclose(model.get("added.0.force"), [0, 0, -1], atol=1e-3)
        assert_allclose(model.get("added.0.moment"), [0, 1, -2], atol=2e-3)
        self.assertGreater(model.get("added.1.rotation")[2], 0)

    def test_accuracy_gives_its_own_mesh_and_takes_conditions_on_groups_only(self):
        model = quadratic(accuracy=0.05)
        model.add_condition(groups=[1, 2, 3], sliding=True)
        model.add_condition(groups=4, pressure=2)
        results = model.solve()
        self.assertGreater(len(results.triangles), len(FACETS))
        self.assertEqual(len(results.triangles), 4 * results.summary["triangles"])
        assert_allclose(results.displacement, -results.nodes, atol=1e-3)
        model.add_condition(triangles=[0], pressure=1)
        self.assertRaisesRegex(betti.InputError, "added condition 2.*accuracy", model.solve)

    def test_a_host_that_reads_the_mesh_of_a_cad_file_keeps_it(self):
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addBox(0, 0, 0, 4, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.write(str(self.folder / "box.brep"))
        gmsh.finalize()
        boundary = [{"on": "*", "pressure": 1}]
        job = {"mesh": self.folder / "box.brep", "material": MATERIAL, "boundary": boundary}
        self.assertEqual(betti.solve(job).summary["accuracy"], 0.02)
        model = betti.Model(job)
        triangles = model.triangles
        results = model.solve()
        assert_array_equal(results.triangles, triangles)
        self.assertIn("Betti has kept it", "".join(results.summary["warnings"]))

    def test_interrupted_growth_keeps_its_last_step(self):
        penny = {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [1, 1]}
        job = {
            "material": MATERIAL,
            "domain": "exterior",
            "cracks": [{"ellipse": penny, "pressure": 1}],
            "growth": {"paris": {"C": 1e-3, "m": 2}, "until": {"extension": 100}},
        }

        def log(line):
            if line.startswith("step 2"):
                model.cancel()

        model = betti.Model(job, log=log)
        self.assertRaises(betti.CancelledError, model.solve, self.folder)
        growth = json.loads((self.folder / "summary.json").read_text())["growth"]
        self.assertEqual((len(growth["steps"]), growth["stopped_by"]), (3, None))
        radii = np.linalg.norm(model.get("growth.steps.1.fronts.0.point").reshape(-1, 3), axis=1)
        assert_allclose(radii, 1 + growth["steps"][1]["extension"], rtol=0.01)
