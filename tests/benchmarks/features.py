"""The targets of quadratic elements, supports, load cases, materials and cracks."""

import math
import os

import jobs
from runs import FOLDER, best, show, solve


def orders():
    linear = best(jobs.cuboid(FOLDER, 5))
    job = jobs.cuboid(FOLDER, 4)
    job["mesh"]["order"] = 2
    one, two = best(job), best(job, threads=2)
    for name, key, most in (("processor time", "processor", 2), ("memory", "peak_memory_mb", 1.5)):
        show(f"{name}, order 2 over order 1", one[key] / linear[key], most)
    show("error", one["error"]["displacement"] / linear["error"]["displacement"], 0.2)
    show("iterations", one["iterations"], 35)
    show("two threads over one", one["total"] / two["total"], least=1.8)
    print(f"  bit-identical: {'met' if one['surface'] == two['surface'] else 'MISSED'}")
    show("iterations on the graded pad", solve(jobs.graded_pad(FOLDER), 2)["iterations"], 35)


def baseline():
    """Linear jobs beside another build of the command, which BETTI_BASELINE names."""
    if other := os.environ.get("BETTI_BASELINE"):
        for name, job in (
            ("level 5", jobs.cuboid(FOLDER, 5)),
            ("Fichera", jobs.fichera(FOLDER, 3)),
        ):
            ratio = best(job)["processor"] / best(job, program=other)["processor"]
            show(f"{name}, processor time over the baseline's", ratio, 1)


def supports():
    job = jobs.bracket(FOLDER, 8)
    job["mesh"]["order"] = 2
    job["solver"] = {}
    hold, load = job["boundary"]
    one = best(job)
    forces = [[2000 * math.cos(k), 2000 * math.sin(k), 300 * k] for k in range(8)]
    cases = [{"name": f"case{k}", "boundary": [load | {"force": f}]} for k, f in enumerate(forces)]
    eight = best(job | {"boundary": [hold], "cases": cases})
    show("eight load cases over one", eight["total"] / one["total"], 2.5)
    # The faces of the bolts take each kind. The pin is clamped, so that every kind holds the part.
    others = [
        {"on": "pin", "displacement": [0, 0, 0]},
        {"on": jobs.plane(80), "force": [0, 50, 100]},
    ]
    clamp = solve(job | {"boundary": [hold, *others]}, 2)["iterations"]
    for kind in ({"sliding": True}, {"spring": {"normal": 1e4, "tangent": 1e4}}, {"rigid": True}):
        run = solve(job | {"boundary": [{"on": "bolts"} | kind, *others]}, 2)
        show(
            f"iterations, {next(iter(kind))} over a clamp's {clamp}", run["iterations"] / clamp, 1.5
        )


def materials():
    plain, two = best(jobs.halves(FOLDER)), best(jobs.halves(FOLDER, 3))
    for name, key in (("time", "processor"), ("memory", "peak_memory_mb")):
        ratio = two[key] / two["unknowns"] / (plain[key] / plain["unknowns"])
        show(f"{name} per unknown, two halves over one material", ratio, 1.5)
    for young in (1e-4, 1e4):
        show(
            f"iterations at the ratio {young:g}",
            solve(jobs.halves(FOLDER, young), 2)["iterations"],
            60,
        )


def cracks():
    meshed, inserted = best(jobs.meshed_crack(FOLDER)), best(jobs.example("crack"))
    intensity = inserted["cracks"][0]["K1"]
    show(
        "error of K1",
        max(abs(intensity["max"] / 462.8 - 1), abs(intensity["min"] / 327.3 - 1)),
        0.005,
    )
    show("linear triangles over the inserted crack", meshed["total"] / inserted["total"], least=5)


SECTIONS = (orders, baseline, supports, materials, cracks)
