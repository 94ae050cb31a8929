"""The examples of examples/hosts, built as a user builds them, and the Fortran module."""

import os
import re
import shlex
import sys

import numpy as np
from common import PREFIX, ROOT, FolderTest
from numpy.testing import assert_allclose

EXAMPLES = ROOT / "examples" / "hosts"


class Hosts(FolderTest):
    def pkg_config(self, *options):
        environment = {**os.environ, "PKG_CONFIG_PATH": str(PREFIX / "lib" / "pkgconfig")}
        return shlex.split(
            self.run_program("pkg-config", *options, "betti", env=environment).stdout
        )

    def numbers(self, *command):
        text = self.run_program(*command).stdout
        return np.array(re.findall(r"-?\d+\.\d+(?:e[-+]\d+)?", text), dtype=float)

    def test_c_fortran_and_python_agree_with_each_other_and_with_hooke(self):
        strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
        flags = self.pkg_config("--cflags", "--libs")
        self.run_program("cc", *strict, EXAMPLES / "bar.c", *flags, "-o", "bar")
        self.run_program("cmake", "-S", EXAMPLES, "-B", ".", "-GNinja", f"-Dbetti_ROOT={PREFIX}")
        self.run_program("cmake", "--build", ".")

        answer = self.numbers("./bar")
        stresses = np.array([[100, 0, 0], [100, 0, -50]])
        strains = (1.3 * stresses - 0.3 * stresses.sum(axis=1, keepdims=True)) / 200000
        assert_allclose(answer, (strains * [200, 100, 100]).ravel(), atol=1e-3 * answer.max())
        for command in (["./bar_c"], ["./bar_fortran"], [sys.executable, EXAMPLES / "bar.py"]):
            self.assertEqual(list(self.numbers(*command)), list(answer), command)

    def test_the_fortran_module_in_a_host_that_checks_and_traps(self):
        strict = ["-std=f2018", "-Wall", "-Wextra", "-Werror", "-fcheck=all,no-array-temps"]
        sources = [*self.pkg_config("--variable=fortran_source"), ROOT / "tests/capi/twin.f90"]
        traps = "-ffpe-trap=invalid,zero,overflow"
        self.run_program("gfortran", *strict, traps, *sources, *self.pkg_config("--libs"))
        run = self.run_program("./a.out")
        self.assertEqual((run.stdout, run.stderr), ("all held\n", ""))

    def test_the_sweep_follows_heywood(self):
        ratio, found, _ = self.numbers(sys.executable, EXAMPLES / "hole_sweep.py").reshape(3, 3).T
        # The formula is itself a fit, good to about 2%, and ignores the thickness.
        assert_allclose(found, 2 + (1 - ratio) ** 3, rtol=0.04)

    def test_the_search_ends_where_the_allowable_stress_is_just_met(self):
        *trials, least = self.numbers(sys.executable, EXAMPLES / "least_fillet.py")
        radii, utilisations, _ = np.array(sorted(np.reshape(trials, (-1, 3)).tolist())).T
        self.assertGreater(utilisations[0], 1.1)
        self.assertLess(utilisations[-1], 0.9)
        assert_allclose(np.interp(least, radii, utilisations), 0.99, atol=0.015)

    def test_the_coupling_meets_the_closed_form(self):
        strain, _, error = self.numbers(sys.executable, EXAMPLES / "fem_bem.py")
        assert_allclose(strain, 13e-3 / 19, rtol=0.005)
        self.assertLess(error, 0.01)
