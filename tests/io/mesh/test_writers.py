"""Meshes as Gmsh and meshio write them keep their shape and groups. Usage: test_writers.py BETTI"""

import json
import math
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import gmsh
import meshio

BETTI = sys.argv.pop(1)


def mesh_ring(kind):
    """A quarter of a ring, of volume 3 pi / 4, in second-order solids. Its base is group 5."""
    gmsh.clear()
    geo = gmsh.model.geo
    line = geo.addLine(geo.addPoint(1, 0, 0), geo.addPoint(2, 0, 0))
    layers = {} if kind == "tetrahedra" else {"numElements": [4], "recombine": kind == "bricks"}
    base = geo.revolve([(1, line)], 0, 0, 0, 0, 0, 1, math.pi / 2, **layers)[1]
    layers = {} if kind == "tetrahedra" else {"numElements": [2], "recombine": True}
    solid = geo.extrude([base], 0, 0, 1, **layers)[1]
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, [base[1]], 5)
    gmsh.model.setPhysicalName(2, 5, "base")
    gmsh.model.addPhysicalGroup(3, [solid[1]], 6)
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.5)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)


class Writers(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        gmsh.initialize()
        self.addCleanup(gmsh.finalize)
        gmsh.option.setNumber("General.Terminal", 0)

    def check(self, name, volume, tolerance, group=None):
        job = {"mesh": {"file": name, "order": 2}, "material": {"young": 1, "poisson": 0}}
        (self.folder / "job.json").write_text(json.dumps(job))
        run = subprocess.run(
            [BETTI, "inspect", "job.json"], cwd=self.folder, capture_output=True, text=True
        )
        closed = re.findall(r"closed +(\S+)", run.stdout)
        self.assertEqual(len(closed), 1, run.stdout + run.stderr)
        self.assertAlmostEqual(float(closed[0]) / volume, 1, delta=tolerance)
        self.assertNotIn("far from its middle", run.stdout + run.stderr)
        if group:
            row = re.search(re.escape(group) + r".*? +\d+ +(\S+) +\(", run.stdout)
            self.assertIsNotNone(row, run.stdout)
            self.assertAlmostEqual(float(row[1]) / volume, 1, delta=tolerance)

    def test_second_order_solids_of_gmsh_stay_curved(self):
        for kind in ("tetrahedra", "wedges", "bricks"):
            for incomplete in (0, 1):
                gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
                mesh_ring(kind)
                for name, binary in (("a.vtk", 0), ("b.vtk", 1), ("a.unv", 0))[: 2 + incomplete]:
                    with self.subTest(kind=kind, incomplete=incomplete, name=name):
                        gmsh.option.setNumber("Mesh.Binary", binary)
                        gmsh.write(str(self.folder / name))
                        group = '"base"' if name == "a.unv" else None
                        self.check(name, 3 * math.pi / 4, 2e-4, group)

    def test_each_encoding_of_meshio_keeps_the_groups(self):
        points = [(0.0, 0, 0), (2, 0, 0), (0, 1, 0), (0, 0, 3)]
        faces = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)]
        ways = [
            ("a.vtu", {"binary": False}),
            ("a.vtu", {"compression": None}),
            ("a.vtu", {"compression": "zlib", "header_type": "UInt64"}),
            ("a.vtk", {"binary": False}),
            ("a.vtk", {"binary": True}),
            ("a.vtk", {"file_format": "vtk42"}),
            ("a.mesh", {}),
            ("a.ply", {"binary": False}),
            ("a.ply", {"binary": True}),
            ("a.off", {}),
        ]
        for name, options in ways:
            with self.subTest(name=name, options=options):
                group = {"a.mesh": "  7", "a.ply": None, "a.off": None}.get(name, '"part=7"')
                labels = {"part": [[7, 1, 1, 1]]} if group else {}
                mesh = meshio.Mesh(points, [("triangle", faces)], cell_data=labels)
                mesh.write(self.folder / name, **options)
                self.check(name, 1, 1e-9, group)

    def test_stl_files_of_opencascade_are_closed(self):
        occ = gmsh.model.occ

        def rounded_box():
            occ.addBox(0, 0, 0, 4, 4, 4)
            occ.fillet([1], [tag for _, tag in occ.getEntities(1)], [1])

        shapes = [
            (lambda: occ.addSphere(0, 0, 0, 1), 4 * math.pi / 3),
            (lambda: occ.addCone(0, 0, 0, 0, 0, 3, 1, 0), math.pi),
            (rounded_box, 32 + 6 * math.pi + 4 * math.pi / 3),
        ]
        gmsh.option.setNumber("Mesh.StlAngularDeflection", 0.2)
        for make, volume in shapes:
            for binary in (0, 1):
                with self.subTest(volume=volume, binary=binary):
                    gmsh.clear()
                    make()
                    occ.synchronize()
                    gmsh.option.setNumber("Mesh.Binary", binary)
                    gmsh.write(str(self.folder / "a.stl"))
                    self.check("a.stl", volume, 1e-2)


if __name__ == "__main__":
    unittest.main()
