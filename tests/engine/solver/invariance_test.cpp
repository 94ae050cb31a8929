// What must not change an answer.

#include <doctest/doctest.h>

#include <atomic>

#include "engine/fields/stress_measures.hpp"
#include "tests/engine/solver/solve.hpp"

namespace betti::support {
namespace {

/// A block with a void, and a crack: clamped at x = 0 and pushed at x = 4.
Problem block_on(const Mesh& mesh) {
  Problem problem = problem_on(mesh);
  problem.conditions = {clamp_on(triangles_in_plane(mesh, 0, 0)),
                        force_on(triangles_in_plane(mesh, 0, 4), {3, 0.2, 0.5}),
                        crack_on(triangles_in_plane(mesh, 2, 1.4), 1)};
  problem.materials[0].density = 1;
  problem.gravity = Vec3{0, 0.02, -0.01};
  problem.probes = {{4, 3, 3}, {0.6, 0.7, 0.8}, {2.2, 1.3, 2.999}};
  problem.solver.tolerance = 1e-8;
  return problem;
}

Mesh block_mesh() {
  const Mesh block = voxels({4, 3, 3}, [](const Cell& c) { return c != Cell{1, 1, 1}; });
  return joined(block, moved(disc(0.5, 3), {3, 1.5, 1.4}));
}

/// `undo` turns a displacement of `other` into that of `plain`; its stresses are `stress` times as
/// large.
template <class Undo>
void check_same_answer(const engine::Results& other, const engine::Results& plain, double stress,
                       const Undo& undo) {
  constexpr double tolerance = 2e-4;
  for (int k = 0; k < std::ssize(plain.probes); ++k) {
    CHECK(relative_gap(undo(at_probe(other, k).displacement), at_probe(plain, k).displacement) <
          tolerance);
    CHECK(relative_gap(engine::von_mises(at_probe(other, k).stress),
                       stress * engine::von_mises(at_probe(plain, k).stress)) < 5 * tolerance);
  }
  CHECK(relative_gap(other.max_von_mises.value, stress * plain.max_von_mises.value) <
        5 * tolerance);
  CHECK(relative_gap(norm(undo({other.cracks.at(0).max_opening})), plain.cracks.at(0).max_opening) <
        tolerance);
  CHECK(other.warnings.size() == plain.warnings.size());
}

template <class Map>
void move_geometry(Problem& problem, const Map& map) {
  problem.mesh = mapped(problem.mesh, map);
  std::ranges::transform(problem.probes, problem.probes.begin(), map);
}

TEST_CASE("an answer does not depend on units, place, direction or numbering") {
  Problem problem = block_on(block_mesh());
  static const engine::Results plain = solved(problem);
  const auto unchanged = [](const Vec3& u) { return u; };
  SUBCASE("units") {
    const double length = 1e-5;
    const double stress = 2e11;
    move_geometry(problem, [&](const Vec3& p) { return length * p; });
    problem.materials[0].elastic = kernels::Material::from_young(stress, 0.3);
    problem.conditions[1].force = stress * length * length * problem.conditions[1].force.value();
    problem.conditions[2].pressure = constant(stress);
    problem.materials[0].density = stress / length;
    check_same_answer(solved(problem), plain, stress, [&](const Vec3& u) { return u / length; });
  }
  SUBCASE("far from the origin") {
    move_geometry(problem, [](const Vec3& p) { return p + Vec3{5e5, 6e6, -300}; });
    const engine::Results results = solved(problem);
    check_same_answer(results, plain, 1, unchanged);
    CHECK(relative_gap(results.strain_energy.value(), plain.strain_energy.value()) < 1e-4);
  }
  SUBCASE("rotation") {
    const Vec3 axis{0.4, -1.1, 0.7};
    move_geometry(problem, [&](const Vec3& p) { return turned(p, axis); });
    problem.conditions[1].force = turned(problem.conditions[1].force.value(), axis);
    problem.gravity = turned(problem.gravity.value(), axis);
    check_same_answer(solved(problem), plain, 1, [&](const Vec3& u) { return turned(u, -axis); });
  }
  SUBCASE("flipped, renumbered and reordered triangles, and unused nodes") {
    for (unsigned seed = 0; seed < 3; ++seed) {
      const Mesh mesh = shuffled(joined(block_mesh(), {{{1, 2, 9}, {0, 0, 0}}, {}}), seed);
      const engine::Results results = solved(block_on(mesh));
      check_same_answer(results, plain, 1, unchanged);
      const engine::FrontPoint& first = results.cracks[0].front[0];
      CHECK(first.point == plain.cracks[0].front[0].point);
      CHECK(first.intensity[1] ==
            doctest::Approx(plain.cracks[0].front[0].intensity[1]).epsilon(1e-3));
      const auto corner = std::ranges::find(mesh.nodes, Vec3{4, 3, 3}) - mesh.nodes.begin();
      CHECK(results.displacement[corner] == at_probe(results, 0).displacement);
    }
  }
}

TEST_CASE("a shift of the supports moves a part, and does nothing else") {
  Problem problem = block_on(block_mesh());
  const engine::Results plain = solved(problem);
  const Vec3 shift{1e4, -2e4, 5e3};
  problem.conditions[0] = clamp_on(problem.conditions[0].triangles, shift);
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement - shift, at_probe(plain, 0).displacement) <
        1e-6);
  CHECK(relative_gap(results.strain_energy.value(), plain.strain_energy.value()) < 1e-6);
}

void check_identical(const engine::Results& a, const engine::Results& b) {
  CHECK(a.displacement == b.displacement);
  CHECK(a.traction == b.traction);
  CHECK(a.stress == b.stress);
  CHECK(a.strain_energy == b.strain_energy);
  CHECK(at_probe(a, 1).stress == at_probe(b, 1).stress);
}

TEST_CASE("results are bit-identical on one thread and on two") {
  Problem problem =
      block_on(joined(box({4, 3, 3}, {10, 7, 7}), moved(disc(0.5, 3), {3, 1.5, 1.4})));
  problem.solver.operator_kind = engine::OperatorKind::fmm;
  problem.solver.tolerance = 1e-6;
  check_identical(solved(problem, 1), solved(problem, 2));
}

TEST_CASE("a solver that is used again gives what a fresh one gives") {
  Problem problem = block_on(block_mesh());
  engine::Solver solver(1);
  solver.solve(problem);
  SUBCASE("new loads") {
    problem.conditions[0] = clamp_on(problem.conditions[0].triangles, {0, 1, 0});
    problem.conditions[1].force = Vec3{1, 0, 0};
    problem.gravity.reset();
  }
  SUBCASE("new supports") { problem.conditions[1] = clamp_on(problem.conditions[1].triangles); }
  SUBCASE("a new material") { problem.materials[0].elastic.mu *= 2; }
  SUBCASE("a refusal between") {
    Problem faulty = problem;
    faulty.conditions.erase(faulty.conditions.begin());
    CHECK_THROWS_AS(solver.solve(faulty), geometry::InputError);
  }
  SUBCASE("cancellations between") {
    problem.materials[0].elastic.lambda *= 2;
    for (const int polls : {0, 3, 6}) {
      std::atomic<int> left = polls;
      const engine::Control control{{}, {}, [&] { return left-- <= 0; }};
      CHECK_THROWS_AS(solver.solve(problem, control), engine::Cancelled);
    }
  }
  const engine::Results again = solver.solve(problem);
  const engine::Results fresh = solved(problem);
  for (std::size_t node = 0; node < fresh.displacement.size(); ++node) {
    REQUIRE(norm(again.displacement[node] - fresh.displacement[node]) <
            1e-5 * fresh.max_displacement.value);
  }
}

TEST_CASE("a second load case gives a fresh solve's forces, also where bending magnifies errors") {
  const Mesh beam = box({16, 1, 1}, {32, 2, 2});
  Problem problem = problem_on(beam);
  problem.solver.operator_kind = engine::OperatorKind::fmm;
  problem.solver.tolerance = 1e-9;
  SUBCASE("galerkin") {}
  SUBCASE("fmm_lines") { problem.solver.operator_kind = engine::OperatorKind::fmm_lines; }
  SUBCASE("collocation") { problem.solver.method = engine::Method::collocation; }
  const std::vector<int> tip = triangles_in_plane(beam, 0, 16);
  const Condition root = clamp_on(triangles_in_plane(beam, 0, 0));
  problem.conditions = {root, clamp_on(tip, {0, 1, 0})};
  engine::Solver solver(1);
  solver.solve(problem);
  for (const double unit : {1.0, 1e-60}) {
    problem.conditions = {root, clamp_on(tip, {0, 0, unit})};
    problem.conditions.push_back(pressure_on(triangles_in_plane(beam, 1, 0), 1e-4 * unit));
    const engine::Results again = solver.solve(problem);
    const engine::Results fresh = solved(problem);
    CHECK(relative_gap(again.conditions[1].force, fresh.conditions[1].force) < 1e-4);
  }
}

TEST_CASE("a refusal for want of support names the condition that was replaced") {
  const Mesh cube = box({1, 1, 1}, {1, 1, 1});
  Problem problem = problem_on(cube);
  const std::vector<int> base = triangles_in_plane(cube, 2, 0);
  problem.conditions = {clamp_on(base), force_on(base, {0, 0, 1})};
  const std::string message = refusal_by([&] { solved(problem); }).what();
  CHECK(mentions({message}, "add a support"));
  CHECK(mentions({message}, "later conditions replace it"));
}

TEST_CASE("the operators work in the problem's numbering") {
  using engine::BoundaryOperator;
  const Problem problem = problem_on(joined({{{7, 7, 7}}, {}}, flipped(box({1, 1, 1}, {1, 1, 1}))));
  engine::Solver solver(1);
  std::vector<Vec3> shift(problem.mesh.nodes.size(), {1, 2, 3});
  CHECK_THROWS_AS(solver.apply(BoundaryOperator::mass, shift), geometry::InputError);
  solver.prepare_operators(problem);
  CHECK_THROWS_AS(solver.apply(BoundaryOperator::single_layer, shift), geometry::InputError);

  shift[0] = {NAN, 0, 0};
  const std::vector<Vec3> mass = solver.apply(BoundaryOperator::mass, shift);
  const std::vector<Vec3> layer = solver.apply(BoundaryOperator::double_layer, shift);
  CHECK(relative_gap(mass.at(11), {0.5, 1, 1.5}) < 1e-12);
  CHECK(relative_gap(layer.at(11), -0.5 * mass.at(11)) < 1e-4);
  const std::vector<Vec3> nodal = solver.apply(BoundaryOperator::mass_transposed, mass);
  REQUIRE(nodal.size() == 9);
  CHECK(nodal[0] == Vec3{});
  CHECK(nodal[8].x > 0);
}

}  // namespace
}  // namespace betti::support
