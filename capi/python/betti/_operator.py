import numpy as np
from numpy.typing import ArrayLike

from betti._arrays import floats
from betti._errors import MisuseError
from betti._handle import Handle
from betti._library import OperatorKind
from betti._results import Floats

_NODES, _TRACTIONS = "mesh.coordinates", "mesh.traction_points"

# For each name: its matrix, the name of its transpose, and the field that is as long as a column.
_OPERATORS = {
    "V": (OperatorKind.SINGLE_LAYER, "V", _TRACTIONS),
    "K": (OperatorKind.DOUBLE_LAYER, "K'", _TRACTIONS),
    "K'": (OperatorKind.ADJOINT_DOUBLE_LAYER, "K", _NODES),
    "D": (OperatorKind.HYPERSINGULAR, "D", _NODES),
    "M": (OperatorKind.MASS, "M'", _TRACTIONS),
    "M'": (OperatorKind.MASS_TRANSPOSED, "M", _NODES),
}


class Operator:
    """A Galerkin matrix of a model, which SciPy's solvers and `aslinearoperator` accept.

    Vectors hold x, y and z of one node or triangle, then of the next. A quadratic triangle has
    three such rows, one for each of its traction points.
    """

    dtype = np.dtype(np.float64)

    def __init__(self, handle: Handle, name: str) -> None:
        if name not in _OPERATORS:
            raise MisuseError(f"there is no operator {name!r}, only {', '.join(_OPERATORS)}")
        self._handle = handle
        self._kind, self._transpose, rows = _OPERATORS[name]
        self.shape = (handle.count(rows), handle.count(_OPERATORS[self._transpose][2]))

    @property
    def T(self) -> "Operator":
        return Operator(self._handle, self._transpose)

    def matvec(self, vector: ArrayLike) -> Floats:
        """The product with one vector, of the shape (3n,), (3n, 1) or (n, 3), in that same form."""
        given = floats(vector, "the vector")
        if given.shape[1:] not in ((), (1,), (3,)):
            raise MisuseError(f"a vector cannot have the shape {given.shape}")
        product = np.empty(self.shape[0])
        self._handle.call("apply", self._kind, given.size, given, product.size, product, long=True)
        return product.reshape(-1, *given.shape[1:])

    def rmatvec(self, vector: ArrayLike) -> Floats:
        return self.T.matvec(vector)

    def __matmul__(self, vector: ArrayLike) -> Floats:
        return self.matvec(vector)
