// The part of checks.hpp on whole tensors.

#include "engine/checks/checks.hpp"

namespace betti::engine {

// Under this measure each reading differs from the corrected one by the norm of their difference.
std::optional<StressErrors> tensor_errors(const MeasuredCase& measured,
                                          const CheckSettings& settings) {
  if (!measured.changes) {
    return std::nullopt;
  }
  const Changes& changes = *measured.changes;
  std::vector<double> sizes(changes.corrected.stress.stress.size());
  std::ranges::transform(changes.corrected.stress.stress, sizes.begin(), stress_span);
  std::vector<double> errors = changes.stress_errors([&](Reading reading, int point) {
    return sizes[point] + stress_span(weighted_sum(1, changes.read(reading, point), -1,
                                                   changes.read(Reading::corrected, point)));
  });
  return StressErrors{changes,           settings.facts,      measured.zones,
                      std::move(errors), measured.negligible, settings.accuracy,
                      stress_span};
}

void read_stress_tensors(const MeasuredCase& measured, const std::optional<StressErrors>& errors,
                         const MeshFacts& facts, Results& results) {
  const geometry::Mesh& mesh = measured.shown.solution.model.surface.mesh;
  const auto relative = [&](double error, const Symmetric& stress) {
    return error / std::max(stress_span(stress), measured.negligible);
  };
  for (HotSpot& spot : results.hot_spots) {
    const geometry::Local at = mesh.shape(spot.triangle).closest(spot.point);
    spot.stress = interpolated_stress(facts.patches, measured.shown.stress, spot.triangle, at);
    double error = 0;
    for (int place = 0; const int point : facts.patches.points_of_triangle[spot.triangle]) {
      error += std::abs(elements::node_shapes(mesh.order(), at)[place++]) *
               (errors ? errors->of_points[point] : NAN);
    }
    spot.stress_error = relative(std::max(error, spot.error * spot.von_mises), spot.stress);
  }
  if (!errors || results.probes.empty()) {
    return;
  }
  const std::vector<PointError> found =
      errors_at(*errors, measured.plain.results.probes, errors->changes.corrected.results.probes);
  for (std::size_t k = 0; k < found.size(); ++k) {
    PointResult& probe = results.probes[k];
    probe.stress_error = relative(found[k].error, probe.field.value_or(FieldValue{}).stress);
  }
}

}  // namespace betti::engine
