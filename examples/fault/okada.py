"""The displacement at the probes of job.json, by Okada's formulas for the ground (1985).

They hold for a buried rectangle that is not vertical. This one strikes along x.
"""

import json
from math import atan, cos, hypot, log, radians, sin
from pathlib import Path
from typing import Any

Vector = tuple[float, float, float]


def corner_terms(
    xi: float, eta: float, q: float, dip: float, poisson: float
) -> tuple[Vector, Vector]:
    """What one corner adds, for slip along the strike and for slip up the dip."""
    s, c, ratio = sin(dip), cos(dip), 1 - 2 * poisson
    r, rho = hypot(xi, eta, q), hypot(xi, q)
    y, d = eta * c + q * s, eta * s - q * c
    angle = atan(xi * eta / (q * r))
    i5 = 2 * ratio / c * atan((eta * (rho + q * c) + rho * (r + rho) * s) / (xi * (r + rho) * c))
    i4 = ratio / c * (log(r + d) - s * log(r + eta))
    i3 = ratio * (y / (c * (r + d)) - log(r + eta)) + s / c * i4
    i2 = -ratio * log(r + eta) - i3
    i1 = -ratio * xi / (c * (r + d)) - s / c * i5
    a, b = q / (r * (r + eta)), q / (r * (r + xi))
    return (
        (xi * a + angle + i1 * s, y * a + r * a * c + i2 * s, d * a + r * a * s + i4 * s),
        (q / r - i3 * s * c, y * b + c * angle - i1 * s * c, d * b + s * angle - i5 * s * c),
    )


def displacement(x: float, y: float, fault: dict[str, Any], poisson: float) -> list[float]:
    shape, slip = fault["rectangle"], fault["slip"]
    dip, rake = radians(shape["dip_degrees"]), radians(slip["rake_degrees"])
    east, north, top = shape["top_centre"]
    up_dip = (y - north) * cos(dip) - top * sin(dip)
    q = (y - north) * sin(dip) + top * cos(dip)
    total = [0.0, 0.0, 0.0]
    for end in (1, -1):
        xi = x - east + end * shape["length"] / 2
        for side, eta in ((1, up_dip + shape["width"]), (-1, up_dip)):
            along, up = corner_terms(xi, eta, q, dip, poisson)
            for k in range(3):
                total[k] -= end * side * (cos(rake) * along[k] + sin(rake) * up[k])
    return [slip["amount"] * each / radians(360) for each in total]


if __name__ == "__main__":
    job = json.loads(Path(__file__).with_name("job.json").read_text())
    for x, y, _ in job["probes"]:
        moved = displacement(x, y, job["cracks"][0], job["material"]["poisson"])
        print((x, y), *(f"{each:.5f}" for each in moved))
