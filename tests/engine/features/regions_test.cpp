#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

int add_material(Problem& problem, double young, double poisson) {
  problem.materials.emplace_back().elastic = kernels::Material::from_young(young, poisson);
  return static_cast<int>(problem.materials.size()) - 1;
}

// Two unit cubes along x, clamped at one end and pulled at the other.
Problem two_halves(int cells, int order, double young) {
  Lattice lattice;
  for (int i = 0; i < cells * cells; ++i) {
    lattice.add_square({cells, i / cells, i % cells}, 0, true);
  }
  const Mesh mesh =
      welded(joined(box({2, 1, 1}, {2 * cells, cells, cells}),
                    mapped(lattice.mesh(), [&](const Vec3& p) { return p / cells; })));
  Problem problem = cantilever_on(order == 1 ? mesh : geometry::with_straight_middles(mesh), 0);
  problem.conditions[1].force = Vec3{1, 0, 0};
  problem.material_of_part = {0, add_material(problem, young, 0)};
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const double x = geometry::centroid(mesh.corners(t)).x;
    problem.parts_of_triangle.push_back(std::abs(x - 1) < 1e-9 ? std::array{0, 1}
                                                               : std::array{x < 1 ? 0 : 1, -1});
  }
  problem.probes = {{2, 0.5, 0.5}, {1.5, 0.4, 0.5}, {1, 0.4, 0.5}};
  return problem;
}

Problem inclusion_of(double young) {
  Problem problem = problem_on(curved_sphere(1, 3), engine::Domain::exterior);
  problem.material_of_part = {0, add_material(problem, young, 0.3)};
  problem.parts_of_triangle.assign(problem.mesh.triangles.size(), {1, 0});
  problem.probes = {{0.3, 0.2, 0.1}};
  return problem;
}

TEST_CASE("a bar of two halves stretches by the sum of both, at any contrast") {
  for (const int order : {1, 2}) {
    const int cells = order == 1 ? 7 : 1;
    const auto kind = order == 2 ? engine::OperatorKind::dense : engine::OperatorKind::fmm;
    for (const double young : {1e-4, 3.0, 1e4}) {
      CAPTURE(young);
      Problem problem = two_halves(cells, order, young);
      problem.solver.operator_kind = kind;
      const engine::Results results = solved(problem);
      CHECK(relative_gap(at_probe(results, 0).displacement.x, 1 + 1 / young) < 1e-3);
      CHECK(relative_gap(at_probe(results, 1).stress, {1, 0, 0, 0, 0, 0}) < 5e-3);
      CHECK(relative_gap(results.probes[2].stress_across.value_or(Symmetric{}),
                         {1, 0, 0, 0, 0, 0}) < 5e-3);
      REQUIRE(results.joints.size() == 1);
      CHECK(relative_gap(results.joints[0].force, {1, 0, 0}) < 1e-3);
      CHECK(results.solve.iterations <= 60);
    }
  }
}

TEST_CASE("each part has its own weight") {
  Problem problem = two_halves(1, 2, 3);
  problem.conditions.pop_back();
  problem.materials[0].density = 1;
  problem.materials[1].density = 4;
  problem.gravity = Vec3{1, 0, 0};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(results.conditions[0].force, {-5, 0, 0}) < 1e-4);
  CHECK(relative_gap(at_probe(results, 0).displacement.x, 4.5 + 2.0 / 3) < 1e-3);
  CHECK(relative_gap(results.strain_energy.value_or(0), 61.0 / 6 + 8.0 / 9) < 1e-3);
}

TEST_CASE("an inclusion has Eshelby's even stress, under pressure and under heat") {
  // With the bulk moduli k0 and k1, it takes k1 (3 k0 + 4 mu) / (k0 (3 k1 + 4 mu)) of a pressure.
  const double mu = 1 / 2.6;
  for (const double young : {1e-4, 2.0, 1e4}) {
    Problem problem = inclusion_of(young);
    problem.remote_stress = {1, 1, 1, 0, 0, 0};
    const engine::Results results = solved(problem);
    const double stress = young * (2.5 + 4 * mu) / (2.5 * young + 4 * mu);
    CHECK(relative_gap(at_probe(results, 0).stress, {stress, stress, stress, 0, 0, 0}) < 3e-3);
    CHECK(results.solve.iterations <= 60);
  }
  Problem heated = inclusion_of(1);
  heated.materials[1].expansion = 1;
  heated.temperature_change = 1;
  CHECK(relative_gap(at_probe(solved(heated), 0).stress[0], -2 / 2.1) < 3e-3);
}

TEST_CASE("a nearly rigid inclusion has the stress of a rigid one") {
  // Eshelby, for a Poisson's ratio of 0.3: 3 (1 - nu) / (1 + nu) of the mean stress, and
  // 15 (1 - nu) / (2 (4 - 5 nu)) of the deviator.
  const double mean = 2.1 / 1.3 / 3;
  const double shear = 2.1 / 3;
  Problem problem = inclusion_of(1e8);
  problem.remote_stress = {0, 0, 1, 0, 0, 0};
  CHECK(relative_gap(at_probe(solved(problem), 0).stress,
                     {mean - shear, mean - shear, mean + 2 * shear, 0, 0, 0}) < 1e-3);
}

TEST_CASE("a layer like its base changes nothing, and gravity follows the layers") {
  Problem problem = ground_with_pad(0.3);
  problem.layers = {{1.5, add_material(problem, 1, 0.3)}};
  problem.materials[0].density = 3;
  problem.materials[1].density = 1;
  problem.gravity = Vec3{0, 0, -1};
  problem.probes = {{0, 0, 0}, {0, 0, -1}, {0, 0, -3}};
  const engine::Results results = solved(problem);
  const auto under_pad = [](double depth) { return std::pow(depth / std::hypot(1, depth), 3) - 1; };
  CHECK(relative_gap(at_probe(results, 0).displacement.z, -1.82) < 5e-3);
  CHECK(relative_gap(at_probe(results, 1).stress[2] + 1, under_pad(1)) < 0.01);
  CHECK(relative_gap(at_probe(results, 2).stress[2] + 6, under_pad(3)) < 0.02);
}

TEST_CASE("what cuts or loads an interface is refused by name") {
  Problem layered = ground_with_pad(0.3);
  layered.layers = {{1.5, add_material(layered, 2, 0.3)}};
  add_piece(layered, moved(curved_sphere(0.5, 1), {0, 0, -1.6}));
  CHECK(says(refusal_of(layered), {"half_space.layers[0]", "interface"}));
  Problem bar = two_halves(1, 1, 2);
  bar.conditions.push_back(pressure_on(triangles_in_plane(bar.mesh, 0, 1), 1));
  CHECK(says(refusal_of(bar), {"boundary[2]", "interface"}));
}

}  // namespace
}  // namespace betti::support
