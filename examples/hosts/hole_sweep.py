"""The stress at a hole in a strip under tension, for several diameters: from Gmsh's API to a table.

An eighth of the strip is modelled, with rollers on its three planes of symmetry. The stress
concentration on the net section is set beside Heywood's formula for a thin strip, 2 + (1 - d/w)^3.
"""

import gmsh
import numpy as np
from numpy.typing import NDArray

import betti

LENGTH, WIDTH, THICKNESS = 240.0, 100.0, 8.0
TENSION = 1.0


def strip_mesh(diameter: float) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    gmsh.clear()
    shapes = gmsh.model.occ
    strip = shapes.addBox(0, 0, 0, LENGTH / 2, WIDTH / 2, THICKNESS / 2)
    hole = shapes.addCylinder(0, 0, -1, 0, 0, THICKNESS + 2, diameter / 2)
    shapes.cut([(3, strip)], [(3, hole)])
    shapes.synchronize()

    size = gmsh.model.mesh.field.add("MathEval")
    from_peak = f"sqrt(x^2 + (y - {diameter / 2})^2)"
    gmsh.model.mesh.field.setString(size, "F", f"{diameter / 60} + 0.15 * {from_peak}")
    gmsh.model.mesh.field.setAsBackgroundMesh(size)
    gmsh.model.mesh.generate(2)

    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    _, corner_tags = gmsh.model.mesh.getElementsByType(2)
    order = np.argsort(tags)
    triangles = order[np.searchsorted(tags, corner_tags, sorter=order)]
    return coordinates.reshape(-1, 3), triangles.reshape(-1, 3)


def stress_concentration(diameter: float) -> float:
    job = {
        "material": {"young": 70000, "poisson": 0.3},
        "boundary": [
            {"on": {"plane": {"x": 0}}, "displacement": [0, None, None]},
            {"on": {"plane": {"y": 0}}, "displacement": [None, 0, None]},
            {"on": {"plane": {"z": 0}}, "displacement": [None, None, 0]},
            {"on": {"plane": {"x": LENGTH / 2}}, "traction": [TENSION, 0, 0]},
        ],
        "probes": [[0, diameter / 2, THICKNESS / 4]],
    }
    with betti.Model(job) as model:
        model.set_mesh(*strip_mesh(diameter))
        peak = model.solve().probe_stress[0, 0]
    return float(peak / (TENSION * WIDTH / (WIDTH - diameter)))


def main() -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    print(" d/w   Betti  Heywood")
    for ratio in (0.2, 0.35, 0.5):
        print(
            f"{ratio:4.2f}  {stress_concentration(ratio * WIDTH):6.3f}  {2 + (1 - ratio) ** 3:7.3f}"
        )
    gmsh.finalize()


if __name__ == "__main__":
    main()
