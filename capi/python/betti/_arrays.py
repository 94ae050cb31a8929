"""Python values as C takes them. Nothing is truncated or reshaped silently."""

import json
import os
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from betti._errors import InputError, MisuseError
from betti._results import Floats, Indices

PathLike = str | os.PathLike[str]


def floats(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise MisuseError(f"{name} must be real numbers, not {array.dtype}")
    return np.ascontiguousarray(array, dtype=np.float64)


def indices(values: ArrayLike, name: str) -> Indices:
    array = np.atleast_1d(values)
    if array.size and array.dtype.kind not in "iu":
        raise MisuseError(f"{name} must be integers, not {array.dtype}")
    narrow = np.ascontiguousarray(array, dtype=np.int32)
    if not np.array_equal(narrow, array):
        raise MisuseError(f"{name} must fit into 32 bits")
    return narrow


def check_rows(shape: tuple[int, ...], name: str, width: int) -> None:
    if len(shape) != 2 or shape[1] != width:
        raise MisuseError(f"{name} must have the shape (n, {width}), not {shape}")


def path_bytes(path: PathLike | None) -> bytes | None:
    if path is None:
        return None
    if "\0" in os.fspath(path):
        raise MisuseError(f"the path {path!r} has a null character")
    return os.fsencode(path)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{type(value).__name__} is not a JSON value")


def json_bytes(value: object) -> bytes:
    try:
        return json.dumps(value, default=_plain, allow_nan=False).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"the job cannot be written as JSON: {error}") from error
