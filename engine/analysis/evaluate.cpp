#include "engine/analysis/evaluate.hpp"

#include <tbb/parallel_invoke.h>

#include "engine/analysis/shown_surface.hpp"
#include "engine/estimate/errors.hpp"
#include "engine/fields/error_norms.hpp"
#include "engine/fields/integrals.hpp"
#include "engine/fields/points.hpp"
#include "engine/fracture/cracks.hpp"
#include "engine/fracture/fronts.hpp"

namespace betti::engine {
namespace {

// A triangle that need not shrink further is left to the samples that made it.
constexpr double kept_factor = 0.9;

// Samples close enough together that the size holds all over each triangle; or, on one that touches
// a singular edge or a crack's front, only along that line.
std::vector<SizeSample> size_samples(const Model& model, const SingularZones& zones,
                                     const std::vector<double>& factors) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<SizeSample> samples;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (factors[t] > kept_factor) {
      continue;
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const double size = factors[t] * size_of(mesh, t);
    const int steps = static_cast<int>(std::ceil(kept_factor / factors[t]));
    const auto on_line = [&](int k) {
      return model.on_crack(t) ? model.topology.neighbours[t][k] < 0 ||
                                     model.topology.neighbours[t][(k + 2) % 3] < 0
                               : zones.elements[mesh.triangles[t][k]] < 1e-6;
    };
    const bool along_line = on_line(0) || on_line(1) || on_line(2);
    for (int i = 0; i <= steps && steps > 1; ++i) {
      for (int j = 0; i + j <= steps; ++j) {
        const geometry::Local at{1.0 * i / steps, 1.0 * j / steps};
        if (!along_line ||
            ((i + j == steps || on_line(0)) && (i == 0 || on_line(1)) && (j == 0 || on_line(2)))) {
          samples.push_back({shape.point(at), size});
        }
      }
    }
    if (steps == 1) {
      samples.push_back({shape.point(geometry::centre_place), size});
    }
  }
  return samples;
}

}  // namespace

Evaluation evaluate(const Solution& solution, const MeshFacts& facts, const Goal& goal,
                    const Control& control) {
  Evaluation evaluation;
  Results& results = evaluation.results;
  results.name = solution.loading.name;
  SurfaceStress stress;
  double energy = 0;
  tbb::parallel_invoke([&] { stress = surface_stress(solution, facts.patches); },
                       [&] {
                         energy = integrate_loads(solution, results);
                         results.cracks = crack_results(solution, results.warnings);
                         if (solution.problem.exact) {
                           results.error = error_norms(solution, *solution.problem.exact);
                         }
                       });
  control.check();
  copy_surface(solution, facts.patches, stress, results);
  const auto on_front = [&](const Vec3& point) { return intensity_at(results.cracks, point); };
  evaluate_probes(solution, facts.patches, stress, facts.locator, on_front, control, results);
  const Errors errors(solution, facts, stress, energy, results);
  evaluation.probes_error = errors.of_probes();
  evaluation.lacks_shear = errors.lacks_shear();
  evaluation.peak_error = errors.lacks_shear() ? 0 : results.estimate.von_mises;
  if (goal.accuracy > 0) {
    evaluation.sizes = size_samples(solution.model, errors.zones(),
                                    errors.size_factors(goal.accuracy, goal.only_cracks));
  }
  return evaluation;
}

void add_grids(const Solution& solution, const MeshFacts& facts, const Control& control,
               Results& results) {
  if (!solution.problem.grids.empty()) {
    evaluate_grids(solution, facts.patches, surface_stress(solution, facts.patches), facts.locator,
                   control, results);
  }
}

}  // namespace betti::engine
