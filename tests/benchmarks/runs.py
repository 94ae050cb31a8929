"""Runs the command for the benchmarks, whose first argument is the build folder."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

BUILD = Path(sys.argv[1]).resolve()
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)


def solve(job, threads=1, program=None, launcher=()):
    """The summary, with the log, the processor time and the bytes of the surface's results."""
    (FOLDER / "job.json").write_text(json.dumps(job))
    command = [*launcher, program or BUILD / "bin/betti", "solve", "job.json", "--out", "out"]
    before = os.times()
    run = subprocess.run(
        [*command, "--threads", str(threads)], cwd=FOLDER, check=True, capture_output=True
    )
    summary = json.loads((FOLDER / "out/summary.json").read_text())
    summary["log"] = run.stderr.decode()
    summary["processor"] = sum(os.times()[2:4]) - sum(before[2:4])
    summary["surface"] = hash((FOLDER / "out/surface.vtu").read_bytes())
    return summary | summary["seconds"]


def best(job, threads=1, rounds=2, program=None):
    return min((solve(job, threads, program) for _ in range(rounds)), key=lambda run: run["total"])


def show(measure, value, most=None, least=None):
    met = value <= most if least is None else value >= least
    target = f"at most {most:.4g}" if least is None else f"at least {least:.4g}"
    print(f"  {measure}: {value:.4g} ({target}: {'met' if met else 'MISSED'})", flush=True)
