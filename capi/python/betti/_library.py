"""betti.h in ctypes. The package's folder is the prefix into which the library is installed."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.ctypeslib import ndpointer

PREFIX = Path(__file__).parent


class Status(IntEnum):
    OK = 0
    FAILED = 1
    REFUSED = 2
    NOT_CONVERGED = 3
    CANCELLED = 4
    OUT_OF_MEMORY = 5
    MISUSE = 6


class Option(IntEnum):
    THREADS = 1
    INDEX_BASE = 2
    ALLOW_PROGRAMS = 3


class Entity(IntEnum):
    GROUPS = 1
    TRIANGLES = 2
    NODES = 3


class Quantity(IntEnum):
    DISPLACEMENT = 1
    DISPLACEMENT_X = 2
    DISPLACEMENT_Y = 3
    DISPLACEMENT_Z = 4
    TRACTION = 5
    PRESSURE = 6
    FORCE = 7
    CRACK = 8
    SLIDING = 9
    SPRING = 10
    RIGID = 11
    MOMENT = 12
    AT = 13
    BEARING = 14


class OperatorKind(IntEnum):
    SINGLE_LAYER = 1
    DOUBLE_LAYER = 2
    ADJOINT_DOUBLE_LAYER = 3
    HYPERSINGULAR = 4
    MASS = 5
    MASS_TRANSPOSED = 6


ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
LogCallback = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)

_FLOATS = ndpointer(np.float64, flags="C_CONTIGUOUS")
_INDICES = ndpointer(np.int32, flags="C_CONTIGUOUS")
_TEXT_OUT = POINTER(c_char_p)

# The functions that take a model and return a status, with their further arguments.
ARGUMENTS: dict[str, list[Any]] = {
    "set_option": [c_int, c_int32],
    "set_progress": [ProgressCallback, c_void_p],
    "set_log": [LogCallback, c_void_p],
    "cancel": [],
    "set_output": [c_char_p],
    "load_job": [c_char_p],
    "set_job": [c_char_p, c_char_p],
    "set": [c_char_p, c_char_p],
    "set_material": [c_double, c_double],
    "set_probes": [c_size_t, _FLOATS],
    "set_mesh": [c_size_t, _FLOATS, c_size_t, _INDICES, c_void_p],
    "set_quadratic_mesh": [c_size_t, _FLOATS, c_size_t, _INDICES, c_void_p],
    "add_condition": [c_int, c_size_t, _INDICES, POINTER(c_int32)],
    "set_values": [c_int32, c_int, c_size_t, _FLOATS],
    "remove_conditions": [c_size_t],
    "solve": [],
    "apply": [c_int, c_size_t, _FLOATS, c_size_t, _FLOATS],
    "inspect": [c_char_p, _TEXT_OUT],
    "inspect_html": [c_char_p, _TEXT_OUT],
    "study": [c_char_p, c_int32, _TEXT_OUT],
    "get_count": [c_char_p, POINTER(c_size_t)],
    "get": [c_char_p, c_size_t, _FLOATS],
    "get_connectivity": [c_size_t, _INDICES],
    "get_text": [c_char_p, _TEXT_OUT],
}


def _load() -> ctypes.CDLL:
    try:
        loaded = ctypes.CDLL(str(PREFIX / "lib" / "libbetti.so.0"))
    except OSError as error:
        raise ImportError(f"Betti's library cannot be loaded: {error}") from error
    for name, arguments in ARGUMENTS.items():
        getattr(loaded, f"betti_{name}").argtypes = [c_void_p, *arguments]
    loaded.betti_version.restype = c_char_p
    loaded.betti_create.argtypes = [POINTER(c_void_p)]
    loaded.betti_destroy.argtypes = [POINTER(c_void_p)]
    loaded.betti_destroy.restype = None
    loaded.betti_last_error.argtypes = [c_void_p]
    loaded.betti_last_error.restype = c_char_p
    return loaded


library = _load()


def decoded(text: bytes | None) -> str:
    return (text or b"").decode(errors="replace")


def version() -> str:
    return decoded(library.betti_version())
