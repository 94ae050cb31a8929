"""Solves a steel part that is clamped at x = 0 with NGSolve, on one thread.

Usage: ngsolve_peer.py STEP '[LOADED_X, FORCE, HOT_SPOT]' ORDER SIZE_AT_HOT_SPOT
"""

import json
import sys
import time

import ngsolve
from netgen import meshing, occ

loaded_x, force, spot = json.loads(sys.argv[2])
order = int(sys.argv[3])
started = time.process_time()
shape = occ.OCCGeometry(sys.argv[1]).shape
for face in shape.faces:
    if abs(face.center.x) < 1e-6:
        face.name = "held"
    elif abs(face.center.x - loaded_x) < 1e-6:
        face.name = "loaded"
sizes = meshing.MeshingParameters(maxh=12, curvaturesafety=1.5)
sizes.RestrictH(x=spot[0], y=spot[1], z=spot[2], h=float(sys.argv[4]))
mesh = ngsolve.Mesh(occ.OCCGeometry(shape).GenerateMesh(sizes))
mesh.Curve(order)


def stress(displacement):
    strain = ngsolve.Sym(ngsolve.Grad(displacement))
    return 210000 / 1.3 * (strain + 0.75 * ngsolve.Trace(strain) * ngsolve.Id(3))


space = ngsolve.VectorH1(mesh, order=order, dirichlet="held")
trial, test = space.TnT()
stiffness = ngsolve.BilinearForm(
    ngsolve.InnerProduct(stress(trial), ngsolve.Grad(test)) * ngsolve.dx, symmetric=True
).Assemble()
area = ngsolve.Integrate(1, mesh, definedon=mesh.Boundaries("loaded"))
load = ngsolve.LinearForm(ngsolve.CF(tuple(force)) / area * test * ngsolve.ds("loaded")).Assemble()
solution = ngsolve.GridFunction(space)
solution.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
deviator = ngsolve.Deviator(stress(solution))
# A point on a curved face may fall just outside the elements.
nearby = ([a + 0.002 * k * b for a, b in zip(spot, (0, 1, 0), strict=True)] for k in range(10))
inside = next(point for point in (mesh(*place) for place in nearby) if point.nr >= 0)
von_mises = ngsolve.sqrt(1.5 * ngsolve.InnerProduct(deviator, deviator))(inside)
print(json.dumps({"von_mises": von_mises, "seconds": time.process_time() - started}))
