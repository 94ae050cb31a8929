#pragma once

#include <betti.h>
#include <doctest/doctest.h>

#include <cmath>
#include <string>
#include <vector>

#include "tests/support/meshes.hpp"

namespace betti::testing {

using Doubles = std::vector<double>;
using Ids = std::vector<std::int32_t>;
using geometry::Vec3;

inline constexpr double young = 200;
inline constexpr double poisson = 0.25;

/// Owns a model, and passes for its pointer.
class Handle {
 public:
  Handle() { REQUIRE(betti_create(&model_) == BETTI_OK); }
  ~Handle() { betti_destroy(&model_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator betti_model*() const { return model_; }

  void ok(betti_status status) const { REQUIRE_MESSAGE(status == BETTI_OK, error()); }
  void fails(betti_status status, betti_status wanted, const std::string& words) const {
    INFO("wanted \"", words, "\" in \"", error(), "\"");
    CHECK(status == wanted);
    CHECK(error().find(words) != std::string::npos);
  }
  [[nodiscard]] std::string error() const { return betti_last_error(model_); }

  [[nodiscard]] Doubles get(const char* name) const {
    std::size_t count = 0;
    ok(betti_get_count(model_, name, &count));
    Doubles values(count);
    ok(betti_get(model_, name, count, values.data()));
    return values;
  }
  void set(std::int32_t condition, betti_quantity quantity, const Doubles& values) const {
    ok(betti_set_values(model_, condition, quantity, values.size(), values.data()));
  }
  std::int32_t add(betti_entity entity, const Ids& ids, betti_quantity quantity,
                   const Doubles& values) const {
    std::int32_t condition = -1;
    ok(betti_add_condition(model_, entity, ids.size(), ids.data(), &condition));
    set(condition, quantity, values);
    return condition;
  }

 private:
  betti_model* model_ = nullptr;
};

/// A mesh as a host holds it. Triangles on the sides of the box 2 x 1 x 1 have the tags 1 to 6, for
/// low x, high x, low y and so on.
struct Arrays {
  geometry::Mesh mesh;
  Doubles nodes;
  Ids triangles;
  Ids tags;

  explicit Arrays(geometry::Mesh source, int base = 0)
      : mesh(std::move(source)), tags(mesh.triangles.size()) {
    for (const Vec3& p : mesh.nodes) {
      nodes.insert(nodes.end(), {p.x, p.y, p.z});
    }
    for (const geometry::Triangle& t : mesh.triangles) {
      triangles.insert(triangles.end(), {t[0] + base, t[1] + base, t[2] + base});
    }
    for (int side = 0; side < 6; ++side) {
      const double position = side % 2 == 0 ? 0 : (side == 1 ? 2 : 1);
      for (const int t : support::triangles_in_plane(mesh, side / 2, position)) {
        tags[t] = side + 1;
      }
    }
  }

  betti_status give(betti_model* model) const {
    return betti_set_mesh(model, mesh.nodes.size(), nodes.data(), tags.size(), triangles.data(),
                          tags.data());
  }
  void give_with_material(const Handle& model) const {
    model.ok(give(model));
    model.ok(betti_set_material(model, young, poisson));
    model.ok(betti_set(model, "solver.tolerance", "1e-9"));
  }
};

/// Shuffled and flipped at random, with a first node that no triangle uses.
inline geometry::Mesh bar_mesh(int cells = 1) {
  const geometry::Mesh unused{{{9, 9, 9}}, {}};
  return support::joined(unused,
                         support::shuffled(support::box({2, 1, 1}, {2 * cells, cells, cells}), 7));
}

inline double relative_distance(const Doubles& got, const Doubles& wanted) {
  REQUIRE(got.size() == wanted.size());
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < got.size(); ++i) {
    error += (got[i] - wanted[i]) * (got[i] - wanted[i]);
    size += wanted[i] * wanted[i];
  }
  return std::sqrt(error / size);
}

/// The discretisation holds linear fields exactly, so only quadrature errs.
inline constexpr double patch_tolerance = 1e-3;

/// A bar on three rollers, pulled along x by a unit stress.
struct PulledBar {
  Arrays arrays;
  Handle model;
  std::int32_t pull = 0;

  explicit PulledBar(int cells = 1) : arrays(bar_mesh(cells)) {
    arrays.give_with_material(model);
    model.add(BETTI_GROUPS, {1}, BETTI_DISPLACEMENT_X, {0});
    model.add(BETTI_GROUPS, {3}, BETTI_DISPLACEMENT_Y, {0});
    model.add(BETTI_GROUPS, {5}, BETTI_DISPLACEMENT_Z, {0});
    pull = model.add(BETTI_GROUPS, {2}, BETTI_TRACTION, {1, 0, 0});
  }

  [[nodiscard]] Doubles exact_displacement(double stress = 1) const {
    Doubles u(arrays.nodes.size());
    for (std::size_t i = 3; i < u.size(); ++i) {
      u[i] = (i % 3 == 0 ? 1 : -poisson) * stress / young * arrays.nodes[i];
    }
    return u;
  }

  void check_solves(double stress = 1) const {
    model.ok(betti_solve(model));
    CHECK(model.error().empty());
    CHECK(relative_distance(model.get("displacement"), exact_displacement(stress)) <
          patch_tolerance);
  }
};

}  // namespace betti::testing
