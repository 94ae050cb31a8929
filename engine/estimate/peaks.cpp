#include "engine/estimate/peaks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/fields/stress_measures.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

Peak displacement_peak(const Solution& solution) {
  const Model& model = solution.model;
  const bool cracks_only = std::ranges::all_of(
      model.surface.shells, [](const Shell& shell) { return shell.kind == ShellKind::crack; });
  Peak peak{0, model.surface.mesh.nodes.front()};
  for (int t = 0; t < model.shown_triangles; ++t) {
    for (const int node : model.surface.mesh.nodes_of(t)) {
      const double size = norm(solution.total.displacement[node]);
      if (size > peak.value && (cracks_only || !model.on_crack(t))) {
        peak = {size, model.surface.mesh.nodes[node]};
      }
    }
  }
  return peak;
}

// What the place is, and what to do about it.
std::array<const char*, 2> words_for(Singularity kind, int order) {
  switch (kind) {
    case Singularity::corner:
      return {"a re-entrant corner",
              order == 1 ? "model the fillet, in facets that turn by less than 40 degrees"
                         : "model the fillet"};
    case Singularity::interface:
      return {"the edge of an interface", "model the joint in more detail"};
    case Singularity::crack:
      return {"the front of a crack", "go by the crack's K"};
    case Singularity::load:
      return {"the edge of a shearing load", "model the load in more detail"};
    default:
      return {"the edge of a clamp or other support", "model the support in more detail"};
  }
}

}  // namespace

double greatest_mean_stress(const Results& results) {
  double trace = 0;
  for (const Symmetric& s : results.stress) {
    trace = std::max(trace, std::abs(s[0] + s[1] + s[2]));
  }
  return trace / 3;
}

double noise_stress(const Solution& solution, const Results& results) {
  const Surface& surface = solution.model.surface;
  const double mu = std::ranges::min(surface.materials, {}, &kernels::Material::mu).mu;
  return 0.03 * greatest_mean_stress(results) +
         1e-4 * mu * results.max_displacement.value / surface.mesh.bounds().diagonal();
}

void find_peaks(const Solution& solution, const Patches& patches, Results& results) {
  const Model& model = solution.model;
  results.max_displacement = displacement_peak(solution);

  int highest = 0;
  double greatest = 0;
  double least = HUGE_VAL;
  for (int point = 0; point < static_cast<int>(results.stress.size()); ++point) {
    const double value = von_mises(results.stress[point]);
    least = std::min(least, value);
    if (value > greatest) {
      greatest = value;
      highest = point;
    }
  }
  results.max_von_mises = {greatest, model.surface.mesh.nodes[patches.node_of_point[highest]]};

  // A uniform stress, or none in a rigid motion, has its peak wherever the solver's error puts it.
  const double noise = noise_stress(solution, results);
  if (greatest <= 1.1 * least + noise) {
    return;
  }
  const Singularity kind = singularity_near(solution, patches, highest);
  results.max_von_mises_is_singular = kind != Singularity::none;
  if (results.max_von_mises_is_singular) {
    const auto [place, remedy] = words_for(kind, model.surface.mesh.order());
    results.warnings.push_back(
        fmt::format("The peak von Mises stress, {:.4g} at {}, lies on {}, where stress is "
                    "singular: it grows as "
                    "the mesh is refined. Read the stress a few triangles away, or {}.",
                    greatest, geometry::describe(results.max_von_mises.point), place, remedy));
  }
}

}  // namespace betti::engine
