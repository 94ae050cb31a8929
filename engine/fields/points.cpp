#include "engine/fields/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/fields/interior_field.hpp"
#include "engine/fields/placement.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

std::vector<Vec3> points_of_grids(const Problem& problem) {
  std::vector<Vec3> points;
  for (const PointGrid& grid : problem.grids) {
    const auto step = [&](int way, int k) {
      return k == 0 ? Vec3{} : (1.0 * k / (grid.counts[way] - 1)) * grid.spans[way];
    };
    for (int j = 0; j < grid.counts[1]; ++j) {
      for (int i = 0; i < grid.counts[0]; ++i) {
        points.push_back(grid.origin + step(0, i) + step(1, j));
      }
    }
  }
  return points;
}

// In an exterior domain the remote stress strains the solid, but was there before all the same.
Symmetric undisturbed_stress(const Solution& solution, int body, const Vec3& point) {
  FieldValue sum{{}, solution.background.undisturbed(body, point)};
  accumulate(sum, solution.problem.domain == Domain::exterior ? 1 : 0,
             {{}, solution.problem.remote_stress.value_or(Symmetric{})});
  return sum.stress;
}

std::vector<PointResult> follow(const Solution& solution, const std::vector<Vec3>& points,
                                const std::vector<Placement>& placements, const Control& control) {
  const Surface& surface = solution.model.surface;
  std::vector<int> region_of_body(solution.model.bodies.size());
  for (const Shell& shell : surface.shells) {
    region_of_body[shell.body] = shell.region;
  }
  std::vector<std::vector<Vec3>> inner(surface.materials.size());
  std::vector<std::vector<int>> bodies(inner.size());
  for (const Placement& placement : placements) {
    if (placement.weight > 0) {
      inner[region_of_body[placement.body]].push_back(placement.inner);
      bodies[region_of_body[placement.body]].push_back(placement.body);
    }
  }
  std::vector<std::vector<FieldValue>> remainders;
  for (int region = 0; region < std::ssize(inner); ++region) {
    remainders.push_back(interior_field(solution, region, inner[region], control));
    for (std::size_t k = 0;
         const FieldValue& heat :
         solution.temperatures != nullptr
             ? thermal_field(solution, region, inner[region], bodies[region], control)
             : std::vector<FieldValue>()) {
      accumulate(remainders.back()[k++], 1, heat);
    }
  }
  std::vector<PointResult> values(points.size());
  std::vector<std::size_t> next(inner.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Placement& placement = placements[k];
    FieldValue field = placement.from_surface;
    if (placement.weight > 0) {
      const int region = region_of_body[placement.body];
      accumulate(field, placement.weight, remainders[region][next[region]++]);
      accumulate(field, placement.weight, solution.background.at(placement.body, placement.inner));
      field.displacement += placement.weight * solution.shift_at(placement.body, placement.inner);
    }
    if (const std::optional<Receiver>& receiver = solution.problem.receiver) {
      const Vec3 change =
          kernels::times(field.stress, receiver->normal) -
          kernels::times(undisturbed_stress(solution, placement.body, points[k]), receiver->normal);
      values[k].coulomb =
          placement.place == Place::outside
              ? NAN
              : dot(change, receiver->direction + receiver->friction * receiver->normal);
    }
    values[k].point = points[k];
    values[k].field = placement.place == Place::outside ? std::nullopt : std::optional(field);
    values[k].stress_across = placement.stress_across;
    values[k].material = solution.model.bodies[placement.body].material;
  }
  return values;
}

void warn_of_probes(std::span<const Placement> placements, Place place, const char* remark,
                    Results& results) {
  const auto count = std::ranges::count(placements, place, &Placement::place);
  if (count > 0) {
    const auto first = std::ranges::find(placements, place, &Placement::place) - placements.begin();
    results.warnings.push_back(
        fmt::format("probes[{}] at {} {}{}", first, geometry::describe(results.probes[first].point),
                    remark, count > 1 ? fmt::format(" This affects {} probes.", count) : ""));
  }
}

}  // namespace

std::vector<PointResult> fields_at(const Solution& solution, const Patches& patches,
                                   const SurfaceStress& stress, const geometry::Locator& locator,
                                   const std::vector<Vec3>& points, const Control& control) {
  return follow(solution, points, place_points(solution, patches, stress, locator, points, control),
                control);
}

void evaluate_grids(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                    const geometry::Locator& locator, const Control& control, Results& results) {
  const std::vector<PointResult> values =
      fields_at(solution, patches, stress, locator, points_of_grids(solution.problem), control);
  for (auto next = values.begin(); const PointGrid& grid : solution.problem.grids) {
    const auto first = std::exchange(next, next + std::ptrdiff_t{grid.counts[0]} * grid.counts[1]);
    results.grids.push_back({grid, {first, next}});
    if (std::none_of(first, next, [](const PointResult& p) { return p.field.has_value(); })) {
      results.warnings.push_back(
          fmt::format("The line or plane \"{}\" lies wholly outside the solid.", grid.name));
    }
  }
}

void evaluate_probes(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                     const geometry::Locator& locator, const IntensityAt& on_front,
                     const Control& control, Results& results) {
  const std::vector<Vec3>& points = solution.problem.probes;
  if (points.empty()) {
    return;
  }
  std::vector<Placement> probes = place_points(solution, patches, stress, locator, points, control);
  results.probes = follow(solution, points, probes, control);
  for (std::size_t k = 0; k < probes.size(); ++k) {
    results.probes[k].intensity = on_front(points[k]);
    probes[k].place = results.probes[k].intensity ? Place::solid : probes[k].place;
  }
  warn_of_probes(probes, Place::outside, "lies outside the solid, and has no values.", results);
  warn_of_probes(probes, Place::on_crack,
                 "lies on a crack. Its values are those of the face that the crack's normal points "
                 "to, and its stress is rough.",
                 results);
  warn_of_probes(probes, Place::beyond_patch,
                 "lies at the ground beyond the mesh, where Betti's own triangles are coarse, so "
                 "its values are rough.",
                 results);
}

}  // namespace betti::engine
