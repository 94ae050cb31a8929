#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

// A ring of radii 1 and 2 in plane strain. The first condition has its outer wall, and the second
// its bore.
Problem pipe_problem() {
  Problem problem = problem_on(ring(1, 2, 0.5, {2, 12, 1}));
  problem.conditions = {free_on(triangles_at_radius(problem.mesh, 2)),
                        pressure_on(triangles_at_radius(problem.mesh, 1), 1),
                        roller_on(triangles_in_plane(problem.mesh, 2, 0), 2),
                        roller_on(triangles_in_plane(problem.mesh, 2, 0.5), 2)};
  problem.probes = {{1, 0, 0.25}};
  return problem;
}

// Lame's u = a r + b / r at the bore, if the outer wall is on springs of this stiffness.
double bore_displacement(const kernels::Material& m, double stiffness) {
  const double b_over_a = (2 * (m.lambda + m.mu) + 2 * stiffness) / (0.5 * m.mu - 0.5 * stiffness);
  return (1 + b_over_a) / (2 * m.mu * b_over_a - 2 * (m.lambda + m.mu));
}

TEST_CASE("a curved wall on springs, or sliding, gives Lame's solution") {
  Problem problem = pipe_problem();
  problem.conditions[0].spring = {0.5, 0};
  CHECK(relative_gap(at_probe(solved(problem), 0).displacement.x,
                     bore_displacement(problem.materials[0].elastic, 0.5)) < 3e-3);
  problem.conditions[0].spring.reset();
  problem.conditions[0].sliding = true;
  CHECK(relative_gap(at_probe(solved(problem), 0).displacement.x,
                     bore_displacement(problem.materials[0].elastic, 1e9)) < 3e-3);
}

// The same ring with triangles of uneven width. Middles stay halfway between their corners.
Problem uneven_pipe_problem() {
  Problem problem = pipe_problem();
  Mesh& mesh = problem.mesh;
  const std::vector<Vec3> even = mesh.nodes;
  const auto turn = [&](int node) {
    const Vec3& p = even[node];
    return 0.08 * std::sin(5 * std::atan2(p.y, p.x) + 9 * p.z);
  };
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int corner = mesh.triangles[t][k];
      const int middle = mesh.middles[t][k];
      const double mean = 0.5 * (turn(corner) + turn(mesh.triangles[t][(k + 1) % 3]));
      mesh.nodes[corner] = turned(even[corner], {0, 0, turn(corner) + 1e-12});
      mesh.nodes[middle] = turned(even[middle], {0, 0, mean + 1e-12});
    }
  }
  return problem;
}

TEST_CASE("an even pressure on a curved support pushes no node sideways") {
  Problem problem = uneven_pipe_problem();
  std::swap(problem.conditions[0].triangles, problem.conditions[1].triangles);
  SUBCASE("sliding") { problem.conditions[0].sliding = true; }
  SUBCASE("stiff springs") { problem.conditions[0].spring = {1e4, 0}; }
  const engine::Results results = solved(problem);
  double sideways = 0;
  for (const int t : problem.conditions[0].triangles) {
    for (const int node : problem.mesh.nodes_of(t)) {
      sideways = std::max(sideways,
                          std::abs(cross(problem.mesh.nodes[node], results.displacement[node]).z));
    }
  }
  // Lame's u = a (r - 1 / r), with the unit pressure at r = 2.
  const kernels::Material& m = problem.materials[0].elastic;
  const double greatest = 1.5 / (2 * (m.lambda + m.mu) + 0.5 * m.mu);
  CHECK(relative_gap(results.max_displacement.value, greatest) < 3e-3);
  CHECK(sideways < 1e-30 * greatest);
}

TEST_CASE("a ring turns far on its bore against weak springs, and is not strained by that") {
  Problem problem = uneven_pipe_problem();
  const double stiffness = 1e-7;
  problem.conditions[0].spring = {0, stiffness};
  problem.conditions[1].pressure = {};
  problem.conditions[1].sliding = true;
  // The springs take the load where it acts.
  problem.conditions[0].traction = components([](const Vec3& p) { return cross({0, 0, 1}, p); });
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement, {0, 1 / stiffness, 0}) < 1e-3);
  CHECK(results.max_von_mises.value < 1e-30);
}

TEST_CASE("both sides of a narrow wedge hold its edge") {
  const double slope = std::tan(std::numbers::pi / 36);
  Problem problem = problem_on(Mesh{
      {{0, 0, 0}, {1, 0, 0}, {1, slope, 0}, {0, 0, 0.3}, {1, 0, 0.3}, {1, slope, 0.3}},
      {{0, 2, 1}, {3, 4, 5}, {0, 1, 4}, {0, 4, 3}, {0, 3, 5}, {0, 5, 2}, {1, 2, 5}, {1, 5, 4}}});
  problem.mesh = geometry::with_straight_middles(problem.mesh);
  problem.conditions = {free_on({2, 3}), free_on({4, 5}), roller_on({0, 1}, 2),
                        pressure_on({6, 7}, 1)};
  problem.conditions[1].sliding = true;
  SUBCASE("two sliding faces") { problem.conditions[0].sliding = true; }
  SUBCASE("a roller and a sliding face") { problem.conditions[0] = roller_on({2, 3}, 1); }
  problem.probes = {{0, 0, 0.15}, {1, 0, 0.15}};
  const engine::Results results = solved(problem);
  // An even pressure in plane strain.
  CHECK(norm(at_probe(results, 0).displacement) < 1e-4);
  CHECK(relative_gap(at_probe(results, 1).displacement, {-1.3 * 0.4, 0, 0}) < 1e-3);
}

TEST_CASE("a rigid motion on very weak springs costs no accuracy") {
  Problem problem = cantilever_on(quadratic_box({4, 1, 1}, {4, 1, 1}));
  const double stiffness = 1e-10;
  problem.conditions[0] = free_on(problem.conditions[0].triangles);
  problem.conditions[0].spring = {stiffness, stiffness};
  problem.conditions[1].force = Vec3{1, 0, 0};
  problem.conditions[1].moment = Vec3{0, 1, 0};
  SUBCASE("a loaded end") {}
  SUBCASE("a rigid end") { problem.conditions[1].rigid = true; }
  problem.probes = {{2, 0.5, 1}, {2, 0.5, 0.75}};
  const engine::Results results = solved(problem);
  // Tension and pure bending. The springs turn by the moment over k I.
  CHECK(relative_gap(at_probe(results, 0).stress[0], 1 + 6) < 5e-3);
  CHECK(relative_gap(at_probe(results, 1).stress[0], 1 + 3) < 5e-3);
  CHECK(relative_gap(stiffness * at_probe(results, 0).displacement, {1 + 6, 0, -24}) < 1e-8);
  CHECK(relative_gap(results.strain_energy.value_or(0), 0.5 * 4 * (1 + 12)) < 0.02);
  CHECK(relative_gap(results.conditions[0].moment, -results.conditions[1].moment) < 1e-5);
}

TEST_CASE("a face that slides leaves its own motions free, and a load that drives one is refused") {
  Problem problem = pipe_problem();
  SUBCASE("a cylinder") {}
  SUBCASE("a cone") {
    problem.mesh = mapped(problem.mesh, [](const Vec3& p) {
      return Vec3{(1 + p.z) * p.x, (1 + p.z) * p.y, p.z};
    });
  }
  problem.conditions[0].sliding = true;
  problem.conditions[1].moment = Vec3{0, 0, 5};
  const std::string message = refusal_of(problem);
  CAPTURE(message);
  CHECK(says(message, {"turn about the axis (0, 0, 1)"}));
}

TEST_CASE("slanted sliding planes act as planes of symmetry, at both orders") {
  const Vec3 axis{0.4, -0.7, 0.5};
  for (const Mesh& mesh : {box({2, 1, 1}, {2, 2, 2}), quadratic_box({2, 1, 1}, {2, 1, 1})}) {
    Problem problem = problem_on(mapped(mesh, [&](const Vec3& p) { return turned(p, axis); }));
    for (int c = 0; c < 3; ++c) {
      problem.conditions.emplace_back(free_on(triangles_in_plane(mesh, c, 0))).sliding = true;
    }
    problem.conditions.push_back(pressure_on(triangles_in_plane(mesh, 0, 2), -1));
    problem.probes = {turned({2, 1, 1}, axis)};
    const engine::Results results = solved(problem);
    CHECK(relative_gap(at_probe(results, 0).displacement, turned({2, -0.3, -0.3}, axis)) < 1e-4);
    CHECK(relative_gap(results.conditions[0].force, turned({-1, 0, 0}, axis)) < 1e-4);
    CHECK(norm(results.conditions[1].force) < 1e-4);
  }
}

TEST_CASE("a rigid end moves and turns as beam theory says, and springs carry the load") {
  Problem problem = cantilever_on(quadratic_box({4, 1, 1}, {4, 1, 1}), 0);
  problem.conditions[1].rigid = true;
  problem.conditions[1].force = Vec3{1, 0, 0};
  problem.conditions[1].moment = Vec3{0, 1, 0};
  const engine::Results clamped = solved(problem);
  CHECK(relative_gap(clamped.conditions[1].translation.value_or(Vec3{}), {4, 0, -96}) < 3e-4);
  CHECK(relative_gap(clamped.conditions[1].rotation.value_or(Vec3{}), {0, 48, 0}) < 3e-4);
  problem.conditions[0] = free_on(problem.conditions[0].triangles);
  problem.conditions[0].spring = {2, 1};
  const engine::Results sprung = solved(problem);
  CHECK(relative_gap(sprung.conditions[1].rotation.value_or(Vec3{}), {0, 48 + 6, 0}) < 3e-4);
  CHECK(relative_gap(sprung.conditions[0].force, -sprung.conditions[1].force) < 1e-4);
  CHECK(relative_gap(sprung.conditions[0].moment, -sprung.conditions[1].moment) < 1e-4);
}

TEST_CASE("supports that contradict each other are refused with both indices") {
  Problem problem = cantilever_on(box({2, 1, 1}, {2, 2, 2}));
  engine::Condition& top =
      problem.conditions.emplace_back(free_on(triangles_in_plane(problem.mesh, 2, 1)));
  SUBCASE("a rigid face at a clamp") { top.rigid = true; }
  SUBCASE("a clamp that lifts a sliding face") {
    top.sliding = true;
    problem.conditions[0].displacement[2] = constant(1);
  }
  CHECK(says(refusal_of(problem), {"boundary[0]", "boundary[2]", "contradict"}));
}

TEST_CASE("remote forces and bearings have exact resultants on any mesh") {
  Problem problem = pipe_problem();
  problem.conditions = {clamp_on(problem.conditions[0].triangles),
                        free_on(problem.conditions[1].triangles)};
  const Vec3 force{3, -1, 0};
  Vec3 moment = cross({0, 0, 0.25}, force);
  SUBCASE("a bearing") { problem.conditions[1].bearing = force; }
  SUBCASE("a force and a moment") {
    problem.conditions[1].force = force;
    problem.conditions[1].moment = Vec3{1, 2, 3};
    problem.conditions[1].at = Vec3{0, 5, 0};
    moment = Vec3{1, 2, 3} + cross({0, 5, 0}, force);
  }
  const engine::Results results = solved(problem);
  CHECK(relative_gap(results.conditions[1].force, force) < 1e-12);
  CHECK(relative_gap(results.conditions[1].moment, moment) < 1e-3);
  CHECK(relative_gap(results.conditions[0].moment, -results.conditions[1].moment) < 1e-3);
  problem.conditions[0].bearing = force;
  problem.conditions[0].triangles = triangles_in_plane(problem.mesh, 2, 0);
  CHECK(says(refusal_of(problem), {"boundary[0]", "bearing", "cylinder"}));
}

TEST_CASE("a spinning ring has the hoop stress of the closed form") {
  Problem problem = pipe_problem();
  problem.conditions.erase(problem.conditions.begin(), problem.conditions.begin() + 2);
  problem.materials[0].density = 2;
  problem.spin = {{0, 0, 3}, {0, 0, 7}, 0.5};
  const double nu = 0.3 / 0.7;
  CHECK(relative_gap(at_probe(solved(problem), 0).stress[1], 0.5 * ((3 + nu) * 4 + (1 - nu)) / 4) <
        0.02);
}

TEST_CASE("heat stresses a bar between walls, and not a free one") {
  Problem problem = problem_on(quadratic_box({4, 1, 1}, {2, 1, 1}));
  problem.materials[0].expansion = 1e-3;
  problem.temperature_change = 20;
  problem.probes = {{1, 0.5, 0.5}};
  CHECK(solved(problem).max_von_mises.value < 1e-9);
  problem.conditions = {roller_on(triangles_in_plane(problem.mesh, 0, 0), 0),
                        roller_on(triangles_in_plane(problem.mesh, 0, 4), 0)};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress, {-0.02, 0, 0, 0, 0, 0}) < 1e-4);
  CHECK(relative_gap(results.strain_energy.value_or(0), 0.5 * 0.02 * 0.02 * 4) < 1e-4);
}

TEST_CASE("each load case gives what a job of its own gives") {
  Problem together = cantilever_on(quadratic_box({3, 1, 1}, {3, 1, 1}));
  together.materials[0].density = 1;
  together.cases.resize(2);
  together.cases[0].name = "pressed";
  together.cases[0].conditions = {pressure_on(triangles_in_plane(together.mesh, 2, 1), 2)};
  together.cases[1].name = "heavy";
  together.cases[1].gravity = Vec3{0, 1, 0};
  const engine::Results results = solved(together, 2);
  REQUIRE(results.cases.size() == 2);
  CHECK(results.displacement == results.cases[0].displacement);
  for (std::size_t k = 0; k < 2; ++k) {
    Problem alone = together;
    alone.cases.clear();
    alone.gravity = together.cases[k].gravity;
    std::ranges::copy(together.cases[k].conditions, std::back_inserter(alone.conditions));
    const engine::Results own = solved(alone);
    CHECK(relative_gap(results.cases[k].max_displacement.value, own.max_displacement.value) < 1e-5);
    CHECK(relative_gap(results.cases[k].conditions[0].force, own.conditions[0].force) < 1e-5);
  }
  together.cases[1].conditions = {clamp_on({0})};
  CHECK(says(refusal_of(together), {"load cases share"}));
}

}  // namespace
}  // namespace betti::support
