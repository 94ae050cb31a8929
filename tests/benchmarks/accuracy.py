"""The asked accuracy, the estimate and the true error, on closed forms and on parts.

A part's true stress is NGSolve's, with curved elements of order 4; `race` finds it anew.
"""

import json
import math
import statistics
import subprocess
from pathlib import Path

import jobs
from runs import BUILD, FOLDER, show, solve

PEER = [BUILD / "benchmark-tools/bin/python", Path(__file__).with_name("ngsolve_peer.py")]
# Per part: its script, the planes that are clamped and loaded, the force, and the hot spot.
PARTS = {
    "notched bar": (
        """Box(1) = {0, 0, 0, 100, 24, 10};
        Cylinder(2) = {50, 0, 0, 0, 0, 10, 5}; Cylinder(3) = {50, 24, 0, 0, 0, 10, 5};
        BooleanDifference{Volume{1}; Delete;}{Volume{2, 3}; Delete;}""",
        100,
        [10000, 0, 0],
        [50, 5, 5],
    ),
    "drilled shaft": (
        """Cylinder(1) = {0, 0, 0, 100, 0, 0, 12}; Cylinder(2) = {50, 0, -20, 0, 0, 40, 4};
        BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}""",
        100,
        [20000, 0, 0],
        [50, 4, 0],
    ),
    "ring link": (
        """Cylinder(1) = {40, 0, 0, 0, 0, 8, 25}; Box(2) = {0, -8, 0, 80, 16, 8};
        Cylinder(3) = {40, 0, 0, 0, 0, 8, 15};
        BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
        BooleanDifference{Volume{4}; Delete;}{Volume{3}; Delete;}""",
        80,
        [4000, 0, 0],
        [40, 15, 4],
    ),
}
TRUE_STRESS = {"notched bar": 130.21, "drilled shaft": 156.87, "ring link": 144.85}


def part_job(name):
    script, length, force, spot = PARTS[name]
    boundary = [
        {"on": jobs.plane(0), "displacement": [0, 0, 0]},
        {"on": jobs.plane(length), "force": force},
    ]
    job = jobs.job_on(FOLDER, "part.geo", f'SetFactory("OpenCASCADE");\n{script}\n', boundary)
    return job | {"material": {"young": 210000, "poisson": 0.3}, "probes": [spot], "solver": {}}


def closed_forms():
    """Each with its von Mises stress at the first probe."""
    hoop = -15 - 15 * (15 * 0.25 - 3) / 11.5
    vertical = -15 - 15 * (27 - 15 * 0.25) / 11.5
    plain = {"lines": [], "planes": []}
    yield (
        "cavern",
        jobs.example("cavern") | plain,
        math.sqrt(hoop**2 + vertical**2 - hoop * vertical),
    )
    slant = math.sqrt(0.5)
    under = 200 * abs(slant**3 - 1 + (1.6 - 2.6 * slant + slant**3) / 2)
    yield "footing", jobs.example("footing") | plain | {"probes": [[0, 0, -1.5]]}, under


def accuracy():
    parts = ((name, part_job(name), stress) for name, stress in TRUE_STRESS.items())
    for source in (closed_forms(), parts):
        for name, job, stress in source:
            for asked in (0.02, 0.005):
                run = solve(job | {"accuracy": asked})
                probe, seconds = run["probes"][0], [each["seconds"] for each in run["passes"]]
                print(
                    f"  {name}: asked {asked:.1%}, estimate {probe['von_mises_error']:.2%}, "
                    f"true error {abs(probe['von_mises'] / stress - 1):.2%}, "
                    f"{run['unknowns']} unknowns, {run['total']:.1f} s, "
                    f"all passes {sum(seconds) / seconds[-1]:.1f} times the last",
                    flush=True,
                )


def peer_run(name, order, size):
    part_job(name)
    subprocess.run(
        [
            "/usr/bin/python3",
            "-c",
            "import gmsh; gmsh.initialize(); gmsh.open('part.geo'); gmsh.write('part.step')",
        ],
        cwd=FOLDER,
        check=True,
        capture_output=True,
    )
    arguments = [FOLDER / "part.step", json.dumps(PARTS[name][1:]), str(order), str(size)]
    return json.loads(subprocess.check_output([*PEER, *arguments], text=True).splitlines()[-1])


def race():
    """NGSolve gets the coarsest of a few meshes that is within 1%, and is told the hot spot."""
    ratios = []
    for name in PARTS:
        stress = peer_run(name, 4, 0.7)["von_mises"]
        for size in (8, 4, 2, 1, 0.5):
            theirs = peer_run(name, 3, size)
            if abs(theirs["von_mises"] / stress - 1) < 0.01:
                break
        ours = solve(part_job(name) | {"accuracy": 0.01})
        ratios.append(ours["processor"] / theirs["seconds"])
        print(
            f"  {name}: true stress {stress:.2f}; Betti {ours['processor']:.2f} s, off by "
            f"{ours['probes'][0]['von_mises'] / stress - 1:+.2%}; "
            f"NGSolve {theirs['seconds']:.2f} s, off by {theirs['von_mises'] / stress - 1:+.2%}",
            flush=True,
        )
    show("Betti over NGSolve, geometric mean", statistics.geometric_mean(ratios), 1)


SECTIONS = (accuracy, race)
