"""Steady heat and its stress against closed forms."""

from common import ShapeTest, plane
from numpy.testing import assert_allclose

BAR = "Box(1) = {0, 0, 0, 1, 1, 3};"
PAIR = "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0, 0, 1, 1, 1, 2};"
METAL = {"young": 1000, "poisson": 0.3, "expansion": 1e-3, "conductivity": 2}
HOT_END = {"on": plane(z=0), "temperature": 90}


class Heat(ShapeTest):
    def test_resistances_in_series_add_up(self):
        """Two conductors and a film, without elastic constants."""
        film = {"on": plane(z=3), "convection": {"coefficient": 2, "temperature": 10}}
        for operator in ("dense", "fmm"):
            summary = self.solve(
                PAIR,
                material={"conductivity": 1},
                materials=[{"in": {"point": [0.5, 0.5, 2]}, "conductivity": 4}],
                heat=[HOT_END, film],
                probes=[[0.5, 0.5, 0.5], [0.3, 0.6, 2]],
                solver={"operator": operator},
            ).summary
            for item, flow in zip(summary["heat"], (40, -40), strict=True):
                self.assert_covered(item["flow"], flow, item["error"], 0.01)
            assert_allclose([at["temperature"] for at in summary["probes"]], [70, 40], rtol=1e-3)
            assert_allclose(summary["probes"][1]["heat_flux"], [0, 0, 40], atol=0.1)

    def test_a_linear_temperature_bends_a_free_body_without_stress(self):
        heat = [{"on": "*", "temperature": "20 + 30 * x - 10 * z"}]
        summary = self.solve(BAR, material=METAL, heat=heat).summary
        self.assertLess(summary["max"]["von_mises"], 0.01)

    def test_a_bar_between_walls_carries_its_mean_expansion_in_each_case(self):
        walls = [{"on": plane(z=z), "sliding": True} for z in (0, 3)]
        cases = [
            {"name": "even", "heat": [{"on": plane(z=3), "temperature": 90}]},
            {"name": "insulated"},
        ]
        results = self.solve(
            BAR,
            material=METAL,
            reference_temperature=20,
            boundary=walls,
            heat=[HOT_END],
            cases=cases,
            probes=[[0.5, 0.5, 1]],
        )
        for case in results.summary["cases"]:
            assert_allclose(case["probes"][0]["stress"], [0, 0, -70, 0, 0, 0], atol=0.1)

    def test_a_hot_cavity_in_an_infinite_solid(self):
        """The temperature falls as 1 / r."""
        summary = self.solve(
            "Sphere(1) = {0, 0, 0, 1};",
            {},
            accuracy=0.02,
            domain="exterior",
            material=METAL,
            heat=[{"on": "*", "flux": 100}],
            probes=[[0, 2, 0]],
        ).summary
        probe = summary["probes"][0]
        self.assertLessEqual(abs(probe["temperature"] - 25), probe["temperature_error"])
        peak = summary["max"]["von_mises_regular"]
        self.assert_covered(peak, 50 / 0.7, summary["estimate"]["von_mises"], 0.02)

    def test_what_has_no_steady_state_is_refused(self):
        heater = [{"on": plane(z=0), "flux": 1}]
        self.assert_refused("no steady state", BAR, material=METAL, heat=heater)
        self.assert_refused('"conductivity" in material', BAR, heat=[HOT_END])
        self.assert_refused("heat.* is empty", BAR, material={"conductivity": 1}, heat=[])
