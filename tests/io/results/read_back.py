"""Reads the results of the sample in sample.hpp from the current folder, and checks the fields."""

import base64
import csv
from pathlib import Path
from xml.etree import ElementTree

import gmsh
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal


def displacement(points):
    x, y, _ = points.T
    return np.column_stack([0.01 * x, -0.002 * y, -0.03 * x * x])


def stress_xx(points):
    return 10 + 20 * points[:, 0] + points[:, 2]


def volume(points, triangles):
    return np.linalg.det(points[triangles]).sum() / 6


def read_vtu(name):
    arrays = {}
    for element in ElementTree.parse(name).iter("DataArray"):
        raw = base64.b64decode(element.text, validate=True)
        assert int.from_bytes(raw[:8], "little") == len(raw) - 8
        values = np.frombuffer(raw[8:], element.get("type").lower())
        components = int(element.get("NumberOfComponents", "1"))
        arrays[element.get("Name")] = values.reshape(-1, components) if components > 1 else values
    inside = arrays["points"][:, 1] >= 0
    points = arrays["points"][inside]
    assert inside[arrays["connectivity"]].all()
    assert np.isnan(arrays["von_mises"][~inside]).all()
    assert_allclose(arrays["displacement"][inside], displacement(points))
    assert_allclose(arrays["von_mises"][inside], stress_xx(points))
    for key in ("stress", "principal_stress"):
        assert_allclose(arrays[key][inside, 0], stress_xx(points))
    return arrays


def check_vtu():
    surface = read_vtu("surface.vtu")
    assert_allclose(volume(surface["points"], surface["connectivity"].reshape(-1, 3)), 2)
    assert_array_equal(surface["offsets"], np.arange(3, 241, 3))
    assert_array_equal(surface["types"], [5] * 80)
    assert_array_equal(surface["traction"][surface["condition"] == 1], [[1500, 0, 0]] * 8)
    assert_allclose(surface["von_mises_error"], surface["points"][:, 0] / 2)
    assert_array_equal(surface["material"], [0] * 80)
    assert len(set(surface["node"])) == 42
    assert_array_equal(read_vtu("line-axis.vtu")["types"], [3] * 3)
    assert_array_equal(read_vtu("plane-cut.vtu")["types"], [5] * 16)


def check_csv():
    rows = list(csv.DictReader(Path("line-axis.csv").read_text().splitlines()))
    assert [row["y"] for row in rows] == ["-0.25", "0", "0.25", "0.5", "0.75"]
    assert [row["sxx"] for row in rows] == ["", "30.5", "30.5", "30.5", "30.5"]
    assert [row["uy"] for row in rows[2:4]] == ["-5e-04", "-0.001"]
    assert rows[0]["s3"] == ""


def check_gmsh():
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open("view.msh")
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)[np.argsort(tags)]
    _, corners = gmsh.model.mesh.getElementsByType(2)
    assert_allclose(volume(points, corners.reshape(-1, 3).astype(int) - 1), 2)
    views = [np.array(gmsh.view.getModelData(tag, 0)[2]) for tag in gmsh.view.getTags()]
    assert_allclose(views[0][:, 0], stress_xx(points))
    assert_allclose(views[1], displacement(points))
    assert np.count_nonzero(views[4]) == 16
    assert_allclose(views[5][:, 0], stress_xx(points))
    assert_allclose(views[6][:, 0], points[:, 0] / 2)
    assert [gmsh.option.getNumber(f"View[{i}].Visible") for i in range(7)] == [1] + [0] * 6
    gmsh.finalize()


check_vtu()
check_csv()
check_gmsh()
print("read")
