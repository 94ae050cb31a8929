"""Boundary elements for 3D linear elastostatics.

`solve` takes a job as a dict or a path. A `Model` also takes NumPy arrays, keeps its assembly for
further load cases, and hands out the boundary operators.
"""

from betti._errors import (
    BettiError,
    BettiWarning,
    CancelledError,
    InputError,
    MisuseError,
    NotConvergedError,
)
from betti._library import version as _version
from betti._model import Condition, Model, inspect, solve, study
from betti._operator import Operator
from betti._results import Results

__version__ = _version()

__all__ = [
    "BettiError",
    "BettiWarning",
    "CancelledError",
    "Condition",
    "InputError",
    "MisuseError",
    "Model",
    "NotConvergedError",
    "Operator",
    "Results",
    "inspect",
    "solve",
    "study",
]
