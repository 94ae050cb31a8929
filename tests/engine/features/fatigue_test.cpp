// Laws, rainflow and the outline of a growing crack, without a solve.

#include <random>

#include "engine/fracture/laws.hpp"
#include "engine/fracture/mixed_mode.hpp"
#include "engine/fracture/rainflow.hpp"
#include "engine/fracture/spectrum.hpp"
#include "meshing/cracks/rolled_line.hpp"
#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

using engine::growth_rate;

TEST_CASE("pure sliding turns a front by 70.5 degrees, and then counts 1.155 times") {
  CHECK(engine::kink_angle({0, -2, 0}) == doctest::Approx(std::acos(1.0 / 3)));
  CHECK(engine::kinked_intensity({0, 1, 0}) == doctest::Approx(2 / std::sqrt(3)));
  CHECK(engine::kinked_intensity({3, 0, 2}) == doctest::Approx(4));
}

TEST_CASE("each law has the rate of its formula") {
  const engine::IntensityCycle half{10, 20};
  const engine::IntensityCycle reversed{20, 10};
  CHECK(growth_rate(engine::Walker{1, 2, 0.5}, half, 1) == doctest::Approx(200));
  CHECK(growth_rate(engine::Walker{1, 2, 0.5}, reversed, 1) == doctest::Approx(100));
  // Newman's A0 is 0.325656 for these constants, and the threshold is 2 sqrt(1/4).
  const engine::Nasgro nasgro{1, 1, 1, 1, 40, 2, 2.2, 0.1, 3, 2, 0.3};
  CHECK(growth_rate(nasgro, {10, 10}, 1) == doctest::Approx(6.74344 * 0.9 / 0.75).epsilon(1e-5));
  CHECK(growth_rate(nasgro, {0.9, 0.9}, 1) == 0);
  const engine::RateTable cubes{{0, {{1, 1}, {100, 1e6}}}, {0.8, {{1, 16}, {100, 16e6}}}};
  CHECK(growth_rate(cubes, {10, 12.5}, 1) == doctest::Approx(2000));
  CHECK((is_extrapolated(cubes, reversed) && !is_extrapolated(cubes, half)));
}

TEST_CASE("the repeated history of ASTM E1049 has four whole cycles, wherever it starts") {
  std::vector<double> series{-2, 1, -3, 5, -1, 3, -4, 4, -2};
  for (std::size_t start = 0; start < series.size(); ++start) {
    std::vector<double> ranges;
    for (const auto& [bottom, top] : engine::rainflow(series)) {
      ranges.push_back(series[top] - series[bottom]);
    }
    std::ranges::sort(ranges);
    CHECK(ranges == std::vector<double>{3, 4, 7, 9});
    std::rotate(series.begin(), series.begin() + 1, series.end());
  }
}

TEST_CASE("the bins of a long history keep the sum of its cycles' rates, also over two loads") {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> factor(0, 1);
  engine::Growth growth{engine::Walker{1, 3, 0.5}};
  growth.history = {{0, {}}, {1, {}}};
  std::vector<double> intensities;
  for (int k = 0; k < 100'000; ++k) {
    for (engine::LoadHistory& load : growth.history) {
      load.factors.push_back(factor(random));
    }
    intensities.push_back(4 + 2 * growth.history[0].factors[k] - 3 * growth.history[1].factors[k]);
  }
  double rate = 0;
  for (const auto& [bottom, top] : engine::rainflow(intensities)) {
    rate += growth_rate(growth.law, {intensities[top] - intensities[bottom], intensities[top]}, 1);
  }
  engine::Results results;
  results.cracks = {{0, 0, {{}}, {true}}};
  results.cases = {results, results, results};
  for (int k = 0; const double intensity : {6.0, 1.0, 4.0}) {
    results.cases[k++].cracks[0].front[0].intensity[0] = intensity;
  }
  CHECK(relative_gap(engine::Spectrum(growth).drives_of(results, 0, 1)[0].rate, rate) < 1e-3);
}

TEST_CASE("a rolling disc joins two circles by a neck of its own radius") {
  std::vector<Vec3> points;
  for (const double centre : {-1.05, 1.05}) {
    for (int k = 0; k < 200; ++k) {
      const double angle = std::numbers::pi * k / 100;
      points.push_back({centre + std::cos(angle), std::sin(angle), 0});
    }
  }
  const std::vector<meshing::RolledPoint> line = meshing::rolled_line(points, {0, 0, 1}, 0.2);
  double neck = HUGE_VAL;
  double area = 0;
  for (std::size_t k = 0; k < line.size(); ++k) {
    neck = std::min(neck, norm(line[k].point));
    area += 0.5 * cross(line[k].point, line[(k + 1) % line.size()].point).z;
  }
  const double height = std::sqrt(1.2 * 1.2 - 1.05 * 1.05);
  const double angle = std::asin(height / 1.2);
  const double filled = 2 * (1.05 * height - angle - 0.04 * (std::numbers::pi / 2 - angle));
  CHECK(relative_gap(neck, height - 0.2) < 0.01);
  CHECK(relative_gap(area, 2 * std::numbers::pi + filled) < 1e-3);
}

}  // namespace
}  // namespace betti::support
