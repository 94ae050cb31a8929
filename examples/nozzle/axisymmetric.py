"""The nozzle's linearised stresses by axisymmetric finite elements, for a second opinion.

Usage: axisymmetric.py SUMMARY [SIZE]. The lines are read from Betti's summary.json.
"""

import json
import sys
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import LinearNDInterpolator
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import spsolve

Array = NDArray[Any]

YOUNG, POISSON, PRESSURE = 200000, 0.3, 20
BORE, NECK = 50, 14
PROFILE, EQUATOR, END, INSIDE = 1, 1, 5, (6, 7)  # A surface and curves of nozzle.geo.
MU = YOUNG / (2 + 2 * POISSON)
# Strains and stresses are [radial, hoop, axial, shear].
HOOKE = MU * np.diag([2.0, 2, 2, 1])
HOOKE[:3, :3] += 2 * MU * POISSON / (1 - 2 * POISSON)

gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
gmsh.open(str(Path(__file__).with_name("nozzle.geo")))
gmsh.model.removeEntities(gmsh.model.getEntities(3))
gmsh.model.removeEntities([face for face in gmsh.model.getEntities(2) if face[1] != PROFILE])
gmsh.option.setNumber("Mesh.MeshSizeMax", float(sys.argv[2]) if len(sys.argv) > 2 else 0.7)
gmsh.model.mesh.generate(2)
gmsh.model.mesh.setOrder(2)
tags, coordinates, _ = gmsh.model.mesh.getNodes(2, PROFILE, includeBoundary=True)
tags, first = np.unique(tags, return_index=True)
nodes = coordinates.reshape(-1, 3)[first][:, [0, 2]]


def elements(kind: int, entity: int, width: int) -> Array:
    _, listed = gmsh.model.mesh.getElementsByType(kind, entity)
    return np.reshape(np.searchsorted(tags, listed), (-1, width))


triangles = elements(9, PROFILE, 6)
unknowns = (2 * triangles[:, :, None] + np.arange(2)).reshape(-1, 12)


def strains_at(place: ArrayLike) -> tuple[Array, Array]:
    """Per triangle: the strains of its twelve unknowns, and the radius times the Jacobian."""
    shapes, slopes = (
        gmsh.model.mesh.getBasisFunctions(9, place, name)[1]
        for name in ("Lagrange", "GradLagrange")
    )
    slopes = slopes.reshape(6, 3)[:, :2].T
    jacobians = slopes @ nodes[triangles]
    by_r, by_z = np.moveaxis(np.linalg.inv(jacobians) @ slopes, 1, 0)
    radius = nodes[triangles, 0] @ shapes
    strains = np.zeros((len(triangles), 4, 12))
    strains[:, 0, 0::2] = strains[:, 3, 1::2] = by_r
    strains[:, 2, 1::2] = strains[:, 3, 0::2] = by_z
    strains[:, 1, 0::2] = shapes / radius[:, None]
    return strains, radius * abs(np.linalg.det(jacobians))


def add_pressure(loads: Array, curve: int, pressure: float) -> None:
    """The profile's curves have the solid on their left."""
    sides = elements(8, curve, 3)
    for x, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
        shapes = np.array([x * (x - 1) / 2, x * (x + 1) / 2, 1 - x * x])
        along = np.array([x - 0.5, x + 0.5, -2 * x]) @ nodes[sides]
        force = weight * pressure * (nodes[sides, 0] @ shapes)[:, None] * along[:, ::-1] * [-1, 1]
        np.add.at(loads, sides, shapes[:, None] * force[:, None, :])


def nodal_stresses() -> Array:
    places, weights = gmsh.model.mesh.getIntegrationPoints(9, "Gauss4")
    blocks = np.zeros((len(triangles), 12, 12))
    for place, weight in zip(places.reshape(-1, 3), weights, strict=True):
        strains, measure = strains_at(place)
        blocks += weight * measure[:, None, None] * (strains.transpose(0, 2, 1) @ HOOKE @ strains)
    rows, columns = np.repeat(unknowns, 12, axis=1), np.tile(unknowns, 12)
    stiffness = coo_matrix((blocks.ravel(), (rows.ravel(), columns.ravel()))).tocsc()
    loads = np.zeros(nodes.shape)
    for curve in INSIDE:
        add_pressure(loads, curve, PRESSURE)
    add_pressure(loads, END, -PRESSURE * BORE**2 / ((BORE + NECK) ** 2 - BORE**2))
    free = np.setdiff1d(np.arange(nodes.size), 2 * elements(8, EQUATOR, 3) + 1)
    motion = np.zeros(nodes.size)
    motion[free] = spsolve(stiffness[free][:, free], loads.ravel()[free])
    sums = np.zeros((len(nodes), 4))
    for k, (s, t) in enumerate([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)]):
        stresses = HOOKE @ strains_at([s, t, 0])[0] @ motion[unknowns][:, :, None]
        np.add.at(sums, triangles[:, k], stresses[:, :, 0])
    return sums / np.bincount(triangles.ravel())[:, None]


def von_mises(tensor: Array) -> float:
    return float(np.sqrt(1.5) * np.linalg.norm(tensor - np.trace(tensor) / 3 * np.eye(3)))


def tensor_of(rr: float, tt: float, zz: float, rz: float) -> Array:
    return np.array([[rr, 0, rz], [0, tt, 0], [rz, 0, zz]])


stress = nodal_stresses()
print(f"peak {max(von_mises(tensor_of(*each)) for each in stress):.1f}")
stress_at = LinearNDInterpolator(nodes, stress)
for line in json.loads(Path(sys.argv[1]).read_text())["lines"]:
    start, end = (np.array([np.hypot(*line[key][:2]), 0, line[key][2]]) for key in ("from", "to"))
    shares = (np.arange(400) + 0.5) / 400
    samples = stress_at((start + shares[:, None] * (end - start))[:, [0, 2]])
    across = np.eye(3) - np.outer(end - start, end - start) / np.sum((end - start) ** 2)
    membrane = tensor_of(*samples.mean(axis=0))
    bending = across @ tensor_of(*(6 * (0.5 - shares) @ samples / len(shares))) @ across
    print(line["name"], *(f"{von_mises(membrane + sign * bending):.2f}" for sign in (0, 1, -1)))
