import html
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """One solve, in the caller's numbering. Tensors are [xx, yy, zz, xy, yz, xz].

    A quadratic element is four flat triangles. With "accuracy" or "growth", the mesh is the last.
    """

    summary: dict[str, Any]
    """The content of summary.json."""
    digest: str
    """A dozen lines for people."""
    nodes: Floats
    """(nodes, 3)"""
    triangles: Indices
    """(triangles, 3)"""
    displacement: Floats
    """(nodes, 3). On a crack, the jump."""
    traction: Floats
    """(triangles, 3)"""
    normal: Floats
    """(triangles, 3), out of the solid."""
    stress: Floats
    """(triangles, 6), at the centroids."""
    corner_stress: Floats
    """(triangles, 3, 6)"""
    probe_displacement: Floats
    """(probes, 3). NaN outside the solid."""
    probe_stress: Floats
    """(probes, 6). NaN outside the solid."""
    von_mises_error: Floats
    """(triangles,): the greatest estimate at the corners, as a stress."""
    face: Indices
    """(triangles,)"""
    material: Indices
    """(triangles,): positions in the summary's "materials"."""
    utilisation: Floats
    """(triangles,): the greatest at the corners. NaN without "allowable"."""
    safety_factor: Floats
    """(triangles,): the least at the corners, by Goodman. NaN without "fatigue"."""
    report: str
    """The page report.html."""
    cases: dict[str, "Results"] = field(default_factory=dict)
    """The load cases by name. The arrays above are those of the first."""
    combinations: dict[str, "Results"] = field(default_factory=dict)
    stages: dict[str, "Results"] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<betti.Results of {len(self.triangles)} triangles>"

    def __str__(self) -> str:
        return self.digest

    def _repr_html_(self) -> str:
        """A notebook shows the report's verdict and picture. The frame's name picks the case."""
        name = html.escape("picture " + self.summary.get("name", ""))
        return (
            f'<iframe name="{name}" sandbox="allow-scripts allow-downloads" width="100%" '
            f'height="660" style="border: 0" srcdoc="{html.escape(self.report)}"></iframe>'
        )
