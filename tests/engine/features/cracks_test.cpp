#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

constexpr double pi = std::numbers::pi;

Problem penny_of(double radius) {
  const Mesh unit = curved_disc({{0.3, 7}, {0.56, 14}, {0.79, 22}, {1, 24}});
  Problem problem =
      problem_on(mapped(unit, [&](const Vec3& p) { return radius * p; }), engine::Domain::exterior);
  problem.conditions = {crack_on(all_triangles(problem.mesh))};
  problem.remote_stress = {0, 0, 1, 0, 0, 0};
  return problem;
}

TEST_CASE("a penny crack of a hundred elements has all three K, and J") {
  Problem problem = penny_of(1);
  problem.remote_stress = {0, 0, 1, 0, 0, 1};
  problem.probes = {{1, 0, 0}};
  const engine::Results results = solved(problem);
  const double opening = 2 / std::sqrt(pi);
  for (const engine::FrontPoint& point : results.cracks.at(0).front) {
    const Vec3 exact = opening * Vec3{1, 2 / 1.7 * point.point.x, -2 * 0.7 / 1.7 * point.point.y};
    CHECK(relative_gap(point.intensity[0], exact.x) < 5e-3);
    CHECK(std::hypot(point.intensity[1] - exact.y, point.intensity[2] - exact.z) < 0.015 * opening);
    CHECK(relative_gap(point.release_rate, 0.91 * (exact.x * exact.x + exact.y * exact.y) +
                                               1.3 * exact.z * exact.z) < 0.025);
  }
  CHECK(relative_gap(results.probes[0].intensity.value_or(std::array{0.0, 0.0, 0.0})[0], opening) <
        5e-3);
}

TEST_CASE("an edge crack between rollers has Tada's K") {
  // The lattice is graded towards the front at x = 0.5, z = 0.
  const auto graded = [](const Vec3& p) {
    const double z = p.z - 6;
    return Vec3{p.x / 10, p.y / 10, 0.1 * z + 0.0011 * z * z * z * std::abs(z)};
  };
  Lattice sheet;
  for (int i = 0; i < 5; ++i) {
    sheet.add_square({i, 0, 6}, 2, true);
  }
  Problem problem = problem_on(voxels({10, 1, 12}, [](const Cell&) { return true; }));
  const std::vector<int> crack = add_piece(problem, sheet.mesh());
  problem.mesh = geometry::with_straight_middles(mapped(welded(problem.mesh), graded));
  const double end = problem.mesh.bounds().high.z;
  problem.conditions = {pressure_on(triangles_in_plane(problem.mesh, 2, end), -1),
                        pressure_on(triangles_in_plane(problem.mesh, 2, -end), -1),
                        roller_on(triangles_in_plane(problem.mesh, 1, 0), 1),
                        roller_on(triangles_in_plane(problem.mesh, 1, 0.1), 1), crack_on(crack)};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(results.cracks.at(0).front.at(0).intensity[0], 2.8266 * std::sqrt(pi / 2)) <
        0.02);
  CHECK(!results.cracks[0].closed[0]);
  CHECK(relative_gap(results.conditions[2].force.y, -results.conditions[3].force.y) < 1e-3);
}

engine::CrackOutline circle_of(double radius) {
  engine::CrackOutline outline{{0, 0, 1}, {}};
  for (int k = 0; k < 48; ++k) {
    outline.loop.points.push_back(radius * Vec3{std::cos(pi * k / 24), std::sin(pi * k / 24), 0});
  }
  return outline;
}

// `penny(radius)` gives the problem at each size.
template <class Penny>
Problem growing(const Penny& penny) {
  Problem problem = penny(1.0);
  problem.cracks = {circle_of(1)};
  problem.remesh = [penny](const engine::MeshRequest& request, const engine::Control&) {
    double radius = 0;
    for (const Vec3& point : request.cracks.at(0).loop.points) {
      radius += norm(point) / static_cast<double>(request.cracks[0].loop.points.size());
    }
    return penny(radius);
  };
  return problem;
}

engine::GrowthResult growth_of(const Problem& problem) {
  return solved(problem, 2).growth.value_or(engine::GrowthResult());
}

// The stated error must cover the true one, and be small.
void check_life(const engine::GrowthResult& history, double cycles, double most_error) {
  CHECK(relative_gap(history.life(), cycles) <= history.error);
  CHECK(history.error < most_error);
}

TEST_CASE("a penny crack grows for the cycles of the closed form, up to each limit") {
  Problem problem = growing(penny_of);
  engine::Growth& growth =
      problem.growth.emplace(engine::Growth{engine::Paris{1e-3, 3}, 0.5, {}, {}, {}, {}});
  // With the range sqrt(a / pi), the radius 2 is reached after these cycles.
  const double cycles = 2e3 * std::pow(pi, 1.5) * (1 - std::sqrt(0.5));
  std::string limit = "extension";
  growth.extension = 5;
  SUBCASE("extension") { growth.extension = 1; }
  SUBCASE("cycles") {
    growth.cycles = cycles;
    limit = "cycles";
  }
  SUBCASE("toughness") {
    growth.toughness = 2 * std::sqrt(2 / pi);
    limit = "toughness";
  }
  const engine::GrowthResult history = growth_of(problem);
  REQUIRE(history.stopped_by == limit);
  CHECK(relative_gap(history.steps.back().cycles, cycles) < 0.02);
  check_life(history, cycles, 0.04);
  CHECK(relative_gap(history.steps.back().extension, 1) < 0.03);
  growth.threshold = 0.6;
  CHECK(growth_of(problem).stopped_by == "threshold");
}

TEST_CASE("a crack grows if the bottom of the cycle opens it, and not if nothing does") {
  Problem problem = growing([](double radius) {
    Problem pressed = penny_of(radius);
    pressed.remote_stress = {0, 0, -0.25, 0, 0, 0};
    return pressed;
  });
  engine::Growth& growth =
      problem.growth.emplace(engine::Growth{engine::Paris{1e-3, 3}, -1, {}, {}, {}, {}});
  // The range is sqrt(a / pi) again, and K is half of that at the bottom.
  growth.toughness = 0.5 * std::sqrt(2 / pi);
  check_life(growth_of(problem), 2e3 * std::pow(pi, 1.5) * (1 - std::sqrt(0.5)), 0.04);
  growth.ratio = 0.5;
  const engine::GrowthResult closed = growth_of(problem);
  CHECK((closed.stopped_by == "threshold" && closed.life() == 0));
}

TEST_CASE("a range within its error of the threshold gets a warning") {
  Problem problem = growing(penny_of);
  engine::Growth& growth =
      problem.growth.emplace(engine::Growth{engine::Paris{1e-3, 3}, 0.5, 1, {}, 1, {}});
  const engine::Results far_below = solved(problem);
  CHECK(!mentions(far_below.warnings, "threshold"));
  growth.threshold =
      1.00001 * far_below.growth.value_or(engine::GrowthResult()).steps.at(0).max_range;
  CHECK(mentions(solved(problem).warnings, "within its error of the threshold"));
}

TEST_CASE("a crack that nothing stops runs away, after the cycles of the closed form") {
  Problem problem = growing(penny_of);
  problem.growth = {engine::Paris{1e-3, 3}, 0.5, {}, {}, {}, 1e9};
  const engine::GrowthResult history = growth_of(problem);
  CHECK(history.stopped_by == "runaway");
  check_life(history, 2e3 * std::pow(pi, 1.5), 0.02);
}

TEST_CASE("a crack under a fading load stops where K meets the threshold") {
  // K = exp(1 - a), which is no power of the size.
  Problem problem = growing([](double radius) {
    Problem fading = penny_of(radius);
    fading.remote_stress = {0, 0, 0.5 * std::sqrt(pi / radius) * std::exp(1 - radius), 0, 0, 0};
    return fading;
  });
  problem.growth = {engine::Paris{1, 3}, 0, std::exp(-1.0), {}, 5, {}};
  const engine::GrowthResult history = growth_of(problem);
  CHECK(history.stopped_by == "threshold");
  CHECK(relative_gap(history.steps.back().extension, 1) < 0.01);
  check_life(history, std::expm1(3.0) / 3, 0.06);
}

}  // namespace
}  // namespace betti::support
