"""A heated ball in an infinite solid: finite elements inside, Betti's operators outside.

The ball, of stiffness matrix A, would swell by the strain e if it were free. With u at all of its
nodes, and the traction t that it exerts on the solid around it, the symmetric coupling is

    [ A + D   B' ] [u]   [f]
    [   B    -V  ] [t] = [0],    B = M/2 + K.

The exact answer is a uniform strain of 3 k e / (3 k + 4 mu), where k is the ball's bulk modulus and
mu the shear modulus around it.
"""

import gmsh
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

import betti

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

BALL_LAMBDA, BALL_MU = 3.0, 2.0
OUTER_LAMBDA, OUTER_MU = 1.0, 1.5
FREE_STRAIN = 1e-3
BULK = BALL_LAMBDA + 2 * BALL_MU / 3


def ball_mesh(size: float) -> tuple[Floats, Indices, Indices]:
    """Nodes, tetrahedra, and the triangles of the surface."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.model.occ.addSphere(0, 0, 0, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.generate(3)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    triangles, tetrahedra = (gmsh.model.mesh.getElementsByType(kind)[1] for kind in (2, 4))
    gmsh.finalize()
    index = np.zeros(int(tags.max()) + 1, dtype=np.intp)
    index[tags] = np.arange(len(tags))
    return (
        coordinates.reshape(-1, 3),
        index[tetrahedra].reshape(-1, 4),
        index[triangles].reshape(-1, 3),
    )


def finite_elements(nodes: Floats, tetrahedra: Indices) -> tuple[sparse.csr_matrix, Floats]:
    """The stiffness matrix and the thermal load of linear tetrahedra."""
    corners = np.concatenate([np.ones((len(tetrahedra), 4, 1)), nodes[tetrahedra]], axis=2)
    volume = np.abs(np.linalg.det(corners)) / 6
    gradient = np.linalg.inv(corners)[:, 1:, :]  # By element, axis and corner.
    pairs = np.einsum("e,eia,ejb->eaibj", volume, gradient, gradient)
    trace = np.einsum("eakbk,ij->eaibj", pairs, np.eye(3))
    blocks = BALL_LAMBDA * pairs + BALL_MU * (pairs.transpose(0, 1, 4, 3, 2) + trace)

    unknowns = (3 * tetrahedra[:, :, None] + np.arange(3)).reshape(-1, 12)
    rows, columns = np.repeat(unknowns, 12, axis=1), np.tile(unknowns, 12)
    stiffness = sparse.csr_matrix((blocks.ravel(), (rows.ravel(), columns.ravel())))
    loads = 3 * BULK * FREE_STRAIN * np.einsum("e,eia->eai", volume, gradient)
    return stiffness, np.bincount(unknowns.ravel(), loads.ravel()).astype(np.float64)


def main() -> None:
    nodes, tetrahedra, triangles = ball_mesh(0.3)
    stiffness, load = finite_elements(nodes, tetrahedra)

    # Betti ignores the inner nodes, so its operators work in the finite elements' numbering.
    outer = betti.Model(
        {"domain": "exterior", "material": {"lambda": OUTER_LAMBDA, "mu": OUTER_MU}}
    )
    outer.set_mesh(nodes, triangles)
    V, K, Kt, D, M, Mt = (outer.operator(name) for name in ("V", "K", "K'", "D", "M", "M'"))

    def product(unknowns: Floats) -> Floats:
        u, t = np.split(unknowns, [nodes.size])
        forces = stiffness @ u + D @ u + 0.5 * (Mt @ t) + Kt @ t
        return np.concatenate([forces, 0.5 * (M @ u) + K @ u - V @ t])

    # Forces and displacements meet in one residual, so the system is scaled to a unit diagonal.
    # That of V is about area^(3/2) / (6 mu).
    areas = M @ np.ones(nodes.size)
    scale = np.concatenate([stiffness.diagonal(), areas**1.5 / (6 * OUTER_MU)]) ** -0.5
    system = LinearOperator((scale.size,) * 2, lambda x: scale * product(scale * x), dtype=float)
    right_side = scale * np.concatenate([load, np.zeros(V.shape[0])])
    solution, failed = gmres(system, right_side, restart=500, maxiter=2, atol=0)
    if failed:
        raise SystemExit("GMRES did not converge")

    u = (scale * solution)[: nodes.size].reshape(-1, 3)
    exact = 3 * BULK * FREE_STRAIN / (3 * BULK + 4 * OUTER_MU)
    print(f"strain of the ball: {np.sum(u * nodes) / np.sum(nodes * nodes):.6e}")
    print(f"closed form:        {exact:.6e}")
    error = np.linalg.norm(u - exact * nodes) / np.linalg.norm(exact * nodes)
    print(f"relative error in u: {error:.2e}")


if __name__ == "__main__":
    main()
