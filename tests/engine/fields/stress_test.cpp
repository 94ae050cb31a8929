#include <doctest/doctest.h>

#include "engine/estimate/singular_zones.hpp"
#include "engine/fields/stress_measures.hpp"
#include "engine/setup/build_model.hpp"
#include "kernels/kelvin.hpp"
#include "tests/engine/fields/injected.hpp"

namespace betti::support {
namespace {

using engine::FieldValue;

/// The greatest error of the recovered stress, over the greatest stress.
template <class Field>
double recovery_error(const Problem& problem, const Field& field) {
  const Injected injected(problem, field);
  const std::vector<Symmetric> stress =
      engine::surface_stress(injected.solution, injected.patches).stress;
  double error = 0;
  double size = 0;
  for (int point = 0; point < injected.patches.point_count(); ++point) {
    const Symmetric exact =
        field(injected.model.surface.mesh.nodes[injected.patches.node_of_point[point]]).stress;
    for (std::size_t k = 0; k < exact.size(); ++k) {
      REQUIRE(std::isfinite(stress[point][k]));
      error = std::max(error, std::abs(stress[point][k] - exact[k]));
      size = std::max(size, std::abs(exact[k]));
    }
  }
  return error / size;
}

auto linear_field(const kernels::Gradient& g) {
  return [g](const Vec3& x) {
    return FieldValue{{dot(g[0], x), dot(g[1], x), dot(g[2], x)},
                      kernels::Material::from_young(1, 0.3).stress(g)};
  };
}

FieldValue bending_field(const Vec3& p) {
  return {{p.x * p.z, -0.3 * p.y * p.z, -0.5 * p.x * p.x - 0.15 * (p.z * p.z - p.y * p.y)},
          {p.z, 0, 0, 0, 0, 0}};
}

TEST_CASE("von Mises and principal stresses are those of the turned diagonal tensor") {
  for (const Vec3& values : {Vec3{3, 1, -2}, Vec3{1, 0, 0}, Vec3{2, 2, -1}, Vec3{4, 4, 4}}) {
    Symmetric stress{};
    for (int k = 0; k < 3; ++k) {
      const Vec3 e = values[k] * turned(geometry::unit_vector(k), {0.3, -0.8, 0.5});
      const Vec3 f = turned(geometry::unit_vector(k), {0.3, -0.8, 0.5});
      for (int i = 0; i < 3; ++i) {
        for (int j = i; j < 3; ++j) {
          stress[kernels::symmetric_index(i, j)] += e[i] * f[j];
        }
      }
    }
    const auto principal = engine::principal_stresses(stress);
    CHECK(norm(Vec3{principal[0], principal[1], principal[2]} - values) < 1e-7);
    const Vec3 gaps = values - Vec3{values.y, values.z, values.x};
    CHECK(engine::von_mises(stress) == doctest::Approx(norm(gaps) / std::numbers::sqrt2));
  }
}

TEST_CASE("uniform stress is exact on flat faces, also on slivers and single triangles") {
  const auto field = linear_field({{{1, 2, 3}, {-4, 5, 6}, {7, -8, 2}}});
  CHECK(recovery_error(problem_on(tetrahedron()), field) < 1e-12);
  CHECK(recovery_error(problem_on(shuffled(box({2, 1, 1}, {3, 1, 4}), 1)), field) < 1e-12);
  CHECK(recovery_error(problem_on(box({1000, 1, 0.01}, {1, 9, 2})), field) < 1e-9);
}

TEST_CASE("pressure with a rigid turn is exact on a curved surface") {
  const auto field = linear_field({{{1, 20, 30}, {-20, 1, 60}, {-30, -60, 1}}});
  const auto squash = [](const Vec3& p) { return Vec3{p.x, 2 * p.y, 0.5 * p.z}; };
  CHECK(recovery_error(problem_on(mapped(sphere(1, 5), squash)), field) < 1e-11);
}

TEST_CASE("bending stress is right at edges and corners") {
  CHECK(recovery_error(problem_on(box({2, 1, 1}, {6, 3, 3})), bending_field) < 0.005);
}

TEST_CASE("stress round a cavity in tension converges at second order") {
  // Southwell and Gough, on the wall. It is free, and so are the facets, which lie within it.
  const auto on_wall = [](const Vec3& e) {
    const double nu = 0.3;
    const double scale = 1.5 / (7 - 5 * nu);
    const Vec3 u =
        scale * (1 - nu) * Vec3{-(1 + 5 * nu) * e.x, -(1 + 5 * nu) * e.y, (9 + 5 * nu) * e.z};
    const double hoop = scale * (5 * nu - 1 - 10 * nu * e.z * e.z);
    const double meridian = scale * (9 - 5 * nu - 10 * e.z * e.z);
    const Vec3 round = cross({0, 0, 1}, e + Vec3{1e-100, 0, 0});
    const Vec3 a = normalized(round);
    const Vec3 b = cross(a, e);
    Symmetric stress{};
    for (int i = 0; i < 3 && norm(e) > 1 - 1e-9; ++i) {
      for (int j = i; j < 3; ++j) {
        stress[kernels::symmetric_index(i, j)] = hoop * a[i] * a[j] + meridian * b[i] * b[j];
      }
    }
    return FieldValue{u, stress};
  };
  const double coarse = recovery_error(problem_on(sphere(1, 8), engine::Domain::exterior), on_wall);
  const double fine = recovery_error(problem_on(sphere(1, 16), engine::Domain::exterior), on_wall);
  CHECK(fine < 0.002);
  CHECK(fine < coarse / 3);
}

TEST_CASE("patches end at sharp edges and changes of condition, but not at facets") {
  const auto points = [](const Problem& problem) {
    engine::Model model = engine::build_model(problem);
    return engine::Patches(model, engine::loadings_of(problem, model, model.warnings))
        .point_count();
  };
  Problem cube = problem_on(box({1, 1, 1}, {2, 2, 2}));
  CHECK(points(cube) == 6 * 9);
  cube.conditions = {free_on(triangles_where(cube.mesh, [](const Vec3& p) { return p.x < 0.5; }))};
  CHECK(points(cube) == 6 * 9 + 4 * 3);
  CHECK(points(problem_on(sphere(1, 4))) == sphere(1, 4).node_count());
  const auto gable = [](const Vec3& p) {
    return Vec3{p.x, p.y, p.z * (1 - 0.2 * std::abs(p.x - 2) / 2)};
  };
  CHECK(points(problem_on(mapped(box({4, 2, 2}, {4, 2, 2}), gable))) == 4 * 15 + 2 * 9 + 3);
}

/// Why a stress with all its components is singular at `place`.
engine::Singularity cause_at(const Problem& problem, const Vec3& place) {
  const Injected injected(problem, [](const Vec3&) { return FieldValue{}; });
  const engine::MeshFacts facts(injected.model, injected.loadings);
  engine::SurfaceStress stress = engine::surface_stress(injected.solution, facts.patches);
  std::ranges::fill(stress.stress, Symmetric{1, 2, 3, 1, 1, 1});
  const auto zone = engine::SingularZones(injected.solution, facts, stress).nearest(place);
  return zone.radii < 1 ? zone.cause : engine::Singularity::none;
}

TEST_CASE("stress is singular on a re-entrant corner or a clamp's edge, and not elsewhere") {
  using enum engine::Singularity;
  Problem angle =
      problem_on(voxels({12, 12, 4}, [](const Cell& c) { return c[0] < 6 || c[1] < 6; }));
  angle.conditions = {clamp_on(triangles_in_plane(angle.mesh, 0, 12)),
                      roller_on(triangles_in_plane(angle.mesh, 1, 12), 1)};
  CHECK(cause_at(angle, {6, 6, 2}) == corner);
  CHECK(cause_at(angle, {12, 3, 4}) == support);
  CHECK(cause_at(angle, {3, 12, 4}) == none);
  CHECK(cause_at(angle, {0, 0, 0}) == none);
  CHECK(cause_at(problem_on(sphere(1, 4), engine::Domain::exterior), {1, 0, 0}) == none);
}

}  // namespace
}  // namespace betti::support
