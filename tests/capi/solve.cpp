#include <algorithm>
#include <numeric>

#include "tests/capi/fixture.hpp"

namespace betti::testing {
namespace {

Doubles repeated(const Doubles& row, std::size_t times) {
  Doubles all;
  for (std::size_t i = 0; i < times; ++i) {
    all.insert(all.end(), row.begin(), row.end());
  }
  return all;
}

Ids counting(std::size_t count, int first) {
  Ids ids(count);
  std::iota(ids.begin(), ids.end(), first);
  return ids;
}

/// Under a unit stress along x, on the sides of the bar.
Doubles exact_traction(const Arrays& arrays) {
  Doubles t(3 * arrays.tags.size());
  for (std::size_t i = 0; i < arrays.tags.size(); ++i) {
    t[3 * i] = arrays.tags[i] == 1 ? -1 : (arrays.tags[i] == 2 ? 1 : 0);
  }
  return t;
}

TEST_CASE("fields come in the caller's numbering, whatever the orientation") {
  const PulledBar bar;
  bar.check_solves();
  const std::size_t count = bar.arrays.tags.size();
  CHECK(bar.model.get("coordinates") == bar.arrays.nodes);
  Ids triangles(3 * count);
  bar.model.ok(betti_get_connectivity(bar.model, triangles.size(), triangles.data()));
  CHECK(triangles == bar.arrays.triangles);

  CHECK(relative_distance(bar.model.get("traction"), exact_traction(bar.arrays)) < patch_tolerance);
  const Doubles tension{1, 0, 0, 0, 0, 0};
  CHECK(relative_distance(bar.model.get("stress"), repeated(tension, count)) < patch_tolerance);
  Doubles normals(3 * count);
  for (std::size_t t = 0; t < count; ++t) {
    const int side = bar.arrays.tags[t] - 1;
    normals[3 * t + side / 2] = side % 2 == 0 ? -1 : 1;
  }
  CHECK(relative_distance(bar.model.get("normal"), normals) < 1e-14);
}

TEST_CASE("corner stresses follow the caller's order of corners") {
  const auto corner_stress = [](const geometry::Mesh& mesh) {
    const Handle model;
    Arrays(mesh).give_with_material(model);
    model.add(BETTI_GROUPS, {1}, BETTI_DISPLACEMENT, {0, 0, 0});
    model.add(BETTI_GROUPS, {2}, BETTI_FORCE, {0, 0, 1});
    model.ok(betti_solve(model));
    return model.get("corner_stress");
  };
  geometry::Mesh mesh = bar_mesh(2);
  Doubles wanted = corner_stress(mesh);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    std::swap(mesh.triangles[t][0], mesh.triangles[t][2]);
    std::swap_ranges(&wanted[18 * t], &wanted[18 * t + 6], &wanted[18 * t + 12]);
  }
  CHECK(relative_distance(corner_stress(mesh), wanted) < patch_tolerance);
}

TEST_CASE("numbers of the summary are found by key") {
  const PulledBar bar;
  const Doubles probes{1, 0.5, 0.5, 7, 7, 7};
  bar.model.ok(betti_set_probes(bar.model, 2, probes.data()));
  bar.check_solves();
  CHECK(bar.model.get("volume").at(0) == doctest::Approx(2));
  CHECK(bar.model.get("converged") == Doubles{1});
  CHECK(relative_distance(bar.model.get("boundary.3.force"), {1, 0, 0}) < patch_tolerance);
  CHECK(relative_distance(bar.model.get("boundary.area"), {1, 2, 2, 1}) < 1e-14);
  CHECK(relative_distance(bar.model.get("probes.0.stress"), {1, 0, 0, 0, 0, 0}) < patch_tolerance);
  CHECK(bar.model.get("probes.point") == probes);

  const auto unknown = [&](const char* name) {
    return std::ranges::count_if(bar.model.get(name), [](double v) { return std::isnan(v); });
  };
  CHECK(unknown("probes.1.stress") == 6);
  CHECK(unknown("probes.displacement") == 3);
  CHECK(unknown("probes.von_mises") == 1);
  const char* warnings = nullptr;
  bar.model.ok(betti_get_text(bar.model, "warnings", &warnings));
  CHECK(std::string(warnings).find("outside") != std::string::npos);
}

TEST_CASE("an added condition's results are under its own position, after any of the job's") {
  const PulledBar bar;
  bar.model.ok(betti_set(bar.model, "boundary", R"([{"on": 4, "pressure": 5}, {"on": 6}])"));
  bar.model.ok(betti_set(bar.model, "boundary.0", nullptr));
  bar.check_solves();
  const Doubles force = bar.model.get(("added." + std::to_string(bar.pull) + ".force").c_str());
  CHECK(relative_distance(force, {1, 0, 0}) < 1e-12);
  CHECK(bar.model.get("boundary.area").size() == 5);
  CHECK(bar.model.get("added.area").size() == 4);
}

TEST_CASE("a line of points is found by its name") {
  const PulledBar bar;
  bar.model.ok(betti_set(bar.model, "lines",
                         R"([{"name": "axis", "from": [0.5, 0.5, 0.5], "to": [1.5, 0.5, 0.5],
                              "points": 3}])"));
  bar.check_solves();
  CHECK(relative_distance(bar.model.get("points.axis.stress"), repeated({1, 0, 0, 0, 0, 0}, 3)) <
        patch_tolerance);
}

TEST_CASE("new values replace the old ones, and no values remove them") {
  const PulledBar bar;
  bar.check_solves();
  bar.model.set(bar.pull, BETTI_TRACTION, {3, 0, 0});
  bar.check_solves(3);
  bar.model.set(bar.pull, BETTI_PRESSURE, {1});
  bar.check_solves(2);
  bar.model.set(bar.pull, BETTI_TRACTION, {});
  bar.model.set(bar.pull, BETTI_FORCE, {5, 0, 0});
  bar.check_solves(4);
}

TEST_CASE("displacements per node, counted from one, give the tractions") {
  const PulledBar bar;
  const Handle model;
  model.ok(betti_set_option(model, BETTI_INDEX_BASE, 1));
  const Arrays arrays(bar_mesh(), 1);
  arrays.give_with_material(model);
  const Doubles u = bar.exact_displacement();
  const Ids used_nodes = counting(arrays.mesh.nodes.size() - 1, 2);
  CHECK(model.add(BETTI_NODES, used_nodes, BETTI_DISPLACEMENT, {u.begin() + 3, u.end()}) == 1);
  model.ok(betti_solve(model));
  CHECK(relative_distance(model.get("traction"), exact_traction(arrays)) < patch_tolerance);
  CHECK(model.get("boundary.1.area").at(0) == doctest::Approx(10));
  CHECK(model.get("connectivity").at(0) == arrays.triangles[0]);
}

TEST_CASE("loads per group, per triangle and per node act where they are given") {
  const PulledBar bar(2);
  bar.model.ok(betti_remove_conditions(bar.model, 3));
  const geometry::Mesh& mesh = bar.arrays.mesh;
  Ids ids;
  Doubles pressures;
  betti_entity entity = BETTI_GROUPS;
  SUBCASE("groups") {
    ids = {6, 2};
    pressures = {0, 0.5};
  }
  SUBCASE("triangles") {
    entity = BETTI_TRIANGLES;
    ids = support::triangles_in_plane(mesh, 0, 2);
    std::ranges::reverse(ids);
    for (const int t : ids) {
      pressures.push_back(geometry::centroid(mesh.corners(t)).z);
    }
  }
  SUBCASE("nodes") {
    entity = BETTI_NODES;
    for (const int t : support::triangles_in_plane(mesh, 0, 2)) {
      for (const int node : mesh.triangles[t]) {
        ids.push_back(node);
        pressures.push_back(mesh.nodes[node].z);
      }
    }
  }
  bar.model.add(entity, ids, BETTI_PRESSURE, pressures);
  bar.model.ok(betti_solve(bar.model));
  const Doubles traction = bar.model.get("traction");
  for (const int t : support::triangles_in_plane(mesh, 0, 2)) {
    const double wanted = entity == BETTI_GROUPS ? 0.5 : geometry::centroid(mesh.corners(t)).z;
    CHECK(traction[3 * t] == doctest::Approx(-wanted));
  }
}

TEST_CASE("keys of the job work on a mesh from arrays") {
  const PulledBar bar;
  bar.model.ok(betti_remove_conditions(bar.model, 3));
  bar.model.ok(betti_set(bar.model, "boundary", R"([{"on": 2, "pressure": -2}])"));
  bar.check_solves(2);
  bar.model.ok(betti_set(bar.model, "boundary.0.pressure", R"("-x*3")"));
  bar.model.ok(betti_set(bar.model, "solver.method", R"("collocation")"));
  bar.check_solves(6);
}

TEST_CASE("a penny crack from arrays opens as Sneddon says") {
  const Handle model;
  const Arrays arrays(support::disc(1.0, 8));
  arrays.give_with_material(model);
  model.ok(betti_set(model, "domain", R"("exterior")"));
  const auto crack = model.add(BETTI_TRIANGLES, counting(arrays.tags.size(), 0), BETTI_CRACK, {1});
  model.set(crack, BETTI_PRESSURE, {1});
  model.ok(betti_solve(model));
  const double opening = 8 * (1 - poisson * poisson) / (std::numbers::pi * young);
  // Linear elements converge at first order here, and there are eight along a radius.
  CHECK(std::abs(model.get("cracks.0.max_opening").at(0) / opening - 1) < 0.05);
  CHECK(model.get("fronts.0.intensity").size() == model.get("fronts.0.point").size());
}

TEST_CASE("the operators meet Calderon's identities on a linear field") {
  const PulledBar bar;
  const Doubles u = bar.exact_displacement();
  const Doubles t = exact_traction(bar.arrays);
  const auto apply = [&](betti_operator which, const Doubles& input, std::size_t rows) {
    Doubles output(rows);
    bar.model.ok(betti_apply(bar.model, which, input.size(), input.data(), rows, output.data()));
    return output;
  };
  const auto half_plus = [](Doubles mass, double sign, const Doubles& layer) {
    for (std::size_t i = 0; i < mass.size(); ++i) {
      mass[i] = 0.5 * mass[i] + sign * layer[i];
    }
    return mass;
  };
  CHECK(relative_distance(apply(BETTI_SINGLE_LAYER, t, t.size()),
                          half_plus(apply(BETTI_MASS, u, t.size()), 1,
                                    apply(BETTI_DOUBLE_LAYER, u, t.size()))) < patch_tolerance);
  CHECK(relative_distance(apply(BETTI_HYPERSINGULAR, u, u.size()),
                          half_plus(apply(BETTI_MASS_TRANSPOSED, t, u.size()), -1,
                                    apply(BETTI_ADJOINT_DOUBLE_LAYER, t, u.size()))) <
        patch_tolerance);

  Doubles doubled = apply(BETTI_HYPERSINGULAR, u, u.size());
  std::ranges::for_each(doubled, [](double& value) { value *= 2; });
  bar.model.ok(betti_set_material(bar.model, 2 * young, poisson));
  CHECK(relative_distance(apply(BETTI_HYPERSINGULAR, u, u.size()), doubled) < 1e-6);
}

}  // namespace
}  // namespace betti::testing
