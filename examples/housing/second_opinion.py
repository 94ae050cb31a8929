"""The housing's combination "design" by curved finite elements. It needs ngsolve and gmsh."""

import sys
import tempfile
from pathlib import Path

import gmsh
import ngsolve as ng
import numpy as np
from netgen import occ

YOUNG, POISSON = 170000, 0.28
BEARING, THRUST = 1.35 * np.array([6000, 0, 8000]), 1.5 * np.array([0, 2000, 0])
HOLES = [(x, y) for x in (-58, 58) for y in (-13, 13)]
ORDER = int(sys.argv[1]) if len(sys.argv) > 1 else 4


def housing_mesh() -> ng.Mesh:
    with tempfile.TemporaryDirectory() as folder:
        gmsh.initialize()
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(Path(__file__).with_name("housing.geo")))
        gmsh.model.removePhysicalGroups()
        gmsh.write(f"{folder}/housing.brep")
        shape = occ.OCCGeometry(f"{folder}/housing.brep").shape
    shape.faces.name = "free"
    for face in shape.faces:
        centre = np.array(list(face.center))
        if np.allclose(centre, (0, 0, 60), atol=0.1):
            face.name = "bore"
        if np.allclose(centre, (-34.2, 0, 16.2), atol=0.1):  # The fillet.
            face.maxh = 1.5
        for k, hole in enumerate(HOLES):
            if np.allclose(centre, (*hole, 7), atol=0.1):
                face.name = f"hole{k}"
                face.edges.maxh = 2
    mesh = ng.Mesh(occ.OCCGeometry(shape).GenerateMesh(maxh=12, curvaturesafety=1.5, grading=0.6))
    mesh.Curve(ORDER)
    return mesh


def stress_of(motion: ng.CoefficientFunction) -> ng.CoefficientFunction:
    strain = ng.Sym(ng.Grad(motion))
    spread = POISSON / (1 - 2 * POISSON) * ng.Trace(strain) * ng.Id(3)
    return YOUNG / (1 + POISSON) * (strain + spread)


mesh = housing_mesh()
space = ng.VectorH1(mesh, order=ORDER, dirichlet="hole.*")
u, v = space.TnT()
form = ng.BilinearForm(ng.InnerProduct(stress_of(u), ng.Grad(v)).Compile() * ng.dx, symmetric=True)
preconditioner = ng.Preconditioner(form, "bddc", inverse="sparsecholesky")
form.Assemble()

# The pin presses on half of the bore, by the cosine.
area, normal = 2 * np.pi * 22 * 48, ng.specialcf.normal(3)
cosine = ng.CF(tuple(-BEARING)) * normal
traction = (ng.CF(tuple(THRUST)) - 4 * ng.IfPos(cosine, cosine, 0) * normal) / area
load = ng.LinearForm(traction * v * ng.ds("bore", bonus_intorder=8)).Assemble()
motion, shift = ng.GridFunction(space), ng.GridFunction(space)
motion.vec.data = ng.solvers.CGSolver(form.mat, preconditioner, tol=1e-8, maxiter=2000) * load.vec

print(space.ndof, "unknowns")
reactions = (form.mat * motion.vec - load.vec).Evaluate()
for k, hole in enumerate(HOLES):
    force = []
    for axis in np.eye(3):
        shift.Set(ng.CF(tuple(axis)), definedon=mesh.Boundaries(f"hole{k}"))
        force.append(round(ng.InnerProduct(reactions, shift.vec)))
    print("bolt at", hole, force)

deviator = ng.Deviator(stress_of(motion))
angle, y = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0, 1.5, 60), np.linspace(-23.9, 0, 60))
)
fillet = mesh(-38 + 6.002 * np.cos(angle), y, 20 - 6.002 * np.sin(angle))
print(f"peak in the fillet {ng.sqrt(1.5 * ng.InnerProduct(deviator, deviator))(fillet).max():.1f}")
