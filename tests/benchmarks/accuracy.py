"""Stated errors beside true ones on the corpus, and the time to 1% beside finite elements."""

import json
import statistics
import subprocess
from pathlib import Path

from corpus import CASES, PARTS, STEEL, TRUE_STRESS, part
from runs import BUILD, FOLDER, show, solve

PEER = [BUILD / "benchmark-tools/bin/python", Path(__file__).with_name("ngsolve_peer.py")]
WAYS = {
    "coarse, order 1": {"order": 1},
    "coarse, order 2": {"order": 2},
    "to 2%": {"accuracy": 0.02},
    "to 0.5%": {"accuracy": 0.005},
    "to 0.2%": {"accuracy": 0.002},
}
ANGLE = """SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 20, 20, 1}; Rectangle(2) = {0.6, 0.6, 0, 18.8, 18.8, 0.4};
Rectangle(3) = {-1, -1, 0, 11, 11};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};
BooleanIntersection(5) = {Surface{4}; Delete;}{Surface{3}; Delete;};
Extrude{0, 0, WIDTH}{Surface{5};}
"""


def accuracy():
    """Each ratio is a true error over the stated one."""
    everything = []
    for label, way in WAYS.items():
        ratios = []
        for case in (each for each in CASES if each.least_order <= way.get("order", 2)):
            run = solve(case.job_in(FOLDER, **way), 2)
            figures = case.figures(run, FOLDER / "out")
            ratios += [each.true_error / each.stated_error for each in figures]
            text = "; ".join(
                f"{f.name} {f.true_error:.3%} of {f.stated_error:.3%}" for f in figures
            )
            print(f"  {case.name}, {label}: {run['total']:.1f} s; {text}", flush=True)
        print(
            f"  {label}: {sum(ratio <= 1 for ratio in ratios)} of {len(ratios)} within, "
            f"greatest ratio {max(ratios):.2f}, median {statistics.median(ratios):.2f}"
        )
        everything += ratios
    within = statistics.mean(ratio <= 1 for ratio in everything)
    show("share of figures within their stated errors", within, least=0.95)
    show("true over stated error, greatest", max(everything), 2)
    show("stated over true error, median", 1 / statistics.median(everything), 5)


def peer_run(name, order, size):
    part(name).job_in(FOLDER)
    subprocess.run(
        [
            "/usr/bin/python3",
            "-c",
            "import gmsh; gmsh.initialize(); gmsh.open('shape.geo'); gmsh.write('part.step')",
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
        stress = TRUE_STRESS[name]
        for size in (8, 4, 2, 1, 0.5):
            theirs = peer_run(name, 3, size)
            if abs(theirs["von_mises"] / stress - 1) < 0.01:
                break
        ours = solve(part(name).job_in(FOLDER, 0.01))
        ratios.append(ours["processor"] / theirs["seconds"])
        print(
            f"  {name}: true stress {stress:.2f}; Betti {ours['processor']:.2f} s, off by "
            f"{ours['probes'][0]['von_mises'] / stress - 1:+.2%}; "
            f"NGSolve {theirs['seconds']:.2f} s, off by {theirs['von_mises'] / stress - 1:+.2%}",
            flush=True,
        )
    show("Betti over NGSolve, geometric mean", statistics.geometric_mean(ratios), 0.7)


def stretch():
    """A bent sheet of two widths, whose peak runs all along the bend."""
    counts = []
    for width in (16, 64):
        (FOLDER / "angle.geo").write_text(ANGLE.replace("WIDTH", str(width)))
        boundary = [
            {"on": {"plane": {"x": 10}}, "displacement": [0, 0, 0]},
            {"on": {"plane": {"y": 10}}, "force": [width, 0, 0]},
        ]
        run = solve(
            {"mesh": "angle.geo", "material": STEEL, "boundary": boundary, "accuracy": 0.01}
        )
        counts.append(run["unknowns"])
        error = run["estimate"]["von_mises"]
        print(f"  width {width}: {counts[-1]} unknowns, {error:.2%}, {run['processor']:.1f} s")
    show("unknowns at four times the width", counts[1] / counts[0], 1.5)


SECTIONS = (accuracy, race, stretch)
