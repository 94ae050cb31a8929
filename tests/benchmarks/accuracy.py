"""Stated errors beside true ones on the corpus, and the time to 1% beside finite elements."""

import json
import statistics
import subprocess
from pathlib import Path

from corpus import CASES, PARTS, TRUE_STRESS, part
from runs import BUILD, FOLDER, show, solve

PEER = [BUILD / "benchmark-tools/bin/python", Path(__file__).with_name("ngsolve_peer.py")]
WAYS = {
    "coarse, order 1": {"order": 1},
    "coarse, order 2": {"order": 2},
    "to 2%": {"accuracy": 0.02},
    "to 0.5%": {"accuracy": 0.005},
    "to 0.2%": {"accuracy": 0.002},
}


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
    show("Betti over NGSolve, geometric mean", statistics.geometric_mean(ratios), 1)


SECTIONS = (accuracy, race)
