"""Half a ball on a block by CalculiX, with quadratic tetrahedra graded towards the contact.

Usage: calculix_hertz.py SCRIPT SIZE_AT_CONTACT FORCE. Prints the peak pressure and the seconds.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gmsh
import numpy as np

FACES = {"S1": (0, 1, 2), "S2": (0, 1, 3), "S3": (1, 2, 3), "S4": (0, 2, 3)}


def mesh(script, size):
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(script)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.setSizeCallback(
        lambda _dim, _tag, x, y, z, *_: size + 0.5 * max(np.linalg.norm([x, y, z]) - 0.5, 0)
    )
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    return dict(zip(tags.tolist(), coordinates.reshape(-1, 3), strict=True))


def deck(points, force):
    lines = ["*NODE"] + [f"{n},{x:.12g},{y:.12g},{z:.12g}" for n, (x, y, z) in points.items()]
    surfaces = []
    for volume in (1, 2):
        tags, nodes = gmsh.model.mesh.getElementsByType(11, volume)
        on_surface = set(gmsh.model.mesh.getNodes(3, volume, True)[0].tolist())
        on_surface -= set(gmsh.model.mesh.getNodes(3, volume)[0].tolist())
        near = {n for n in on_surface if np.linalg.norm(points[n]) < 1}
        lines.append("*ELEMENT,TYPE=C3D10,ELSET=ALL")
        surfaces.append(f"*SURFACE,NAME=S{volume},TYPE=ELEMENT")
        for tag, own in zip(tags.tolist(), nodes.reshape(-1, 10).tolist(), strict=True):
            lines.append(",".join(map(str, [tag, *own[:8], own[9], own[8]])))
            surfaces += [f"{tag},{f}" for f, ks in FACES.items() if {own[k] for k in ks} <= near]
    top = [n for n, point in points.items() if abs(point[2] - 10) < 1e-9]
    lines += [*surfaces, "*NSET,NSET=TOP", *map(str, top)]
    lines += ["*MATERIAL,NAME=M", "*ELASTIC", "210000,0.3", "*SOLID SECTION,ELSET=ALL,MATERIAL=M"]
    lines += ["*SURFACE INTERACTION,NAME=I", "*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR", "5e7"]
    lines += ["*CONTACT PAIR,INTERACTION=I,TYPE=SURFACE TO SURFACE", "S1,S2"]
    lines += ["*STEP", "*STATIC", "1,1", "*BOUNDARY", "TOP,1,2"]
    # A force alone would leave the ball loose at first, so its top moves by Hertz's approach.
    lines += [f"TOP,3,3,{-((9 * force**2 / (160 * (210000 / 1.82) ** 2)) ** (1 / 3)):.9g}"]
    lines += [f"{n},1,3" for n, point in points.items() if abs(point[2] + 20) < 1e-9]
    lines += ["*NODE PRINT,NSET=TOP,TOTALS=ONLY", "RF", "*CONTACT FILE", "CSTR", "*END STEP", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    start, force = time.perf_counter(), float(sys.argv[3])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.inp").write_text(deck(mesh(sys.argv[1], float(sys.argv[2])), force))
        subprocess.run(["ccx", "a"], cwd=folder, check=True, capture_output=True)
        block = Path(folder, "a.frd").read_text().split(" -4  CONTACT")[-1].split("\n -3")[0]
        carried = abs(float(Path(folder, "a.dat").read_text().split()[-1]))
    peak = max(float(line[49:61]) for line in block.splitlines() if line.startswith(" -1"))
    pressure = peak * (force / carried) ** (1 / 3)
    print(json.dumps({"pressure": pressure, "seconds": time.perf_counter() - start}))
