"""The least fillet radius with which a shaft's shoulder keeps to its allowable stress.

SciPy seeks the radius at which the utilisation, with its estimated error added, is one.
"""

import math
from functools import cache
from pathlib import Path

from scipy.optimize import brentq

import betti

TENSION, ALLOWABLE = 100.0, 170.0


@cache
def utilisation(radius: float) -> float:
    job = {
        "mesh": {
            "file": str(Path(__file__).with_name("shoulder.geo")),
            "parameters": {"fillet": radius},
        },
        "accuracy": 0.02,
        "material": {"young": 210000, "poisson": 0.3, "allowable": ALLOWABLE},
        "boundary": [
            {
                "on": [{"plane": plane} for plane in ({"x": 0}, {"y": 0}, {"z": -30})],
                "sliding": True,
            },
            {"on": {"plane": {"z": 30}}, "pressure": -TENSION},
        ],
    }
    peak = betti.solve(job).summary["utilisation"]
    print(f"radius {radius:.2f}: utilisation {peak['value']:.3f} +- {peak['error']:.1%}")
    return float(peak["value"] * (1 + peak["error"]))


def main() -> None:
    # Stress goes nearly as a power of the radius, so the search is quickest in logarithms.
    root = brentq(lambda x: math.log(utilisation(math.exp(x))), math.log(2), math.log(6), xtol=0.03)
    print(f"least radius {math.exp(root):.2f}")


if __name__ == "__main__":
    main()
