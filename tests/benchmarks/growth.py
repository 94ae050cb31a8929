"""Lives beside closed forms, a turning crack beside a measured path, and the time of a step."""

import math

import jobs
import numpy as np
from runs import FOLDER, show, solve

STEEL = {"young": 210000, "poisson": 0.3}
PULL = {"remote_stress": [0, 0, 100, 0, 0, 0]}
NASGRO = {"C": 1e-11, "n": 2.5, "p": 0.5, "q": 0.5, "K_crit": 400, "dK0": 60, "C_th": 2}
NASGRO |= {"C_th_negative": 0.1, "a0": 0, "alpha": 2, "smax_over_flow": 0.3}
NEWMAN_A0 = 0.325656
# Each has the job's keys, and the rate per block at the K of the pull.
LAWS = {
    "Paris": (PULL, {"paris": {"C": 1e-12, "m": 4}}, lambda k: 1e-12 * k**4),
    "Walker": (
        PULL,
        {"walker": {"C": 1e-12, "m": 3, "gamma": 0.4}, "ratio": 0.5},
        lambda k: 1e-12 * (k * 0.5**0.4) ** 3,
    ),
    "NASGRO": (
        PULL,
        {"nasgro": NASGRO},
        lambda k: 1e-11 * ((1 - NEWMAN_A0) * k) ** 2.5 * np.sqrt((1 - 60 / k) / (1 - k / 400)),
    ),
    "a history": (
        {"cases": [{"name": "pull", **PULL}]},
        {"paris": {"C": 1e-12, "m": 3}, "history": {"pull": [2, 5, 1, 9, 3, 7, 0, 8]}},
        lambda k: 1e-12 * k**3 * (3**3 + 4**3 + 7**3 + 9**3),
    ),
}
# Ayatollahi, Aliha and Hassani (2006), Materials Science and Engineering A 417, 348-356: x against
# y in mm, in a half disc of PMMA. As digitised for the examples of F. Loiseau's gcrack.
MEASURED_PATH = [(6.25, 14.92), (4.59, 17.35), (3.44, 19.39), (1.91, 22.45), (1.40, 24.36)]
MEASURED_PATH += [(1.02, 26.15), (0.77, 27.93), (0.51, 29.85)]
HALF_DISC = 'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 10, 50, Pi};'


def lives():
    radii = np.geomspace(1, 5, 10001)
    for name, (loads, growth, rate) in LAWS.items():
        penny = {"ellipse": {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [1, 1]}}
        job = {"material": STEEL, "domain": "exterior", "accuracy": 0.01, "cracks": [penny]}
        life = solve(job | loads | {"growth": growth | {"until": {"extension": 4}}}, 2)["growth"]
        blocks = np.sum(np.diff(radii) / rate(200 * np.sqrt(radii[1:] / math.pi)))
        error = abs(life["blocks"] / blocks - 1)
        show(f"{name}, error of the life", error, 0.02)
        show(f"{name}, that over the stated one", error / life["error"], 1)


def turning():
    """A half disc in three-point bending, whose crack of 15 mm leans by 30 degrees."""
    (FOLDER / "disc.geo").write_text(HALF_DISC)
    ends = [(-2.5, -4.33), (7.5, 12.99)]
    polygon = [[*ends[0], -5], [*ends[1], -5], [*ends[1], 15], [*ends[0], 15]]
    pads = [(0, 50, -2), (-21.5, 0, 1), (21.5, 0, 1)]
    boundary = [
        {"on": {"box": [[x - 2, y - 1, -1], [x + 2, y + 1, 11]]}, "force": [0, f, 0]}
        for x, y, f in pads
    ]
    boundary += [{"on": {"plane": {"z": z}}, "displacement": [None, None, 0]} for z in (0, 10)]
    job = {"mesh": "disc.geo", "material": {"young": 3000, "poisson": 0.35}, "accuracy": 0.03}
    growth = {"paris": {"C": 1, "m": 3}, "until": {"extension": 20}}
    solve(job | {"boundary": boundary, "cracks": [{"polygon": polygon}], "growth": growth}, 2)
    fronts = np.genfromtxt(FOLDER / "out/growth-fronts.csv", delimiter=",", names=True)
    steps = [fronts[fronts["step"] == step] for step in np.unique(fronts["step"])]
    xs, ys = ([step[axis].mean() for step in steps] for axis in "xy")
    gaps = [np.interp(y, ys, xs) - x for x, y in MEASURED_PATH]
    print("  mm beside the measured path:", " ".join(f"{gap:+.2f}" for gap in gaps), flush=True)


def steps():
    job = jobs.example("shaft")
    grown = solve(job)
    # Nothing grows below the threshold, so this run ends after the first solve.
    first = solve(job | {"growth": job["growth"] | {"threshold": 1e9}})
    step = (grown["processor"] - first["processor"]) / (len(grown["growth"]["steps"]) - 1)
    show("twenty steps over the first solve", 20 * step / first["processor"], 10)


def history():
    job = {"material": STEEL, "domain": "exterior", "cases": [{"name": "pull", **PULL}]}
    job["cracks"] = [{"ellipse": {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [1, 1]}}]
    growth = {"paris": {"C": 1e-16, "m": 3}, "history": "loads.csv", "until": {"extension": 1}}
    for count in (100, 1_000_000):
        factors = np.random.default_rng(1).random(count)
        np.savetxt(FOLDER / "loads.csv", factors, "%.6f", header="pull", comments="")
        run = solve(job | {"growth": growth}, 2)
        print(f"  {count} points: {run['total']:.1f} s for the whole job", flush=True)


SECTIONS = (lives, turning, steps, history)
