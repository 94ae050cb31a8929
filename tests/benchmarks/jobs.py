"""The benchmarks' jobs. Each writes its geometry into a folder and returns the job."""

import itertools
import json
from pathlib import Path

BRACKET_CORNER = (-0.2040, 0.02348, -0.08694)
BRACKET = """
SetFactory("OpenCASCADE");
x[] = {0, 80, 80, 22, 12, 12, 0, 22};
z[] = {0, 0, 12, 12, 22, 70, 70, 22};
For i In {0:7}
  Point(i + 1) = {x[i], 0, z[i]};
EndFor
For i In {1:7}
  If (i == 4)
    Circle(i) = {4, 8, 5};
  Else
    Line(i) = {i, i % 7 + 1};
  EndIf
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Extrude {0, 50, 0} { Surface{1}; }
Delete { Point{8}; }
Cylinder(2) = {60, 13, -1, 0, 0, 14, 5};
Cylinder(3) = {60, 37, -1, 0, 0, 14, 5};
Cylinder(4) = {-1, 25, 50, 14, 0, 0, 9};
BooleanDifference(5) = {Volume{1}; Delete;}{Volume{2:4}; Delete;};
Physical Surface("bolts") = Surface In BoundingBox{50, 5, -1, 70, 45, 13};
Physical Surface("pin") = Surface In BoundingBox{-1, 10, 35, 13, 40, 65};
Physical Volume("part") = {5};
"""
BEAM = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 20, 1, 1};
Transfinite Curve{1:8} = 3;
Transfinite Curve{9:12} = 41;
Transfinite Surface{:};
"""
FICHERA = """
SetFactory("OpenCASCADE");
Box(1) = {-0.5, -0.5, -0.5, 1, 1, 1};
Box(2) = {0, 0, 0, 1, 1, 1};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
MeshSize{:} = 0.35;
"""
SHEET = """
SetFactory("OpenCASCADE");
Rectangle(1) = {-10, -10, 0, 20, 20};
Transfinite Curve{:} = 41;
Transfinite Surface{1};
"""
PAD = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, 4};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("pad") = {1};
Field[1] = MathEval;
Field[1].F = "0.008 + 0.25 * Abs(Sqrt(x * x + y * y) - 1)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
"""
MESHED_CRACK = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 20, 10};
Field[1] = MathEval;
Field[1].F = "0.15 + 2 * Abs(1 - Sqrt((x / 20)^2 + (y / 10)^2))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""
HALVES = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Box(2) = {1, 0, 0, 1, 1, 1};
"""


def cuboid_obj():
    """[0, 2] x [0, 1] x [0, 1], each unit square cut in four by its centre."""
    size, nodes, faces = (2, 1, 1), {}, []
    around = [(0, 0), (1, 0), (1, 1), (0, 1)]
    for axis in range(3):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        for side, i, j in itertools.product(
            (0, size[axis]), range(size[first]), range(size[second])
        ):
            points = [{axis: side, first: i + a, second: j + b} for a, b in [*around, (0.5, 0.5)]]
            ids = [nodes.setdefault((p[0], p[1], p[2]), len(nodes) + 1) for p in points]
            faces += [f"f {ids[k]} {ids[(k + 1) % 4]} {ids[4]}\n" for k in range(4)]
    return "".join(["v {} {} {}\n".format(*node) for node in nodes] + faces)


def job_on(folder, name, text, boundary, **mesh):
    (folder / name).write_text(text)
    return {
        "mesh": {"file": name, **mesh},
        "material": {"lambda": 0.2778, "mu": 0.4167},
        "boundary": boundary,
        "solver": {"operator": "fmm"},
    }


def plane(x):
    return {"plane": {"x": x}}


def kelvin(source):
    return {"exact": {"kelvin": {"source": source, "force": [0, 0, 1]}}}


def cuboid(folder, level):
    boundary = [{"on": "*", "traction": "exact"}, {"on": plane(0), "displacement": "exact"}]
    job = job_on(folder, "cuboid.obj", cuboid_obj(), boundary, refine=level)
    return job | kelvin([3, 0.5, 0.5])


def fichera(folder, level):
    boundary = [{"on": "*", "displacement": "exact"}, {"on": plane(0.5), "traction": "exact"}]
    job = job_on(folder, "fichera.geo", FICHERA, boundary, refine=level)
    return job | kelvin([0.75, -0.15, 0.1])


def beam(folder, level):
    boundary = [{"on": plane(0), "displacement": [0, 0, 0]}, {"on": plane(20), "force": [0, 0, 1]}]
    job = job_on(folder, "beam.geo", BEAM, boundary, refine=level)
    return job | {"material": {"young": 1, "poisson": 0.3}}


def bracket(folder, size):
    boundary = [{"on": "bolts", "displacement": [0, 0, 0]}, {"on": "pin", "force": [-2000, 500, 0]}]
    job = job_on(folder, "bracket.geo", BRACKET, boundary, size=size)
    return job | {"material": {"young": 210000, "poisson": 0.3}, "probes": [[0, 0, 70]]}


def sheet_b(folder, rim):
    boundary = [{"on": {"box": [[-0.5, -0.5, -1], [0.5, 0.5, 1]]}, "pressure": 1}]
    job = job_on(folder, "sheet.geo", SHEET, boundary, refine=1)
    return job | {"domain": "half_space", "half_space": {"rim": rim}}


def graded_pad(folder):
    job = job_on(folder, "pad.geo", PAD, [{"on": "pad", "displacement": [0, 0, -1]}])
    return job | {"domain": "half_space"}


def meshed_crack(folder):
    """The elliptical crack of examples/crack in linear triangles, fine enough for 0.5%."""
    job = job_on(folder, "crack.geo", MESHED_CRACK, [{"on": "*", "crack": True}])
    steel = {"young": 210000, "poisson": 0.3}
    return job | {"material": steel, "domain": "exterior", "remote_stress": [0, 0, 100, 0, 0, 0]}


def halves(folder, young=None):
    """A bar in tension, with another modulus in its second half if one is given."""
    boundary = [{"on": plane(0), "displacement": [0, 0, 0]}, {"on": plane(2), "force": [1, 0, 0]}]
    job = job_on(folder, "halves.geo", HALVES, boundary, size=0.05)
    second = [{"in": {"point": [1.5, 0.5, 0.5]}, "young": young, "poisson": 0.3}]
    return (
        job | {"material": {"young": 1, "poisson": 0.3}} | ({"materials": second} if young else {})
    )


def example(name):
    folder = Path(__file__).resolve().parents[2] / "examples" / name
    job = json.loads((folder / "job.json").read_text())
    if isinstance(mesh := job.get("mesh"), dict):
        return job | {"mesh": mesh | {"file": str(folder / mesh["file"])}}
    return job | ({"mesh": str(folder / mesh)} if mesh else {})


def slit_or_sheet(folder, is_slit, ratio):
    """A sheet, or a slit in a block, 30 wide and `ratio` times thinner."""
    thickness = 30 / ratio
    script = f"Box(1) = {{0, 0, 0, 40, 30, {thickness}}};"
    if is_slit:
        script = f"""Box(1) = {{0, 0, -5, 40, 30, 10}}; Box(2) = {{10, -1, 0, 31, 32, {thickness}}};
            BooleanDifference{{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}"""
    top = {"plane": {"z": 5 if is_slit else thickness}}
    boundary = [{"on": plane(0), "displacement": [0, 0, 0]}, {"on": top, "force": [0, 0, 1]}]
    job = job_on(folder, "thin.geo", f'SetFactory("OpenCASCADE");\n{script}\n', boundary)
    job["mesh"] |= {"order": 2, "size": 2}
    return job | {"solver": {"operator": "fmm", "estimate": False}}


def thin_plate(folder, order, size):
    """A cantilever that is 150 thicknesses long and 75 wide."""
    boundary = [{"on": plane(0), "displacement": [0, 0, 0]}, {"on": plane(60), "force": [0, 0, 1]}]
    script = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 60, 30, 0.4};\n'
    job = job_on(folder, "plate.geo", script, boundary)
    job["mesh"] |= {"order": order, "size": size}
    return job | {"solver": {}}
