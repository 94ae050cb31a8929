"""What contact, heat and stages cost, beside the same job without them."""

import json
import math
import subprocess
from pathlib import Path

import jobs
from corpus import STEEL, fit
from runs import FOLDER, best, show, solve

BALL_ON_BLOCK = """SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 10, 10, -Pi / 2, 0}; Box(2) = {-20, -20, -20, 40, 40, 20};
"""
OKADA = {
    0: (-8.689e-3, -4.298e-3, -2.747e-3),
    90: (-4.682e-3, -3.527e-2, -3.564e-2),
}


def contact():
    job = fit().job_in(FOLDER, 0.01)
    pressed = best(job)
    bonded = {key: value for key, value in job.items() if key != "contacts"}
    bonded["material"] = STEEL | {"expansion": 1e-3}
    bonded["materials"] = [job["materials"][0] | {"expansion": 0}]
    # The same mesh for both: bonded, the edge of the interface would be singular.
    fixed = {"accuracy": None, "mesh": job["mesh"] | {"size": 3, "order": 2}}
    pair = [
        best({key: value for key, value in (each | fixed).items() if value is not None})
        for each in (job, bonded | {"temperature_change": 1})
    ]
    print(f"  the fit to 1%: {pressed['total']:.2f} s")
    show("a fit over the same parts bonded", pair[0]["total"] / pair[1]["total"], 2)
    show(
        "steps of the active set, flange",
        solve(jobs.example("flange"), 2)["solver"]["contact_steps"],
        15,
    )


def hertz():
    force = 1000
    exact = (6 * force * (210000 / 1.82) ** 2 / (math.pi**3 * 100)) ** (1 / 3)
    (FOLDER / "ball.geo").write_text(BALL_ON_BLOCK)
    boundary = [
        {"on": {"plane": {"z": -20}}, "displacement": [0, 0, 0]},
        {"on": {"plane": {"z": 10}}, "displacement": [0, 0, None], "force": [0, 0, -force]},
    ]
    job = {"mesh": "ball.geo", "material": STEEL, "accuracy": 0.01, "boundary": boundary}
    ours = solve(job | {"contacts": [{"between": "*"}]})
    show("Hertz's pressure, error", abs(ours["contacts"][0]["max_pressure"] / exact - 1), 0.01)
    show("steps of the active set", ours["solver"]["contact_steps"], 15)
    peer = ["/usr/bin/python3", Path(__file__).with_name("calculix_hertz.py"), FOLDER / "ball.geo"]
    for size in (0.2, 0.14, 0.1, 0.07):
        theirs = json.loads(subprocess.check_output([*peer, str(size), str(force)]))
        error = theirs["pressure"] / exact - 1
        print(f"  CalculiX at size {size}: {error:+.1%}, {theirs['seconds']:.1f} s", flush=True)
        if abs(error) < 0.02:
            break
    show(f"Betti's {ours['total']:.1f} s over that", ours["total"] / theirs["seconds"], 1)


def heat():
    def job_at(size, **keys):
        job = jobs.bracket(FOLDER, size)
        return job | {"mesh": job["mesh"] | {"order": 2}, "solver": {"operator": "fmm"}, **keys}

    conditions = [
        {"on": "*", "convection": {"coefficient": 1e-4, "temperature": 20}},
        {"on": "pin", "temperature": 200},
    ]
    metal = STEEL | {"expansion": 1e-5, "conductivity": 0.05}
    elastic = best(job_at(4))
    alone = job_at(4, material={"conductivity": 0.05}, heat=conditions, boundary=None)
    conduction = best({key: value for key, value in alone.items() if value is not None})
    both = [best(job_at(size, material=metal, heat=conditions), rounds=1) for size in (4, 2)]
    show("conduction over the elastic job", conduction["total"] / elastic["total"], 1 / 3)
    show("thermal stress over the elastic job", both[0]["total"] / elastic["total"], 2)
    small, large = (run["total"] / run["unknowns"] for run in both)
    print(f"  time per unknown, at half the size: {large / small:.2f} times as long")


def faults():
    rectangle = {"top_centre": [1.5, 0.6840402866513376, -2.120614758428183], "length": 3}
    rectangle |= {"width": 2, "strike_degrees": 90, "dip_degrees": 70}
    job = {"material": {"young": 1, "poisson": 0.25}, "domain": "half_space", "probes": [[2, 3, 0]]}
    for rake, exact in OKADA.items():
        cracks = [{"rectangle": rectangle, "slip": {"amount": 1, "rake_degrees": rake}}]
        found = solve(job | {"accuracy": 0.01, "cracks": cracks}, 2)["probes"][0]["displacement"]
        show(f"Okada's table, rake {rake}", math.dist(found, exact) / math.hypot(*exact), 0.005)


def mine():
    """Fifty caverns, five to a stage."""
    script = 'SetFactory("OpenCASCADE");\n'
    for k in range(50):
        script += f"Sphere({k + 1}) = {{{3 * (k // 5)}, {3 * (k % 5)}, 0, 1}};\n"
    for k in range(10):
        script += f'Physical Volume("row {k}") = {{{5 * k + 1} : {5 * k + 5}}};\n'
    (FOLDER / "mine.geo").write_text(script)
    job = {"mesh": {"file": "mine.geo", "size": 0.8, "order": 2}, "material": STEEL}
    job |= {"domain": "exterior", "in_situ": {"ground": 500, "unit_weight": 0.03, "ratios": [1, 2]}}
    stages = [{"name": f"row {k}", "excavate": f"row {k}"} for k in range(10)]
    staged, last = solve(job | {"stages": stages}, 2), solve(job, 2)
    show("ten stages over the last alone", staged["total"] / last["total"], 3)


SECTIONS = (contact, hertz, heat, faults, mine)
