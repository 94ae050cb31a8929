"""Reading and checking ten times the triangles may cost 13 times the time and memory.

After scripts/build, and with Debian's `time`:  python3 tests/benchmarks/reading.py [PATH_OF_BETTI]

`betti inspect` reads a torus on one thread and looks for every defect. The least processor time of
three runs counts, and what a run on a tiny torus costs is subtracted from time and memory.
"""

import math
import resource
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

ROUNDS = 3
TARGET = 13
STEPS = (4, 104, 329)  # Round the tube, and three times as many along it: 6 steps^2 triangles.


def point(steps, node):
    along, around = (2 * math.pi * k / steps for k in divmod(node, steps))
    radius = 3 + math.cos(around)
    return radius * math.cos(along / 3), radius * math.sin(along / 3), math.sin(around)


def triangles(steps):
    for i in range(3 * steps):
        for j in range(steps):
            a, b, c, d = (
                (i + di) % (3 * steps) * steps + (j + dj) % steps
                for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1))
            )
            yield from ((a, b, c), (a, c, d))


def write_msh(path, steps):
    with path.open("w") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{3 * steps**2}\n")
        for node in range(3 * steps**2):
            file.write("{} {} {} {}\n".format(node + 1, *point(steps, node)))
        file.write(f"$EndNodes\n$Elements\n{6 * steps**2}\n")
        for number, (a, b, c) in enumerate(triangles(steps), 1):
            file.write(f"{number} 2 2 1 1 {a + 1} {b + 1} {c + 1}\n")
        file.write("$EndElements\n")


def write_facets(path, facets):
    with path.open("wb") as file:
        file.write(struct.pack("<80xI", len(facets)))
        for corners in facets:
            file.write(struct.pack("<12x9f2x", *(x for corner in corners for x in corner)))


def write_stl(path, steps):
    write_facets(path, [[point(steps, n) for n in triangle] for triangle in triangles(steps)])


def write_faulty_stl(path, steps):
    """Every seventh facet has a T-junction, a repeat and a collapsed facet."""
    facets = []
    for number, triangle in enumerate(triangles(steps)):
        a, b, c = (point(steps, n) for n in triangle)
        if number % 7:
            facets.append((a, b, c))
        else:
            middle = tuple((x + y) / 2 for x, y in zip(a, b, strict=True))
            facets += [(a, middle, c), (middle, b, c), (middle, b, c), (a, a, c)]
    write_facets(path, facets)


def write_ply(path, steps):
    with path.open("w") as file:
        file.write(f"ply\nformat ascii 1.0\nelement vertex {3 * steps**2}\n")
        file.writelines(f"property double {axis}\n" for axis in "xyz")
        file.write(f"element face {6 * steps**2}\nproperty list uchar int vertex_indices\n")
        file.write("end_header\n")
        file.writelines("{} {} {}\n".format(*point(steps, n)) for n in range(3 * steps**2))
        file.writelines(f"3 {a} {b} {c}\n" for a, b, c in triangles(steps))


def cost(betti, path):
    """Processor seconds and peak megabytes."""
    # A direct child would inherit the peak memory of Python, so GNU time stands between.
    command = ["/usr/bin/time", "-f", "%M", betti, "inspect", path, "--threads", "1"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if "Defects: none" not in run.stdout:
        sys.exit(f"{path.name} was not accepted")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, int(run.stderr.split()[-1]) / 1024


def main():
    betti = sys.argv[1] if len(sys.argv) > 1 else "build/bin/betti"
    met = True
    print(f"{'':20}{6 * STEPS[1] ** 2:>10,}{6 * STEPS[2] ** 2:>10,}{'ratio':>8}")
    writers = {"msh": write_msh, "stl": write_stl, "faulty.stl": write_faulty_stl, "ply": write_ply}
    for kind, write in writers.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{steps}.{kind}") for steps in STEPS]
            for path, steps in zip(paths, STEPS, strict=True):
                write(path, steps)
            rounds = [[cost(betti, path) for path in paths] for _ in range(ROUNDS)]
        for column, unit in enumerate(("seconds", "MB")):
            tiny, small, large = (min(run[k][column] for run in rounds) for k in range(len(STEPS)))
            ratio = (large - tiny) / (small - tiny)
            met = met and ratio <= TARGET
            print(f"{kind + ', ' + unit:20}{small - tiny:10.3f}{large - tiny:10.3f}{ratio:8.1f}")
    print(f"target: at most {TARGET}, {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
