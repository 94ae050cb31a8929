"""What a host pays for embedding, on the Galerkin cuboid with the FMM.

After scripts/test:  PYTHONPATH=build/stage /usr/bin/python3 tests/benchmarks/hosts.py [LEVEL]

The command, a Fortran program and Python each read the same job, solve it and write the same files.
They take turns, and each one's best time counts. The first two are timed as whole processes.

Two load cases are timed in a new process, and again in this one. Here the first is quicker, as
earlier solves have already fetched its memory from the system.
"""

import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import jobs

import betti

PREFIX = Path(betti.__file__).parent
ROUNDS = 9
FORTRAN = """
program host
  use betti
  type(betti_model) :: model
  double precision, allocatable :: u(:)
  if (betti_create(model) /= 0) error stop 1
  if (betti_load_job(model, "job.json") /= 0) error stop 2
  if (betti_set_output(model, "out") /= 0) error stop 3
  if (betti_solve(model) /= 0) error stop 4
  if (betti_get_count(model, "displacement", n) /= 0) error stop 5
  allocate(u(n))
  if (betti_get(model, "displacement", u) /= 0) error stop 6
  call betti_destroy(model)
end program
"""


def write_inputs(folder, level):
    (folder / "job.json").write_text(json.dumps(jobs.cuboid(folder, level)))
    (folder / "host.f90").write_text(FORTRAN)
    link = [f"-L{PREFIX}/lib", f"-Wl,-rpath,{PREFIX}/lib", "-lbetti"]
    compile_host = [
        "gfortran",
        "-O2",
        PREFIX / "include/betti.f90",
        "host.f90",
        *link,
        "-o",
        "host",
    ]
    subprocess.run(compile_host, cwd=folder, check=True)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def load_cases(job):
    warnings.simplefilter("ignore", betti.BettiWarning)
    with betti.Model(job) as model:
        first = seconds(model.solve)
        model.set("exact.kelvin.force", [1, 1, 0])
        return first, seconds(model.solve)


def one_round(folder):
    def run(*command):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    job = folder / "job.json"
    times = {
        "command": seconds(lambda: run(PREFIX / "bin/betti", "solve", job, "--out", "out")),
        "Fortran": seconds(lambda: run("./host")),
        "Python": seconds(lambda: betti.solve(job, folder / "out")),
    }
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        times["first in a new process"], times["second load case"] = pool.apply(load_cases, [job])
    times["first in a used process"], times["another second load case"] = load_cases(job)
    return times


def main():
    level = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    warnings.simplefilter("ignore", betti.BettiWarning)
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name), level)
        rounds = [one_round(Path(name)) for _ in range(ROUNDS)]
    best = {key: min(times[key] for times in rounds) for key in rounds[0]}
    print(f"Hosts, cuboid level {level}, best of {ROUNDS}")
    for ours, reference, target in (
        ("Fortran", "command", 1.05),
        ("Python", "command", 1.05),
        ("second load case", "first in a new process", 0.5),
        ("another second load case", "first in a used process", 0.5),
    ):
        ratio = best[ours] / best[reference]
        print(
            f"  {ours} over {reference}: {best[ours]:.2f} s / {best[reference]:.2f} s = "
            f"{ratio:.3f} (at most {target}: {'met' if ratio <= target else 'MISSED'})"
        )


if __name__ == "__main__":
    main()
