import locale
import os
import signal
import warnings
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
from common import MATERIAL, NODES, TRIANGLES, FolderTest, tetrahedron_job
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import aslinearoperator, cg

import betti

STRAIN = 0.01
STRESS = 0.02


def dilated(**options):
    model = betti.Model({"material": MATERIAL}, **options)
    model.set_mesh(NODES, TRIANGLES)
    return model, model.add_condition(nodes=range(4), displacement=STRAIN * np.array(NODES))


class Package(FolderTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings(action="ignore", category=betti.BettiWarning))

    def check_dilated(self, model, stress=STRESS):
        results = model.solve()
        assert_allclose(results.traction, stress * results.normal, atol=1e-3 * stress)

    def test_a_dict_with_numpy_values_equals_its_file(self):
        from_file = betti.solve(self.write_job(tetrahedron_job()), self.folder / "out")
        mesh = {"file": self.folder / "tetrahedron.obj", "refine": np.int64(1)}
        from_dict = betti.solve(tetrahedron_job(mesh=mesh, probes=np.array([[0.0, 0, 1]])))
        assert_array_equal(from_dict.displacement, from_file.displacement)
        tip = from_dict.displacement[from_dict.nodes[:, 2] == 1]
        assert_allclose(from_dict.probe_displacement, tip, atol=1e-12)
        self.assertEqual(from_file.corner_stress.shape, (16, 3, 6))
        self.assertTrue((self.folder / "out" / "surface.vtu").is_file())

    def test_a_host_with_decimal_commas_gets_the_same_files(self):
        job = tetrahedron_job(probes=[[0.25, 0.125, 0.25]])
        job["boundary"][1]["pressure"] = "1.5*max(z, 0.25)"
        path = self.write_job(job)
        plain = betti.solve(path, self.folder / "plain")

        self.run_program("localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE")
        self.enterContext(mock.patch.dict(os.environ, LOCPATH=str(self.folder)))
        self.addCleanup(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        locale.setlocale(locale.LC_NUMERIC, "de_DE")
        german = betti.solve(path, self.folder / "german")
        self.assertEqual(locale.localeconv()["decimal_point"], ",")
        self.assertEqual(german.summary["boundary"], plain.summary["boundary"])
        for file in (self.folder / "plain").iterdir():
            if file.name not in ("summary.json", "report.html"):  # These two hold timings.
                self.assertEqual(
                    (self.folder / "german" / file.name).read_bytes(), file.read_bytes()
                )

    def test_arrays_of_any_layout_and_a_second_load_case(self):
        model, condition = dilated()
        self.check_dilated(model)
        condition.set(displacement=np.asfortranarray(NODES, dtype=np.float32) / 4)
        self.check_dilated(model, 0.5)

    def test_wrong_arrays_raise_and_change_nothing(self):
        model, condition = dilated()
        for call in (
            lambda: model.set_mesh(np.transpose(NODES), TRIANGLES),
            lambda: model.set_mesh(NODES, np.array(TRIANGLES) + 0.5),
            lambda: model.set_mesh(NODES, np.array(TRIANGLES) + 2**32),
            lambda: model.set_mesh(NODES, TRIANGLES, [1]),
            lambda: model.add_condition(groups=1, nodes=1),
            lambda: model.add_condition(triangles=[True, False, True, False], pressure=1),
            lambda: model.add_condition(triangles=[0], presure=1),
            lambda: condition.set(displacement=np.transpose(NODES)),
            lambda: condition.set(pressure=1j),
            lambda: model.operator("W"),
            lambda: model.operator("V") @ np.ones(5),
        ):
            self.assertRaises(betti.MisuseError, call)
        self.assertRaises(betti.InputError, model.set, "material.young", float("nan"))
        self.assertRaisesRegex(betti.InputError, "0.6", model.set_material, 1, 0.6)
        self.check_dilated(model)

    def test_what_is_gone_cannot_be_used(self):
        model, condition = dilated()
        model.clear_conditions()
        model.add_condition(triangles=[0])
        self.assertRaisesRegex(betti.MisuseError, "removed", condition.set, pressure=1)
        model.close()
        self.assertRaisesRegex(betti.MisuseError, "closed", model.solve)

    def test_no_convergence_raises_with_the_results(self):
        with self.assertRaises(betti.NotConvergedError) as caught:
            betti.solve(self.write_job(tetrahedron_job(3, solver={"max_iterations": 1})))
        self.assertFalse(caught.exception.results.summary["converged"])

    def test_warnings_reach_python(self):
        model, _ = dilated()
        model.set_probes([[9, 9, 9]])
        with self.assertWarnsRegex(betti.BettiWarning, "outside"):
            self.assertTrue(np.isnan(model.solve().probe_stress).all())

    def test_inspect_lists_a_defect_and_raises_for_a_missing_file(self):
        self.assertIn("open", betti.inspect(self.write_job(tetrahedron_job(), TRIANGLES[:3])))
        self.assertRaises(betti.InputError, betti.inspect, self.folder / "nowhere.msh")

    def test_scipy_solves_with_the_operators(self):
        model, _ = dilated()
        V, K, M = (model.operator(name) for name in "VKM")
        u = STRAIN * model.nodes.ravel()
        traction, failed = cg(V, (0.5 * aslinearoperator(M) + aslinearoperator(K)) @ u, atol=0)
        self.assertFalse(failed)
        assert_allclose(traction, STRESS * model.solve().normal.ravel(), atol=1e-3 * STRESS)
        assert_allclose(traction @ (K @ u), K.rmatvec(traction) @ u, rtol=1e-5)

    def test_an_exception_in_a_callback_comes_out_of_the_solve(self):
        errors = [KeyError("from the host")]

        def progress(_phase, _fraction):
            if errors:
                raise errors.pop()

        model, _ = dilated(progress=progress)
        self.assertRaisesRegex(KeyError, "from the host", model.solve)
        self.check_dilated(model)

    def test_ctrl_c_stops_a_solve_and_the_model_goes_on(self):
        signals = [signal.SIGINT]

        def press_ctrl_c(_phase, _fraction):
            if signals:
                os.kill(os.getpid(), signals.pop())

        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, before)
        model = betti.Model(self.write_job(tetrahedron_job(refine=7)), progress=press_ctrl_c)
        self.assertRaises(KeyboardInterrupt, model.solve)
        self.assertRaisesRegex(betti.MisuseError, "not been solved", model.get, "displacement")
        model.set("mesh.refine", 1)
        self.assertTrue(model.solve().summary["converged"])

    def test_models_solve_at_once_from_threads(self):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: self.check_dilated(dilated()[0]), range(8)))
