"""Draws an ordinary machined or cast part from a seed, and prints the conditions of its job.

Usage: part_generator.py SEED FILE.step

Each part is clamped on one plane face and loaded on another. Lengths are in millimetres.
"""

import json
import math
import random
import sys

import gmsh

occ = gmsh.model.occ

# Outlines in a unit square: polygons, and for the round letters, points of a closed spline.
POLYGONS = {
    "L": "0 0, 8 0, 8 2, 2 2, 2 10, 0 10",
    "T": "3 0, 5 0, 5 8, 8 8, 8 10, 0 10, 0 8, 3 8",
    "V": "3 0, 5 0, 8 10, 6 10, 4 3, 2 10, 0 10",
    "7": "2 0, 4 0, 8 8, 8 10, 0 10, 0 8, 5.8 8",
}
SPLINES = {
    "C": "7.5 1.5, 4 0, 0.3 3, 0.3 7, 4 10, 7.5 8.5, 6.7 7.2, 4 8, 2.2 5, 4 2, 6.7 2.8",
    "J": "0.3 2, 4 0, 7.4 2.5, 7.7 6, 7.5 9.5, 5.8 9.5, 5.7 6, 5.4 3, 3.8 2, 1.4 3.2",
}


def solid(tag):
    return [(3, tag)]


class Part:
    def __init__(self, body, rng):
        self.body = body
        self.rng = rng

    def add(self, tool):
        self.body = occ.fuse(self.body, tool)[0]

    def cut(self, tool):
        self.body = occ.cut(self.body, tool)[0]

    def between(self, low, high):
        return self.rng.uniform(low, high)


def edges_within(body, low, high):
    """The edges of a body that lie wholly in a box."""
    occ.synchronize()
    faces = gmsh.model.getBoundary(body, False, False)
    edges = sorted({abs(tag) for _, tag in gmsh.model.getBoundary(faces, False, False)})

    def is_inside(edge):
        box = gmsh.model.getBoundingBox(1, edge)
        return all(low[k] - 1e-3 < box[k] and box[k + 3] < high[k] + 1e-3 for k in range(3))

    return [edge for edge in edges if is_inside(edge) and occ.getMass(1, edge) > 1e-6]


def blended(body, edges, radius):
    return occ.fillet([body[0][1]], edges, [radius])


def at_height(body, z):
    return edges_within(body, (-1e3, -1e3, z), (1e3, 1e3, z))


def rounded_box(x, y, z, width, depth, height, radius):
    outline = occ.addRectangle(x - width / 2, y - depth / 2, z, width, depth, roundedRadius=radius)
    return prism(outline, (0, 0, height))


def prism(face, step):
    return [entity for entity in occ.extrude([(2, face)], *step) if entity[0] == 3]


def polygon(points):
    tags = [occ.addPoint(*point) for point in points]
    return occ.addCurveLoop([occ.addLine(tags[k - 1], tags[k]) for k in range(len(tags))])


def drill(x, y, z, radius, depth):
    """Down from z, with a point of 118 degrees."""
    tip = radius / math.tan(math.radians(59))
    shank = occ.addCylinder(x, y, z, 0, 0, -depth, radius)
    return occ.fuse(solid(shank), solid(occ.addCone(x, y, z - depth, 0, 0, -tip, radius, 0)))[0]


# Each feature stays within `room` of (x, y), on a slab from z = 0 to `top`.


def hole(part, x, y, top, room):
    part.cut(solid(occ.addCylinder(x, y, -1, 0, 0, top + 2, part.between(0.15, 0.6) * room)))


def counterbore(part, x, y, top, room):
    radius = part.between(0.25, 0.45) * room
    part.cut(solid(occ.addCylinder(x, y, -1, 0, 0, top + 2, radius)))
    part.cut(solid(occ.addCylinder(x, y, part.between(0.4, 0.7) * top, 0, 0, top, 1.7 * radius)))


def countersink(part, x, y, top, room):
    radius = min(part.between(0.25, 0.4) * room, 0.6 * top)
    part.cut(solid(occ.addCylinder(x, y, -1, 0, 0, top + 2, radius)))
    part.cut(solid(occ.addCone(x, y, top - radius, 0, 0, radius, radius, 2 * radius)))


def drilled_point(part, x, y, top, room):
    radius = min(part.between(0.2, 0.5) * room, 0.4 * top)
    part.cut(drill(x, y, top, radius, part.between(0.3, 0.6) * top))


def slot(part, x, y, top, room):
    radius, half = part.between(0.15, 0.3) * room, part.between(0.3, 0.6) * room
    floor = part.rng.choice([-1, 0.5 * top])
    tool = solid(occ.addBox(x - half, y - radius, floor, 2 * half, 2 * radius, top + 2))
    ends = [(3, occ.addCylinder(x + end, y, floor, 0, 0, top + 2, radius)) for end in (-half, half)]
    tool = occ.fuse(tool, ends)[0]
    occ.rotate(tool, x, y, 0, 0, 0, 1, part.rng.choice([0, 0.5, math.pi / 2]))
    part.cut(tool)


def pocket(part, x, y, top, room):
    """The fillet of its floor runs round the fillets of its corners."""
    floor, corner = part.between(0.35, 0.6) * top, part.between(0.3, 0.45) * room
    tool = rounded_box(x, y, floor, 1.7 * room, part.between(1.1, 1.7) * room, top, corner)
    radius = min(part.between(0.4, 0.7) * corner, 0.3 * top)
    part.cut(blended(tool, at_height(tool, floor), radius))


def boss(part, x, y, top, room):
    """With a draft, a fillet at its root, and a drilled hole."""
    radius, height = part.between(0.45, 0.65) * room, part.between(0.5, 1.2) * room
    draft = math.tan(math.radians(part.between(1, 5)))
    part.add(solid(occ.addCone(x, y, top, 0, 0, height, radius, radius - draft * height)))
    root = edges_within(part.body, (x - room, y - room, top), (x + room, y + room, top))
    part.body = blended(part.body, root, part.between(0.12, 0.25) * room)
    part.cut(drill(x, y, top + height, 0.45 * radius, 0.8 * height))


def pad(part, x, y, top, room):
    """A cast pad, all of whose edges are blended, so that three blends meet at each corner."""
    height, radius = part.between(0.5, 0.8) * room, part.between(0.15, 0.25) * room
    tool = solid(
        occ.addBox(x - 0.7 * room, y - room / 2, top / 2, 1.4 * room, room, top / 2 + height)
    )
    edges = set(edges_within(tool, (-1e3,) * 3, (1e3,) * 3)) - set(at_height(tool, top / 2))
    part.add(blended(tool, sorted(edges), radius))


def text(part, x, y, top, room):
    """Two letters, engraved or raised."""
    unit, depth = 0.09 * room, part.between(0.3, 0.8)
    is_raised = part.rng.random() < 0.4
    for left, letter in zip((-9, 1), part.rng.sample([*POLYGONS, *SPLINES], 2), strict=True):
        pairs = [map(float, pair.split()) for pair in (POLYGONS | SPLINES)[letter].split(",")]
        points = [(x + unit * (left + u), y + unit * (v - 5), top - depth) for u, v in pairs]
        if letter in SPLINES:
            tags = [occ.addPoint(*point) for point in points]
            outline = occ.addCurveLoop([occ.addSpline([*tags, tags[0]])])
        else:
            outline = polygon(points)
        tool = prism(occ.addPlaneSurface([outline]), (0, 0, 2 * depth))
        (part.add if is_raised else part.cut)(tool)


MACHINED = [hole, counterbore, countersink, drilled_point, slot, pocket, text]
CAST = [boss, pad, text, hole, counterbore]


def rib(part, corner, along, length, height, thickness):
    """A drafted gusset that stands at `corner` and falls in the direction `along`."""
    x, y, z = corner
    c, s = math.cos(along), math.sin(along)

    def section(reach, half, level):
        places = [(0, -half), (reach, -half), (reach, half), (0, half)]
        return polygon([(x + c * u - s * v, y + s * u + c * v, level) for u, v in places])

    draft = height * math.tan(math.radians(part.between(1, 3)))
    wires = [
        section(length, thickness / 2 + draft, z),
        section(0.2 * length, thickness / 2, z + height),
    ]
    part.add(occ.addThruSections(wires, makeRuled=True))


def block(rng):
    """A milled bar with chamfers along it, and features in a row."""
    count, width, top = rng.randint(2, 3), rng.uniform(24, 40), rng.uniform(8, 16)
    length, chamfer = width * (0.8 * count + 0.6), rng.uniform(0.5, 2)
    half = width / 2
    profile = [(-half, 0), (half, 0), (half, top - chamfer), (half - chamfer, top)]
    profile += [(chamfer - half, top), (-half, top - chamfer)]
    face = occ.addPlaneSurface([polygon([(0, y, z) for y, z in profile])])
    part = Part(prism(face, (length, 0, 0)), rng)
    for k in range(count):
        rng.choice(MACHINED)(part, width * (0.7 + 0.8 * k), rng.uniform(-1, 1), top, 0.33 * width)
    return part, {"x": 0}, {"x": length}


def bracket(rng):
    """A cast angle with a fillet, a rib, and a feature on its foot."""
    length, width, height = rng.uniform(70, 100), rng.uniform(30, 45), rng.uniform(30, 50)
    wall, top = rng.uniform(6, 10), rng.uniform(6, 10)
    part = Part(solid(occ.addBox(0, -width / 2, 0, length, width, top)), rng)
    part.add(solid(occ.addBox(0, -width / 2, 0, wall, width, height)))
    inner = edges_within(part.body, (wall, -width, top), (wall, width, top))
    part.body = blended(part.body, inner, rng.uniform(2, 6))
    rng.choice(CAST)(part, 0.76 * length, 0, top, 0.3 * width)
    if rng.random() < 0.7:
        rib(part, (wall / 2, 0, top / 2), 0, 0.45 * length, 0.7 * height, rng.uniform(3, 5))
    return part, {"x": 0}, {"x": length}


def shaft(rng):
    """Turned, with a shoulder, a chamfer, and a keyway, a cross hole or a groove."""
    large = rng.uniform(12, 20)
    small, step, end = rng.uniform(0.6, 0.8) * large, rng.uniform(20, 35), rng.uniform(70, 100)
    chamfer = rng.uniform(0.5, 1.5)
    part = Part(solid(occ.addCylinder(0, 0, 0, 0, 0, step, large)), rng)
    part.add(solid(occ.addCylinder(0, 0, 0, 0, 0, end - chamfer, small)))
    part.add(solid(occ.addCone(0, 0, end - chamfer, 0, 0, chamfer, small, small - chamfer)))
    reach = (small + large) / 2
    shoulder = edges_within(part.body, (-reach, -reach, step), (reach, reach, step))
    part.body = blended(part.body, shoulder, rng.uniform(0.2, 0.8) * (large - small))
    middle = (step + end) / 2
    kind = rng.choice(["keyway", "cross hole", "groove"])
    if kind == "keyway":
        tool = rounded_box(0, 0, 0.7 * small, 0.5 * (end - step), 0.5 * small, small, 0.24 * small)
        occ.rotate(tool, 0, 0, 0, 0, 1, 0, math.pi / 2)
        occ.rotate(tool, 0, 0, 0, 0, 0, 1, rng.uniform(0, math.pi))
        occ.translate(tool, 0, 0, middle)
    elif kind == "cross hole":
        radius = rng.uniform(0.08, 0.35) * small
        tool = solid(occ.addCylinder(0, -large, middle, 0, 2 * large, 0, radius))
    else:
        tool = solid(occ.addTorus(0, 0, middle, small, rng.uniform(0.08, 0.2) * small))
    part.cut(tool)
    if rng.random() < 0.5:
        part.cut(drill(0, 0, end, 0.25 * small, 0.6 * small))
    return part, {"z": 0}, {"z": end}


def flange(rng):
    """A cast hub with a draft and a bore, on a flange with bolt holes and ribs."""
    outer, top, height = rng.uniform(40, 55), rng.uniform(7, 12), rng.uniform(20, 40)
    hub, count = rng.uniform(0.35, 0.45) * outer, rng.randint(3, 4)
    draft = height * math.tan(math.radians(rng.uniform(1, 4)))
    part = Part(solid(occ.addCylinder(0, 0, 0, 0, 0, top, outer)), rng)
    part.add(solid(occ.addCone(0, 0, top, 0, 0, height, hub + draft, hub)))
    reach = 0.8 * outer
    root = edges_within(part.body, (-reach, -reach, top), (reach, reach, top))
    part.body = blended(part.body, root, rng.uniform(2, 4))
    feature, has_ribs = rng.choice([hole, counterbore, countersink]), rng.random() < 0.5
    for k in range(count):
        angle = 2 * math.pi * (k + 0.3) / count
        feature(part, reach * math.cos(angle), reach * math.sin(angle), top, 0.17 * outer)
        if has_ribs:
            angle += math.pi / count
            corner = (0.9 * hub * math.cos(angle), 0.9 * hub * math.sin(angle), top / 2)
            rib(part, corner, angle, 0.5 * outer, 0.7 * height, 4)
    part.cut(solid(occ.addCylinder(0, 0, -1, 0, 0, 100, rng.uniform(0.5, 0.7) * hub)))
    return part, {"z": 0}, {"z": top + height}


def lever(rng):
    """Two eyes on a tapered web. The larger may be slit, as for a clamping screw."""
    length, large, top = rng.uniform(60, 90), rng.uniform(14, 18), rng.uniform(6, 9)
    small, eye = rng.uniform(0.6, 0.75) * large, top + rng.uniform(3, 6)
    web = [(0, -0.9 * large), (length, -0.8 * small), (length, 0.8 * small), (0, 0.9 * large)]
    face = occ.addPlaneSurface([polygon([(x, y, 0) for x, y in web])])
    part = Part(prism(face, (0, 0, top)), rng)
    part.add(solid(occ.addCylinder(0, 0, -3, 0, 0, eye + 3, large)))
    part.add(solid(occ.addCylinder(length, 0, -1, 0, 0, eye + 2, small)))
    for x, radius in ((0, large), (length, small)):
        part.cut(solid(occ.addCylinder(x, 0, -4, 0, 0, 40, 0.55 * radius)))
    if rng.random() < 0.5:
        gap = rng.uniform(0.3, 1.5)
        part.cut(solid(occ.addBox(-2 * large, -gap / 2, -4, 2 * large, gap, 40)))
    rng.choice([slot, pocket, text, hole])(part, 0.52 * length, 0, top, 0.55 * large)
    return part, {"z": -3}, {"z": eye + 1}


FAMILIES = [block, bracket, shaft, flange, block, bracket, lever]


def draw(seed, path):
    rng = random.Random(seed)
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    family = FAMILIES[seed % len(FAMILIES)]
    part, clamped, loaded = family(rng)
    occ.synchronize()
    if gmsh.model.getEntities(3) != part.body or len(part.body) != 1:
        sys.exit(f"part {seed} is not one solid")
    gmsh.write(path)
    force = [round(rng.uniform(-1000, 1000)) for _ in range(3)]
    boundary = [
        {"on": {"plane": clamped}, "displacement": [0, 0, 0]},
        {"on": {"plane": loaded}, "force": force},
    ]
    volume = occ.getMass(*part.body[0])
    return {"family": family.__name__, "volume": volume, "boundary": boundary}


if __name__ == "__main__":
    print("\n" + json.dumps(draw(int(sys.argv[1]), sys.argv[2])))
