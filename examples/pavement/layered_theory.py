"""The settlement under the wheel of job.json by Burmister's theory, as a second opinion.

A Hankel transform turns each layer into four linear equations in depth. Needs numpy and scipy.
"""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm
from scipy.special import j0, j1

RADIUS = 160.0
Array = NDArray[np.float64]


def slopes(solid: dict[str, float]) -> Array:
    """d/d(k depth) of the horizontal and vertical displacement, and of the two tractions over k."""
    mu = solid["young"] / (2 + 2 * solid["poisson"])
    lame = 2 * mu * solid["poisson"] / (1 - 2 * solid["poisson"])
    confined = lame + 2 * mu
    return np.array(
        [
            [0, 1, 1 / mu, 0],
            [-lame / confined, 0, 0, 1 / confined],
            [4 * mu * (lame + mu) / confined, 0, 0, lame / confined],
            [0, 0, -1, 0],
        ]
    )


def compliance(k: float, layers: list[dict[str, float]], base: dict[str, float]) -> float:
    """k times the settlement under a unit wave of pressure."""
    decaying = np.linalg.svd(np.linalg.matrix_power(slopes(base) - np.eye(4), 2))[0][:, :2]
    for layer in reversed(layers):
        upward = expm(-min(k * layer["thickness"], 30) * slopes(layer))
        decaying = np.linalg.qr(upward @ decaying)[0]
    return float(decaying[1] @ np.linalg.solve(decaying[2:], [0, -1]))


def main() -> None:
    job = json.loads(Path(__file__).with_name("job.json").read_text())
    waves = np.concatenate([np.linspace(1e-6, 1, 1000), np.linspace(1.02, 200, 6000)]) / RADIUS
    response = np.array(
        [compliance(k, job["half_space"]["layers"], job["material"]) for k in waves]
    )
    for distance, _, _ in job["probes"]:
        terms = response * j1(waves * RADIUS) * j0(waves * distance) / waves
        integral = np.sum(0.5 * (terms[1:] + terms[:-1]) * np.diff(waves))
        print(f"settlement at {distance}: {job['boundary'][0]['pressure'] * RADIUS * integral:.5f}")


if __name__ == "__main__":
    main()
