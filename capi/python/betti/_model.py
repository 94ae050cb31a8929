import json
import warnings
from collections.abc import Callable, Mapping
from ctypes import byref, c_char_p, c_int32
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betti._arrays import PathLike, check_rows, floats, indices, json_bytes, path_bytes
from betti._errors import BettiWarning, InputError, MisuseError, NotConvergedError
from betti._handle import Handle
from betti._library import Entity, Option, Quantity, decoded
from betti._operator import Operator
from betti._results import Floats, Indices, Results

Job = Mapping[str, Any] | PathLike

_QUANTITIES = {quantity.name.lower(): quantity for quantity in Quantity}
_VECTORS = ("displacement", "traction", "force", "moment", "at", "bearing")
_WIDTHS = {"spring": 2, **dict.fromkeys(_VECTORS, 3)}
_ANSWER_SHAPES = {
    "displacement": (3,),
    "traction": (3,),
    "stress": (6,),
    "corner_stress": (3, 6),
    "von_mises_error": (),
    "utilisation": (),
    "probe_displacement": (3,),
    "probe_stress": (6,),
}


class Condition:
    """A condition from `Model.add_condition`, whose values can change between solves."""

    def __init__(self, handle: Handle, position: int) -> None:
        self._handle = handle
        self._position: int | None = position

    def set(self, **values: ArrayLike | None) -> None:
        """Sets quantities: one row for all ids, one row for each, or None to remove one.

        They are displacement, displacement_x, displacement_y, displacement_z, traction, pressure,
        force, moment, at, bearing, spring (normal, tangent), sliding, rigid and crack.
        """
        if self._position is None:
            raise MisuseError("this condition has been removed from its model")
        for name, value in values.items():
            if name not in _QUANTITIES:
                raise MisuseError(f"there is no quantity {name!r}, only {', '.join(_QUANTITIES)}")
            quantity = _QUANTITIES[name]
            array = floats([] if value is None else value, name)
            if array.ndim > 1:
                check_rows(array.shape, name, _WIDTHS.get(name, 1))
            self._handle.call("set_values", self._position, quantity, array.size, array)


class Model:
    """One job with its assembly, which serves again while only loads and values change.

    `progress(phase, fraction)` and `log(line)` may be called from any thread, one at a time. An
    exception in them stops the call that is running, and comes out of it.
    """

    def __init__(
        self,
        job: Job | None = None,
        *,
        threads: int = 0,
        allow_programs: bool = False,
        progress: Callable[[str, float], object] | None = None,
        log: Callable[[str], object] | None = None,
    ) -> None:
        self._handle = Handle()
        self._conditions: list[Condition] = []
        self._handle.call("set_option", Option.THREADS, threads)
        self._handle.call("set_option", Option.ALLOW_PROGRAMS, allow_programs)
        if progress is not None:
            self._handle.set_progress(progress)
        if log is not None:
            self._handle.set_log(log)
        if job is not None:
            self.set_job(job)

    def __enter__(self) -> "Model":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees the assembly now, without waiting for the garbage collector."""
        self._handle.close()

    def cancel(self) -> None:
        """Stops a call that is running in another thread."""
        self._handle.cancel()

    def set_job(self, job: Job, *, folder: PathLike | None = None) -> None:
        """Starts a new job. Paths in a dict are relative to `folder`, or to the current one."""
        if isinstance(job, Mapping):
            self._handle.call("set_job", json_bytes(job), path_bytes(folder))
        elif folder is None:
            self._handle.call("load_job", path_bytes(job))
        else:
            raise MisuseError("the paths in a job file are relative to that file, not to a folder")
        self._forget_conditions()

    def set(self, key: str, value: object) -> None:
        """Sets one key, such as "solver.tolerance" or "boundary.1.force". None removes it."""
        self._handle.call("set", key.encode(), None if value is None else json_bytes(value))

    def set_material(self, young: float, poisson: float) -> None:
        self._handle.call("set_material", young, poisson)

    def set_probes(self, points: ArrayLike) -> None:
        array = floats(points, "points")
        if array.size:
            check_rows(array.shape, "points", 3)
        self._handle.call("set_probes", array.size // 3, array)

    def set_mesh(
        self, nodes: ArrayLike, triangles: ArrayLike, tags: ArrayLike | None = None
    ) -> None:
        """Gives the surface, with a group for each triangle, and removes the added conditions.

        A triangle is three nodes, or six: its corners, then the nodes on sides 0-1, 1-2 and 2-0.
        """
        points, corners = floats(nodes, "nodes"), indices(triangles, "triangles")
        check_rows(points.shape, "nodes", 3)
        quadratic = corners.shape[1:] == (6,)
        check_rows(corners.shape, "triangles", 6 if quadratic else 3)
        groups = None if tags is None else indices(tags, "tags")
        if groups is not None and groups.shape != (len(corners),):
            raise MisuseError(f"tags must have the shape ({len(corners)},), not {groups.shape}")
        address = None if groups is None else groups.ctypes.data
        function = "set_quadratic_mesh" if quadratic else "set_mesh"
        self._handle.call(function, len(points), points, len(corners), corners, address)
        self._forget_conditions()

    def add_condition(
        self,
        *,
        groups: ArrayLike | None = None,
        triangles: ArrayLike | None = None,
        nodes: ArrayLike | None = None,
        **values: ArrayLike,
    ) -> Condition:
        """Adds a condition on groups, triangles or nodes, with the values of `Condition.set`."""
        choices = {Entity.GROUPS: groups, Entity.TRIANGLES: triangles, Entity.NODES: nodes}
        chosen = [(entity, ids) for entity, ids in choices.items() if ids is not None]
        if len(chosen) != 1:
            raise MisuseError("give exactly one of groups, triangles and nodes")
        entity, given = chosen[0]
        ids = indices(given, entity.name.lower())
        if ids.ndim != 1:
            raise MisuseError(f"{entity.name.lower()} must be a list, not of the shape {ids.shape}")
        position = c_int32()
        self._handle.call("add_condition", entity, ids.size, ids, byref(position), long=True)
        condition = Condition(self._handle, position.value)
        try:
            condition.set(**values)
        except BaseException:
            self._handle.call("remove_conditions", position.value)
            raise
        self._conditions.append(condition)
        return condition

    def clear_conditions(self) -> None:
        """Removes the added conditions. Those of the key "boundary" stay."""
        self._handle.call("remove_conditions", 0)
        self._forget_conditions()

    def solve(self, out: PathLike | None = None) -> Results:
        """Solves, and writes the result files into `out` if that is given. Ctrl-C stops it."""
        self._handle.call("set_output", path_bytes(out))
        try:
            self._handle.call("solve", long=True)
        except NotConvergedError as error:
            error.results = self._results()
            raise
        finally:
            self._handle.call("set_output", None)
        results = self._results()
        for warning in results.summary["warnings"]:
            warnings.warn(warning, BettiWarning, stacklevel=2)
        return results

    def operator(self, name: str) -> Operator:
        """The Galerkin matrix V, K, K', D, M or M'. V t = (M/2 + K) u and D u = (M/2 - K)' t."""
        return Operator(self._handle, name)

    def inspect(self, *, html: bool = False) -> str:
        """Describes the mesh and the size of the job; with `html`, as a page to pick faces on."""
        return self._inspect(None, html)

    def get(self, name: str) -> Floats:
        """Any result of `betti_get`, as a flat array."""
        values = np.empty(self._handle.count(name))
        self._handle.call("get", name.encode(), values.size, values)
        return values

    @property
    def nodes(self) -> Floats:
        """Of the results if there are any, and else of the job's mesh."""
        return self.get("coordinates").reshape(-1, 3)

    @property
    def triangles(self) -> Indices:
        """Flat ones on `nodes`: four for each quadratic element."""
        corners = np.empty(self._handle.count("connectivity"), dtype=np.int32)
        self._handle.call("get_connectivity", corners.size, corners)
        return corners.reshape(-1, 3)

    @property
    def elements(self) -> Indices:
        """The job's triangles of three or six nodes, to which conditions and operators refer."""
        nodes = self.get("mesh.elements").astype(np.int32)
        return nodes.reshape(
            -1, 3 if nodes.size == self._handle.count("mesh.traction_points") else 6
        )

    def _inspect(self, path: PathLike | None, html: bool) -> str:
        text = c_char_p()
        function = "inspect_html" if html else "inspect"
        try:
            self._handle.call(function, path_bytes(path), byref(text), long=True)
        except InputError:
            if not text.value:  # Otherwise the text lists the defect.
                raise
        return decoded(text.value)

    def _forget_conditions(self) -> None:
        for condition in self._conditions:
            condition._position = None
        self._conditions.clear()

    def _results(self) -> Results:
        summary = json.loads(self._handle.text("get_text", b"summary"))
        first = Results(
            summary=summary,
            digest=self._handle.text("get_text", b"digest"),
            nodes=self.nodes,
            triangles=self.triangles,
            normal=self.get("normal").reshape(-1, 3),
            face=self.get("face").astype(np.int32),
            material=self.get("material").astype(np.int32),
            safety_factor=self.get("safety_factor"),
            report=self._handle.text("get_text", b"report"),
            **self._answers(""),
        )

        def named(key: str) -> dict[str, Results]:
            return {
                case["name"]: replace(first, summary=summary | case, **self._answers(f"{key}.{i}."))
                for i, case in enumerate(summary.get(key, []))
            }

        return replace(
            first, cases=named("cases"), combinations=named("combinations"), stages=named("stages")
        )

    def _answers(self, prefix: str) -> dict[str, Any]:
        """The arrays of `Results` that depend on the loads."""
        return {
            key: self.get(prefix + key.replace("probe_", "probes.")).reshape(-1, *shape)
            for key, shape in _ANSWER_SHAPES.items()
        }


def solve(
    job: Job, out: PathLike | None = None, *, threads: int = 0, allow_programs: bool = False
) -> Results:
    """Solves a job, given as a dict or as the path of a file."""
    with Model(job, threads=threads, allow_programs=allow_programs) as model:
        return model.solve(out)


def inspect(path: PathLike, *, html: bool = False, allow_programs: bool = False) -> str:
    """Lists the groups, faces, shells and defects of a mesh or a job file.

    With `html`, the text is a page on which to pick faces.
    """
    with Model(allow_programs=allow_programs) as model:
        return model._inspect(path, html)


def study(
    name: str, out: PathLike | None = None, *, max_level: int | None = None, threads: int = 0
) -> str:
    """Reruns the study "cuboid", "fichera", "half-space" or "orders". Returns its tables."""
    with Model(threads=threads) as model:
        model._handle.call("set_output", path_bytes(out))
        level = -1 if max_level is None else max_level
        return model._handle.text("study", name.encode(), level, long=True)
