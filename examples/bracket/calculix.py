"""Solves the bracket of job.json by finite elements, for comparison.

Needs Debian's calculix-ccx, python3-gmsh and python3-numpy.
Usage: /usr/bin/python3 calculix.py [ELEMENT_SIZE]
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import gmsh
import numpy as np

TRIANGLE6, TETRAHEDRON10 = 9, 11

Field = dict[int, list[float]]


def triangles_of(group: str) -> list[list[int]]:
    groups = gmsh.model.getPhysicalGroups(2)
    tag = next(tag for _, tag in groups if gmsh.model.getPhysicalName(2, tag) == group)
    return [
        triangle
        for face in gmsh.model.getEntitiesForPhysicalGroup(2, tag)
        for triangle in gmsh.model.mesh.getElementsByType(TRIANGLE6, face)[1]
        .reshape(-1, 6)
        .tolist()
    ]


def nodal_forces(points: Field, group: str, force: list[float]) -> Field:
    """An even traction puts a third of each triangle's force on each of its midside nodes."""
    weights: dict[int, float] = defaultdict(float)
    for triangle in triangles_of(group):
        a, b, c = (np.array(points[node]) for node in triangle[:3])
        for node in triangle[3:]:
            weights[node] += float(np.linalg.norm(np.cross(b - a, c - a)))
    total = sum(weights.values())
    return {node: [part * weight / total for part in force] for node, weight in weights.items()}


def input_deck(job: dict[str, Any], points: Field) -> str:
    support, load = job["boundary"]
    lines = ["*NODE"] + [f"{n},{x:.9g},{y:.9g},{z:.9g}" for n, (x, y, z) in points.items()]
    lines.append("*ELEMENT,TYPE=C3D10,ELSET=ALL")
    elements = gmsh.model.mesh.getElementsByType(TETRAHEDRON10)[1].reshape(-1, 10).tolist()
    for number, nodes in enumerate(elements, 1):
        lines.append(",".join(map(str, [number, *nodes[:8], nodes[9], nodes[8]])))
    lines += ["*MATERIAL,NAME=M", "*ELASTIC", "{young},{poisson}".format(**job["material"])]
    lines += ["*SOLID SECTION,ELSET=ALL,MATERIAL=M", "*STEP", "*STATIC", "*BOUNDARY"]
    lines += [f"{node},1,3" for node in np.unique(triangles_of(support["on"]))]
    lines.append("*CLOAD")
    for node, force in nodal_forces(points, load["on"], load["force"]).items():
        lines += [f"{node},{axis},{part:.9g}" for axis, part in enumerate(force, 1)]
    return "\n".join([*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""])


def read_field(frd: str, name: str) -> Field:
    block = frd.split(f" -4  {name}")[1].split("\n -3")[0]
    return {
        int(line[3:13]): [float(line[at : at + 12]) for at in range(13, len(line), 12)]
        for line in block.splitlines()
        if line.startswith(" -1")
    }


def value_at(field: Field, point: list[float]) -> list[float]:
    _, kind, nodes, *local = gmsh.model.mesh.getElementByCoordinates(*point, dim=3)
    shapes = gmsh.model.mesh.getBasisFunctions(kind, local, "Lagrange")[1]
    return list(shapes @ np.array([field[node] for node in nodes]))


def von_mises(s: list[float]) -> float:
    normal = (s[0] - s[1]) ** 2 + (s[1] - s[2]) ** 2 + (s[2] - s[0]) ** 2
    return float(np.sqrt(normal / 2 + 3 * np.dot(s[3:], s[3:])))


def solve(
    job: dict[str, Any], geometry: Path, size: float, per_circle: int = 0
) -> tuple[Field, str, float]:
    """Returns the nodes, the result file and CalculiX's seconds. The mesh stays open in Gmsh."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(str(geometry))
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    if per_circle:
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_circle)
        gmsh.option.setNumber("Mesh.MeshSizeMin", 1)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = dict(zip(tags.tolist(), coordinates.reshape(-1, 3).tolist(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bracket.inp").write_text(input_deck(job, points))
        start = time.perf_counter()
        subprocess.run(["ccx", "bracket"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        return points, Path(folder, "bracket.frd").read_text(), seconds


def main() -> None:
    here = Path(__file__).resolve().parent
    job = json.loads((here / "job.json").read_text())
    size = float(sys.argv[1]) if len(sys.argv) > 1 else 3
    points, frd, _ = solve(job, here / job["mesh"], size, per_circle=24)
    displacement, stress = read_field(frd, "DISP"), read_field(frd, "STRESS")
    print(f"{3 * len(points)} unknowns")
    print(f"max displacement {max(np.linalg.norm(u) for u in displacement.values()):.4g}")
    peak = max(stress, key=lambda node: von_mises(stress[node]))
    print(f"max von Mises {von_mises(stress[peak]):.4g} at {np.round(points[peak], 1)}")
    for point in job["probes"]:
        print(
            f"at {point}: displacement {np.round(value_at(displacement, point), 5)}, "
            f"von Mises {von_mises(value_at(stress, point)):.4g}"
        )


if __name__ == "__main__":
    main()
