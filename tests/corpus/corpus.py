"""Jobs whose answers are known, to hold the stated errors against.

The closed forms are in Timoshenko and Goodier, and Irwin's for the crack. The parts' stresses are
NGSolve's, with curved elements of order 4. The link's needs order 6 and elements of at most 4:
order 4 on a coarser mesh is 0.5% low.
"""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass

STEEL = {"young": 210000, "poisson": 0.3}


@dataclass
class Figure:
    name: str
    true_error: float
    stated_error: float


def figure(name, value, exact, stated, scale=None, known_to=0):
    return Figure(name, max(abs(value - exact) / abs(scale or value) - known_to, 0), stated)


def peak(summary, exact):
    value = summary["max"]["von_mises_regular"]
    return figure("peak", value, exact, summary["estimate"]["von_mises"])


def displacement(summary, exact):
    value = summary["max"]["displacement"]
    return figure("displacement", value, exact, summary["estimate"]["displacement"])


def probe(summary, exact, index=0, known_to=0):
    at = summary["probes"][index]
    return figure(f"probe {index}", at["von_mises"], exact, at["von_mises_error"], None, known_to)


def von_mises(a, b, c):
    return math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2)


@dataclass
class Case:
    name: str
    script: str
    job: dict
    coarse_size: float
    figures: Callable  # Of the summary, and the folder of the results.
    least_order: int = 1

    def job_in(self, folder, accuracy=None, order=2):
        """Without an accuracy, on one coarse mesh."""
        mesh = {} if accuracy else {"size": self.coarse_size * order / 2, "order": order}
        if self.script:
            (folder / "shape.geo").write_text(f'SetFactory("OpenCASCADE");\n{self.script}\n')
            mesh["file"] = str(folder / "shape.geo")
        return self.job | {key: v for key, v in (("mesh", mesh), ("accuracy", accuracy)) if v}


def cavity():
    nu = STEEL["poisson"]

    def on_equator(r):
        axial = 1 + ((4 - 5 * nu) / r**3 + 9 / r**5) / (14 - 10 * nu)
        hoop = ((15 * nu - 6) / r**3 + 3 / r**5) / (14 - 10 * nu)
        trace = 1 + 5 * (1 + nu) / (7 - 5 * nu) / r**3
        return von_mises(axial, hoop, trace - axial - hoop)

    job = {
        "material": STEEL,
        "domain": "exterior",
        "remote_stress": [0, 0, 1, 0, 0, 0],
        "probes": [[0.66, 0.88, 0]],
    }

    def figures(summary, _):
        return [peak(summary, on_equator(1)), probe(summary, on_equator(1.1))]

    return Case("cavity", "Sphere(1) = {0, 0, 0, 1};", job, 0.6, figures)


def tube():
    """A quarter of Lamé's tube with the radii 10 and 20, in plane strain."""
    young, nu = STEEL.values()
    even, falling = 10 / 3, 4000 / 3

    def stress(r):
        return von_mises(even - falling / r**2, even + falling / r**2, 2 * nu * even)

    script = """Cylinder(1) = {0, 0, 0, 0, 0, 8, 20, Pi / 2}; Cylinder(2) = {0, 0, 0, 0, 0, 8, 10};
        BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}"""
    job = {
        "material": STEEL,
        "boundary": [
            {"on": {"plane": {"z": 8}}, "displacement": [None, None, 0]},
            {"on": {"plane": {"z": 0}}, "displacement": [None, None, 0]},
            {"on": {"plane": {"x": 0}}, "displacement": [0, None, None]},
            {"on": {"plane": {"y": 0}}, "displacement": [None, 0, None]},
            {"on": {"face_at": [6, 8, 4]}, "pressure": 10},
        ],
        "probes": [[7.2, 9.6, 3]],
        "lines": [{"name": "wall", "from": [6.06, 8.08, 5], "to": [11.4, 15.2, 5], "points": 9}],
    }

    def figures(summary, folder):
        widening = (1 + nu) / young * ((1 - 2 * nu) * even * 10 + falling / 10)
        energy = summary["strain_energy"], 10 * widening * 20 * math.pi
        with (folder / "line-wall.csv").open() as file:
            gaps = [
                float(row["von_mises"]) - stress(math.hypot(float(row["x"]), float(row["y"])))
                for row in csv.DictReader(file)
            ]
        end = summary["boundary"][0]
        thrust = 2 * nu * even * 75 * math.pi
        return [
            peak(summary, stress(10)),
            displacement(summary, widening),
            probe(summary, stress(12)),
            figure("energy", *energy, summary["estimate"]["strain_energy"]),
            figure("line", max(gaps, key=abs), 0, summary["lines"][0]["error"], stress(10.1)),
            figure("force", end["force"][2], thrust, end["error"], 800 * math.sqrt(2)),
        ]

    return Case("tube", script, job, 6, figures)


def footing(nu):
    script = """Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 4};
        BooleanFragments{Surface{1, 2}; Delete;}{}
        Physical Surface("pad") = {1}; Physical Surface("ground") = {2};"""
    job = {
        "material": {"young": 1000, "poisson": nu},
        "domain": "half_space",
        "boundary": [{"on": "pad", "pressure": 1}],
        "probes": [[0, 0, -0.4]],
    }
    slant = 0.4 / math.hypot(1, 0.4)
    under = 1 - slant**3 - (1 + 2 * nu - 2 * (1 + nu) * slant + slant**3) / 2

    def figures(summary, _):
        return [displacement(summary, 2 * (1 - nu**2) / 1000), probe(summary, under)]

    return Case(f"footing, nu {nu}", script, job, 0.7, figures)


def inclusion():
    """A stiff sphere under a remote pressure of one."""
    bulk, shear, own_bulk = 1000 / 1.2, 1000 / 2.6, 20000 / 1.8
    pressure = own_bulk * (3 * bulk + 4 * shear) / (bulk * (3 * own_bulk + 4 * shear))
    job = {
        "material": {"young": 1000, "poisson": 0.3},
        "materials": [{"in": {"point": [0, 0, 0]}, "young": 20000, "poisson": 0.2}],
        "domain": "exterior",
        "remote_stress": [-1, -1, -1, 0, 0, 0],
        "probes": [[0.4, 0.8, 0.8]],
    }

    def figures(summary, _):
        at_wall = 1.5 * (pressure - 1)
        return [peak(summary, at_wall), probe(summary, at_wall / 1.2**3)]

    return Case("inclusion", "Sphere(1) = {0, 0, 0, 1};", job, 0.6, figures)


def crack():
    ellipse = {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [2, 1], "along": [1, 0, 0]}
    job = {"material": STEEL, "domain": "exterior", "cracks": [{"ellipse": ellipse, "pressure": 1}]}
    greatest = math.sqrt(math.pi) / 1.2110560276  # The complete elliptic integral E(k² = 3/4).

    def figures(summary, _):
        found = summary["cracks"][0]["K1"]
        return [
            figure("greatest K", found["max"], greatest, found["error"]),
            figure("least K", found["min"], greatest / math.sqrt(2), found["error"], greatest),
        ]

    return Case("elliptical crack", "", job, 0.6, figures)


# Per part: its script, where it is loaded, the force, and the hot spot. It is clamped at x = 0.
PARTS = {
    "notched bar": (
        """Box(1) = {0, 0, 0, 100, 24, 10};
        Cylinder(2) = {50, 0, 0, 0, 0, 10, 5}; Cylinder(3) = {50, 24, 0, 0, 0, 10, 5};
        BooleanDifference{Volume{1}; Delete;}{Volume{2, 3}; Delete;}""",
        100,
        [10000, 0, 0],
        [50, 5, 5],
    ),
    "drilled shaft": (
        """Cylinder(1) = {0, 0, 0, 100, 0, 0, 12}; Cylinder(2) = {50, 0, -20, 0, 0, 40, 4};
        BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}""",
        100,
        [20000, 0, 0],
        [50, 4, 0],
    ),
    "ring link": (
        """Cylinder(1) = {40, 0, 0, 0, 0, 8, 25}; Box(2) = {0, -8, 0, 80, 16, 8};
        Cylinder(3) = {40, 0, 0, 0, 0, 8, 15};
        BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
        BooleanDifference{Volume{4}; Delete;}{Volume{3}; Delete;}""",
        80,
        [4000, 0, 0],
        [40, 15, 4],
    ),
}
TRUE_STRESS = {"notched bar": 130.21, "drilled shaft": 156.87, "ring link": 145.52}


def part(name):
    script, length, force, spot = PARTS[name]
    boundary = [
        {"on": {"plane": {"x": 0}}, "displacement": [0, 0, 0]},
        {"on": {"plane": {"x": length}}, "force": force},
    ]

    def figures(summary, _):
        return [probe(summary, TRUE_STRESS[name], known_to=5e-4)]

    job = {"material": STEEL, "boundary": boundary, "probes": [spot]}
    return Case(name, script, job, 8, figures)


def fit(overlap=0.0):
    """A steel shaft of radius 10 in a softer hub of 18. Of its interference, `overlap` is drawn."""
    script = f"""Cylinder(1) = {{0, 0, 0, 0, 0, 12, 18}}; Cylinder(2) = {{0, 0, 0, 0, 0, 12, 10}};
        BooleanDifference(3) = {{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}};
        Cylinder(4) = {{0, 0, 0, 0, 0, 12, {10 + overlap}}}; Physical Volume("hub") = {{3}};
        Physical Volume("shaft") = {{4}};"""
    job = {
        "material": STEEL,
        "materials": [{"in": "hub", "young": 100000, "poisson": 0.34}],
        "contacts": [{"between": "*", "interference": 0.01 - overlap}],
        "probes": [[0, 14, 6]],
    }
    widening = (18**2 + 10**2) / (18**2 - 10**2)
    pressure = 0.01 / 10 / ((widening + 0.34) / 100000 + 0.7 / 210000)
    even = pressure * 10**2 / (18**2 - 10**2)

    def figures(summary, _):
        found = summary["contacts"][0]
        falling = even * (18 / 14) ** 2
        return [
            figure("pressure", found["max_pressure"], pressure, found["pressure_error"]),
            peak(summary, von_mises(-pressure, widening * pressure, 0)),
            probe(summary, von_mises(even - falling, even + falling, 0)),
        ]

    return Case(f"fit, {overlap} drawn", script, job, 7, figures, 2)


def closing_crack():
    """A pressure of 1 - 6 r² opens a penny crack up to r = 1/2, where K is zero."""
    penny = {"centre": [0, 0, 0], "normal": [0, 0, 1], "radii": [1, 1]}
    cracks = [{"ellipse": penny, "contact": True, "pressure": "1 - 6 * (x^2 + y^2)"}]
    young, nu = STEEL.values()

    def figures(summary, _):
        found = summary["contacts"][0]
        return [
            displacement(summary, 8 * (1 - nu**2) / (3 * math.pi * young)),
            figure("area", found["area"], 0.75 * math.pi, found["area_error"]),
        ]

    job = {"material": STEEL, "domain": "exterior", "cracks": cracks}
    return Case("closing crack", "", job, 0.25, figures, 2)


def hot_tube():
    """The tube again, 100 degrees hotter inside."""
    young, nu = STEEL.values()
    cold = tube()
    job = {
        "material": STEEL | {"expansion": 1e-5, "conductivity": 0.04},
        "boundary": cold.job["boundary"][:4],
        "heat": [
            {"on": {"face_at": [6, 8, 4]}, "temperature": 100},
            {"on": {"face_at": [12, 16, 4]}, "temperature": 0},
        ],
        "probes": cold.job["probes"],
    }

    def temperature(r):
        return 100 * math.log(20 / r, 2)

    def stress(r):
        unit = 1e-5 * young / (2 - 2 * nu)
        radial = -unit * (temperature(r) + 100 / 3 * (1 - 400 / r**2))
        hoop = unit * (100 / math.log(2) - temperature(r) - 100 / 3 * (1 + 400 / r**2))
        return von_mises(radial, hoop, nu * (radial + hoop) - 1e-5 * young * temperature(r))

    def figures(summary, _):
        at, inflow = summary["probes"][0], summary["heat"][0]
        return [
            peak(summary, stress(10)),
            probe(summary, stress(12)),
            figure("temperature", at["temperature"], temperature(12), at["temperature_error"], 1),
            figure("flow", inflow["flow"], 16 * math.pi / math.log(2), inflow["error"]),
        ]

    return Case("hot tube", cold.script, job, 6, figures, 2)


def cooled_cavity():
    """A fluid 100 degrees colder than the rock, with a Biot number of 3."""
    young, nu = STEEL.values()
    job = {
        "material": STEEL | {"expansion": 1e-5, "conductivity": 2},
        "domain": "exterior",
        "heat": [{"on": "*", "convection": {"coefficient": 6, "temperature": -100}}],
    }

    def figures(summary, _):
        inflow = summary["heat"][0]
        return [
            peak(summary, 1e-5 * young * 75 / (1 - nu)),
            figure("flow", inflow["flow"], -600 * math.pi, inflow["error"]),
        ]

    return Case("cooled cavity", "Sphere(1) = {0, 0, 0, 1};", job, 0.6, figures, 2)


CASES = [cavity(), tube(), footing(0.3), footing(0.49), inclusion(), crack(), *map(part, PARTS)]
CASES += [fit(), fit(0.01), closing_crack(), hot_tube(), cooled_cavity()]
