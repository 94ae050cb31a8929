"""Ordinary parts from a generator, each solved as it comes."""

import json
import subprocess
import sys
from pathlib import Path

from runs import FOLDER, show, solve

GENERATOR = Path(__file__).with_name("part_generator.py")
STEEL = {"young": 210000, "poisson": 0.3}


def reaches_accuracy(seed):
    output = subprocess.check_output([sys.executable, GENERATOR, str(seed), FOLDER / "part.step"])
    drawn = json.loads(output.splitlines()[-1])
    label = f"  {seed}, {drawn['family']}:"
    try:
        run = solve({"mesh": "part.step", "material": STEEL, "boundary": drawn["boundary"]}, 2)
    except subprocess.CalledProcessError as error:
        print(label, error.stderr.decode().strip(), flush=True)
        return False
    faults = [warning for warning in run["warnings"] if "not reached" in warning]
    if abs(run["volume"] / drawn["volume"] - 1) > 0.005:
        faults.append(f"Its volume is {run['volume']:.5g}, not {drawn['volume']:.5g}.")
    cost = f"{len(run['passes'])} passes, {run['unknowns']} unknowns, {run['processor']:.1f} s"
    print(label, cost, *faults, flush=True)
    return not faults


def parts():
    show("of 100 parts, at the default accuracy", sum(map(reaches_accuracy, range(100))), least=98)


SECTIONS = (parts,)
