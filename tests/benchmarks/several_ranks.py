"""The targets of betti-mpi on one thread per rank, and a projection from up to 16 ranks."""

import math
import re
from functools import cache

import jobs
from launch import mpirun
from runs import BUILD, FOLDER, show, solve

EFFORTS = (
    r"worked (?P<mean_work>\S+) s on average and (?P<work>\S+) s at most, "
    r"and sent at most (?P<sent>\S+) MB, (?P<iteration_sent>\S+) MB in the iterations"
)


def on_ranks(level, count):
    """The summary of the cuboid, with the ranks' efforts and the peak memory of the largest."""
    peaks = FOLDER / "peaks"
    peaks.write_text("")
    launcher = [*mpirun(count), "time", "--format=%M", "--append", f"--output={peaks}"]
    job = jobs.cuboid(FOLDER, level) | {"solver": {"estimate": False}}
    run = solve(job, program=BUILD / "bin/betti-mpi", launcher=launcher)
    run["largest_mb"] = max(map(int, peaks.read_text().split())) / 1024
    if count > 1:
        run |= {
            key: float(text) for key, text in re.search(EFFORTS, run["log"]).groupdict().items()
        }
    return run


measured = cache(on_ranks)


def ranks():
    pairs = [(on_ranks(6, 1), on_ranks(6, 2)) for _ in range(3)]
    print(
        "  seconds on one and two ranks:", *(f"{a['total']:.1f}/{b['total']:.1f}" for a, b in pairs)
    )
    one, two = (min(runs, key=lambda run: run["total"]) for runs in zip(*pairs, strict=True))
    four = measured(6, 4)
    print(f"  one rank {one['largest_mb']:.0f} MB; the largest of four {four['largest_mb']:.0f} MB")
    show("two ranks over one", one["total"] / two["total"], least=1.7)
    show("memory, the largest of four ranks over one", four["largest_mb"] / one["largest_mb"], 0.4)
    show("iterations, four ranks over one", four["iterations"] / one["iterations"], 1.2)


def balance():
    """Processor time and bytes do not need a core for each rank."""
    for count in (2, 4, 8, 16):
        run = measured(6, count)
        print(
            f"  {count} ranks, {run['iterations']} iterations: at most {run['work']:.1f} s of work "
            f"({run['work'] / run['mean_work']:.2f} of the mean), {run['largest_mb']:.0f} MB of "
            f"memory, {run['sent']:.0f} MB sent ({sent_per_iteration(run):.1f} MB per iteration)"
        )


def sent_per_iteration(run):
    return run["iteration_sent"] / run["iterations"]


def per_unknown(figure, count):
    """Its growth from level 5 to 6, which leaves out what does not depend on the mesh."""
    small, large = measured(5, count), measured(6, count)
    return (figure(large) - figure(small)) / (large["unknowns"] - small["unknowns"])


def kept_and_divided(key):
    """a and b in a + b / ranks, per unknown, from 4 and 16 ranks."""
    few, many = (per_unknown(lambda run: run[key], count) for count in (4, 16))
    divided = (few - many) / (1 / 4 - 1 / 16)
    return many - divided / 16, divided


def projection():
    unknowns, machines = 3e7, 64
    print(f"  A PROJECTION to {unknowns:,.0f} unknowns on {machines} machines, with one rank each:")
    for key, unit, scale in (("largest_mb", "GB of memory", 1024), ("work", "s on one thread", 1)):
        kept, divided = (unknowns * part / scale for part in kept_and_divided(key))
        print(f"  per rank, {divided / machines:.0f} {unit} for its share, and {kept:.0f} besides")
    run = measured(6, 2)
    seconds = (run["total"] - run["assembly"] - run["solve"]) * unknowns / run["unknowns"]
    print(f"  before and after the solve, {seconds:.0f} s on one thread")

    # An iteration's messages grow with the rim of a rank's share, and the others with the mesh.
    small, large = measured(5, 16), measured(6, 16)
    each = sent_per_iteration(large)
    power = math.log(each / sent_per_iteration(small), large["unknowns"] / small["unknowns"])
    each *= (unknowns / machines / (large["unknowns"] / 16)) ** power
    rest = unknowns * per_unknown(lambda run: run["sent"] - run["iteration_sent"], 16) / 1024
    print(
        f"  per rank, {each:.0f} MB sent per iteration (power {power:.2f}), and {rest:.0f} GB more"
    )


SECTIONS = (ranks, balance, projection)
