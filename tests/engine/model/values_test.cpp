#include <doctest/doctest.h>

#include "engine/loads/background.hpp"
#include "engine/loads/exact_field.hpp"
#include "engine/loads/given_values.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

struct Given {
  explicit Given(const Problem& problem)
      : model(engine::build_model(problem)),
        warnings(model.warnings),
        values(engine::given_values(problem, model,
                                    engine::loadings_of(problem, model, warnings)[0], warnings)
                   .values) {}

  [[nodiscard]] Vec3 net_force() const {
    Vec3 force;
    for (int t = 0; t < model.given_triangles; ++t) {
      force += geometry::area(model.surface.mesh.corners(t)) * values.traction[t];
    }
    return force;
  }

  engine::Model model;
  std::vector<std::string> warnings;
  engine::BoundaryValues values;
};

TEST_CASE("a total force is spread over the triangles that keep its condition") {
  Problem problem = problem_on(box({2, 1, 1}, {2, 2, 2}));
  const std::vector<int> end = triangles_in_plane(problem.mesh, 0, 2);
  problem.conditions = {force_on(end, {1, 2, 3}), free_on({end[0], end[1]})};
  problem.conditions[0].triangles.push_back(end.back());
  const Given given(problem);
  CHECK(relative_gap(given.net_force(), {1, 2, 3}) < 1e-14);
  CHECK(given.values.traction[end[0]] == Vec3{});
  CHECK(given.warnings.empty());
}

TEST_CASE("pressure pushes on the solid, and adds to the other loads") {
  Problem problem = problem_on(flipped(box({1, 1, 1}, {1, 1, 1})));
  problem.conditions = {traction_on(triangles_in_plane(problem.mesh, 2, 1), {1, 0, 0})};
  problem.conditions[0].pressure = constant(5);
  CHECK(relative_gap(Given(problem).net_force(), {1, 0, -5}) < 1e-14);
  problem.domain = engine::Domain::exterior;
  CHECK(relative_gap(Given(problem).net_force(), {1, 0, 5}) < 1e-14);
}

TEST_CASE("a formula gives a triangle its mean, or its value at the centroid") {
  Problem problem = problem_on(tetrahedron());
  problem.conditions = {free_on({0})};
  problem.conditions[0].traction[1] = [](const engine::Site& s) { return std::pow(s.point.x, 4); };
  CHECK(Given(problem).values.traction[0].y == doctest::Approx(1.0 / 15).epsilon(1e-12));
  problem.solver.traction_sampling = engine::TractionSampling::centroid;
  CHECK(Given(problem).values.traction[0].y == doctest::Approx(1.0 / 81).epsilon(1e-12));
}

TEST_CASE("the exact traction is that of Kelvin's stress") {
  const kernels::Material material{1.3, 0.7};
  const engine::KelvinField field{{1, 2, 3}, {2, -1, 0.5}};
  const Vec3 point{0.3, 0.1, -0.2};
  const Vec3 normal = normalized(Vec3{1, -2, 4});
  const Symmetric stress = kernels::kelvin_stress(material, point - field.source, field.force);
  CHECK(relative_gap(engine::ExactField(material, field).traction(point, normal),
                     kernels::times(stress, normal)) < 1e-14);
}

TEST_CASE("the exact tractions on a cavity add up to the force inside it") {
  Problem problem = problem_on(sphere(1, 2), engine::Domain::exterior);
  problem.exact = {{0.2, 0.1, 0}, {1, 2, 3}};
  problem.conditions = {free_on(all_triangles(problem.mesh))};
  problem.conditions[0].exact_traction = true;
  CHECK(relative_gap(Given(problem).net_force(), {1, 2, 3}) < 1e-6);
}

TEST_CASE("the later of two displacements holds at a shared node, with a warning") {
  Problem problem = problem_on({{{9, 9, 9}}, {}});
  add_piece(problem, tetrahedron());
  problem.conditions = {clamp_on({1}, {1, 1, 1}), roller_on({0}, 2)};
  problem.conditions[1].displacement[2] = [](const engine::Site& site) { return 10.0 * site.node; };
  const Given given(problem);
  CHECK(given.values.displacement ==
        std::vector<Vec3>{{1, 1, 10}, {1, 1, 20}, {0, 0, 30}, {1, 1, 1}});
  CHECK(given.model.surface.held == std::vector<std::uint8_t>{4, 7, 0, 0});
  CHECK(mentions(given.warnings, "boundary[0] and boundary[1] give different displacements"));
}

TEST_CASE("conditions and loads without effect are warned of") {
  Problem problem = problem_on(tetrahedron());
  problem.conditions = {pressure_on({0}, 1), traction_on({0}, {1, 0, 1})};
  problem.conditions[1].displacement[2] = constant(0);
  const Given given(problem);
  CHECK(mentions(given.warnings, "boundary[0] has no effect"));
  CHECK(mentions(given.warnings, "boundary[1] gives a load in a direction"));
  CHECK(given.values.traction[0] == Vec3{1, 0, 0});
}

TEST_CASE("a value that is not finite is refused with its place") {
  Problem problem = problem_on(tetrahedron());
  problem.conditions = {free_on({0})};
  problem.conditions[0].displacement[0] = [](const engine::Site& s) { return 1 / (1 - s.point.y); };
  CHECK(std::string(refusal_by([&] { return Given(problem); }).what()) ==
        "boundary[0]: the displacement is not finite at (0, 1, 0).");
}

TEST_CASE("a background field obeys Hooke's law and equilibrium") {
  Problem problem = problem_on(sphere(1, 2));
  SUBCASE("gravity") {
    problem.materials[0].density = 2;
    problem.gravity = Vec3{1, -2, 3};
  }
  SUBCASE("remote stress") {
    problem.domain = engine::Domain::exterior;
    problem.remote_stress = Symmetric{1, 2, 3, 4, 5, 6};
  }
  const Vec3 x{0.3, 0.7, -0.4};
  Vec3 force = 2 * problem.gravity.value_or(Vec3{});
  SUBCASE("spin") {
    problem.materials[0].density = 2;
    problem.spin = {{0, 0, 5}, {1, 0, 9}, 3};
    force = 2 * 9 * Vec3{x.x - 1, x.y, 0};
  }
  engine::Model model = engine::build_model(problem);
  const engine::Loading loading = engine::loadings_of(problem, model, model.warnings)[0];
  const engine::Background background(problem, model, loading);
  kernels::Gradient gradient;
  Vec3 divergence;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 e = geometry::unit_vector(axis);
    // These differences are exact for a cubic.
    engine::FieldValue change;
    for (const auto& [step, weight] :
         {std::pair{1, 2.0 / 3}, {-1, -2.0 / 3}, {2, -1.0 / 12}, {-2, 1.0 / 12}}) {
      accumulate(change, weight, background.at(0, x + step * e));
    }
    divergence += kernels::times(change.stress, e);
    for (int i = 0; i < 3; ++i) {
      gradient[i][axis] = change.displacement[i];
    }
  }
  CHECK(relative_gap(problem.materials[0].elastic.stress(gradient), background.at(0, x).stress) <
        1e-13);
  CHECK(norm(divergence + force) < 1e-13);
}

}  // namespace
}  // namespace betti::support
