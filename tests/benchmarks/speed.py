"""Betti's speed targets, as ratios within one run. scripts/benchmark prepares and starts it.

Usage: speed.py BUILD_FOLDER [SECTION...]
"""

import itertools
import math
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import accuracy
import features
import growth
import jobs
import parts
import physics
import scaling_plot
import several_ranks
from runs import BUILD, FOLDER, best, show, solve

HERE = Path(__file__).resolve().parent


@cache
def cuboid(level, operator="fmm", threads=1, estimate=True):
    job = jobs.cuboid(FOLDER, level) | {"solver": {"operator": operator, "estimate": estimate}}
    return best(job, threads, rounds=2 if level < 6 and operator == "fmm" else 1)


def fmm3d():
    peer = [BUILD / "benchmark-tools/bin/python", HERE / "fmm3d.py"]
    seconds = float(subprocess.check_output(peer, text=True))
    ours = cuboid(5)
    print(f"  FMM3D {seconds:.2f} s; one product {ours['matvec']:.3f} s; job {ours['total']:.2f} s")
    show("FMM3D sum over one product", seconds / ours["matvec"], least=20)
    show("whole job in FMM3D sums", ours["total"] / seconds, 3)
    show("peak memory, MB", ours["peak_memory_mb"], 1000)
    show("displacement error", ours["error"]["displacement"], 1.6e-4)


def calculix():
    sys.path.append(str(HERE.parents[1] / "examples/bracket"))
    import calculix as peer

    def miss(displacement):
        return math.dist(displacement, jobs.BRACKET_CORNER) / math.hypot(*jobs.BRACKET_CORNER)

    job = jobs.bracket(FOLDER, 3)
    points, results, seconds = peer.solve(job, FOLDER / "bracket.geo", 3)
    corner = next(node for node, point in points.items() if math.dist(point, (0, 0, 70)) < 1e-6)
    off = miss(peer.read_field(results, "DISP")[corner])
    print(f"  CalculiX at size 3: {3 * len(points)} unknowns, {off:.2%} off, {seconds:.2f} s")
    for size in (4, 3.5, 3, 2.5, 2, 1.5):
        ours = best(jobs.bracket(FOLDER, size))
        off, own_seconds = miss(ours["probes"][0]["displacement"]), ours["total"] - ours["mesh"]
        print(
            f"  Betti at size {size}: {ours['unknowns']} unknowns, {off:.2%} off, "
            f"{own_seconds:.2f} s"
        )
        if off <= 0.002:
            show("CalculiX over Betti, meshing apart", seconds / own_seconds, least=5)
            return
    print("  MISSED: no size came within 0.2%")


def iterations():
    for level in (3, 5):
        show(f"cuboid level {level}", cuboid(level)["iterations"], 30)
    for name, job in (
        ("bracket at size 1", jobs.bracket(FOLDER, 1)),
        ("slender beam refined 3 times", jobs.beam(FOLDER, 3)),
        ("Fichera level 4", jobs.fichera(FOLDER, 4)),
    ):
        run = solve(job, threads=2)
        show(f"{name}, {run['triangles']} triangles", run["iterations"], 30)
    for order, size in ((1, 1.5), (1, 0.8), (2, 4), (2, 2)):
        run = solve(jobs.thin_plate(FOLDER, order, size), threads=2)
        name = f"thin plate, order {order}, {run['unknowns']} unknowns, {run['solver']['operator']}"
        show(name, run["iterations"], 40)
    plate = jobs.thin_plate(FOLDER, 2, 2) | {"solver": {"operator": "fmm"}}
    show("thin plate, order 2, with the FMM", solve(plate, threads=2)["iterations"], 40)


def slits():
    for name, ratio in itertools.product(("sheet", "slit"), (100, 500)):
        run = solve(jobs.slit_or_sheet(FOLDER, name == "slit", ratio), threads=2)
        show(f"a {name} {ratio} times as wide as thick, iterations", run["iterations"], 60)


def threads():
    one, two = cuboid(5), cuboid(5, threads=2)
    show("two threads over one", one["total"] / two["total"], least=1.8)
    print(f"  bit-identical: {'met' if one['surface'] == two['surface'] else 'MISSED'}")
    one, two = (best(jobs.example("bracket"), count, 3) for count in (1, 2))
    last = [run["assembly"] + run["solve"] for run in (one, two)]
    show("the same for the last solve of an adaptive job", last[0] / last[1], least=1.8)
    passes = [sum(each["seconds"] for each in run["passes"]) for run in (one, two)]
    print(f"  and for all its passes, with their meshing: {passes[0] / passes[1]:.2f}")
    print(f"  bit-identical: {'met' if one['surface'] == two['surface'] else 'MISSED'}")


def scaling():
    runs = {level: cuboid(level, threads=2, estimate=False) for level in range(3, 8)}
    for level, run in runs.items():
        print(
            f"  level {level}: {run['unknowns']} unknowns, order {run['solver']['fmm']['order']}, "
            f"{run['iterations']} iterations, {run['total']:.2f} s on two threads, "
            f"{run['processor']:.1f} s of processor time, {run['peak_memory_mb']:.0f} MB, "
            f"error {run['error']['displacement']:.3g}"
        )
    (BUILD / "scaling.svg").write_text(scaling_plot.svg(list(runs.values())))
    show("processor time, level 5 over 4", runs[5]["processor"] / runs[4]["processor"], 5.5)
    show("processor time, level 7 over 5", runs[7]["processor"] / runs[5]["processor"], 20)
    show("level 7, peak memory, MB", runs[7]["peak_memory_mb"], 5500)
    show("level 7, displacement error", runs[7]["error"]["displacement"], 9e-6)
    if other := os.environ.get("BETTI_BASELINE"):
        baseline = solve(jobs.cuboid(FOLDER, 7), 2, other)
        show("level 7, speed over the baseline's", baseline["total"] / runs[7]["total"], least=1.5)
    show(
        "error, level 7 over 5",
        runs[7]["error"]["displacement"] / runs[5]["error"]["displacement"],
        1 / 3,
    )
    show("level 7 on two threads, seconds", runs[7]["total"], 60)


def estimate():
    """What measuring the errors adds to the solves of `scaling`."""
    for level in (4, 5, 6):
        bare, whole = (cuboid(level, threads=2, estimate=flag) for flag in (False, True))
        time, room = (whole[key] / bare[key] for key in ("total", "peak_memory_mb"))
        print(f"  level {level}: {time:.2f} times the time, {room:.2f} times the memory")


def memory():
    for name, job in (
        ("cuboid level 3", jobs.cuboid(FOLDER, 3)),
        ("cuboid level 5", jobs.cuboid(FOLDER, 5)),
        ("Fichera level 3", jobs.fichera(FOLDER, 3)),
        ("half-space mesh B", jobs.sheet_b(FOLDER, "extended")),
    ):
        peak = solve(job, threads=2)["peak_memory_mb"]
        text = subprocess.check_output(
            [BUILD / "bin/betti", "inspect", FOLDER / "job.json"], text=True
        )
        estimate = float(re.search(r"([\d,.]+) MB", text)[1].replace(",", ""))
        show(f"{name}, estimate off the peak of {peak:.0f} MB", abs(estimate / peak - 1), 0.3)


def variants():
    plain, lines, regularized = (
        cuboid(5, kind) for kind in ("fmm", "fmm_lines", "fmm_regularized")
    )
    show("time, fmm_lines over fmm", lines["total"] / plain["total"], 1.5)
    show("time, fmm_regularized over fmm", regularized["total"] / plain["total"], 2.5)
    show(
        "memory, fmm_regularized over fmm",
        regularized["peak_memory_mb"] / plain["peak_memory_mb"],
        2,
    )
    extended, rim = (solve(jobs.sheet_b(FOLDER, kind)) for kind in ("extended", "line_integrals"))
    show("mesh B, extended over line_integrals", extended["total"] / rim["total"], 2)


def results():
    plain = cuboid(5)
    show("stresses and files, share of the job", plain["results"] / plain["total"], 0.15)
    planes = [
        {
            "origin": [0.01, 0.01, 0.02 + 0.04 * k],
            "u": [1.98, 0, 0],
            "v": [0, 0.98, 0],
            "points": [80, 50],
        }
        for k in range(25)
    ]
    run = solve(jobs.cuboid(FOLDER, 5) | {"planes": planes})
    points = run["results"] - plain["results"]
    show("100,000 interior points over the rest of the job", points / (run["total"] - points), 1)


def phases():
    print(subprocess.check_output([BUILD / "bin/benchmark_phases"], text=True), end="")


SECTIONS = (fmm3d, calculix, phases, threads, memory, variants, results, iterations, slits, scaling)
SECTIONS += (estimate,)
SECTIONS += features.SECTIONS + growth.SECTIONS + accuracy.SECTIONS + parts.SECTIONS
SECTIONS += physics.SECTIONS + several_ranks.SECTIONS

if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    by_name = {section.__name__: section for section in SECTIONS}
    if unknown := set(sys.argv[2:]) - set(by_name):
        sys.exit(f"No section {', '.join(sorted(unknown))}. There are: {', '.join(by_name)}")
    for name in sys.argv[2:] or by_name:
        print(name, flush=True)
        by_name[name]()
