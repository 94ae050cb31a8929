import re

from common import LIBRARY, PREFIX, ROOT, FolderTest

from betti import _library

HEADER = (PREFIX / "include" / "betti.h").read_text()
FORTRAN = (PREFIX / "include" / "betti.f90").read_text()
FUNCTIONS = set(re.findall(r"^BETTI_API [^(]*(betti_\w+)\(", HEADER, re.MULTILINE))


def constants(text):
    return {name: int(value) for name, value in re.findall(r"BETTI_(\w+) = (\d+)", text)}


class Abi(FolderTest):
    def test_nothing_of_the_baseline_has_changed(self):
        sections = self.run_program("readelf", "--section-headers", LIBRARY).stdout
        self.assertIn(".debug_info", sections, "without it, abidiff sees only names")
        self.run_program(ROOT / "scripts" / "abi", "check", LIBRARY)

    def test_exactly_the_functions_of_the_header_are_exported_with_a_version(self):
        lines = self.run_program("nm", "--dynamic", "--defined-only", LIBRARY).stdout.splitlines()
        symbols = [line.split()[2].split("@@") for line in lines if line.split()[1] != "A"]
        self.assertEqual({name for name, _version in symbols}, FUNCTIONS)

    def test_the_library_has_a_soname_and_does_without_gmsh(self):
        self.assertIn("soname: [libbetti.so.0]", self.run_program("readelf", "-d", LIBRARY).stdout)
        self.assertNotIn("gmsh", self.run_program("ldd", LIBRARY).stdout)

    def test_fortran_has_every_function_and_constant(self):
        self.assertEqual(set(re.findall(r'name="(betti_\w+)"', FORTRAN)), FUNCTIONS)
        self.assertEqual(constants(FORTRAN), constants(HEADER))

    def test_python_has_every_function_and_constant(self):
        names = {*_library.ARGUMENTS, "version", "create", "destroy", "last_error"}
        self.assertEqual({f"betti_{name}" for name in names}, FUNCTIONS)
        kinds = _library.IntEnum.__subclasses__()
        ours = [kind for kind in kinds if kind.__module__ == _library.__name__]
        self.assertEqual({m.name: m.value for kind in ours for m in kind}, constants(HEADER))
