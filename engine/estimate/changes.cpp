#include "engine/estimate/changes.hpp"

#include <numeric>
#include "engine/fields/stress_measures.hpp"

namespace betti::engine {

Changes::Changes(const Answer& of_plain, const Answer& of_corrected, bool shows_corrected,
                 const Correction& correction, double operator_error, double negligible,
                 const MeshFacts& facts, const SingularZones& zones)
    : plain(of_plain),
      corrected(of_corrected),
      facts_(facts),
      zones_(zones),
      shows_corrected_(shows_corrected),
      factor_((shows_corrected ? 1 : 2) * (1 + std::min(correction.unsettled, 1.0))),
      energy_shares_(correction.energy) {
  const Surface& surface = plain.solution.model.surface;
  // At an edge with the exponent l, the energy of the error goes as the order to the power -4 l. No
  // edge has l below 1/2, so the next order finds at least this share of it.
  const double order = surface.mesh.order();
  const double found = 1 - std::pow(order / (order + 1), 2);
  const double mu = std::ranges::max(surface.materials, {}, &kernels::Material::mu).mu;
  const double energy =
      std::max({std::abs(plain.energy), std::numeric_limits<double>::min(),
                negligible * negligible / mu * shown().results.volume.value_or(0) * 1e-3});
  unseen_ = operator_error;
  for (std::size_t t = 0; t < energy_shares_.size(); ++t) {
    double& share = energy_shares_[t];
    share = std::min(share / energy, 1.0);
    if (zones.touches[t] != 0) {
      unseen_ += share * (1 / found - 1);
      share /= found;
    }
    energy_error_ += share;
  }
  if (getenv("DBG"))
    fprintf(stderr, "  energy error %.3g unseen %.3g operator %.3g\n", energy_error_, unseen_,
            operator_error);
}

std::vector<double> Changes::stress_errors(StressMeasure measure) const {
  const Patches& patches = facts_.patches;
  std::vector<double> changes(patches.point_count());
  const int mode = getenv("MODE") ? atoi(getenv("MODE")) : 0;
  for (int point = 0; point < patches.point_count(); ++point) {
    changes[point] =
        std::abs(measure(corrected.stress.stress[point]) - measure(plain.stress.stress[point]));
  }
  std::vector<double> errors(changes.size());
  for (int point = 0; point < patches.point_count(); ++point) {
    double greatest = changes[point];
    const bool is_singular = zones_.elements[patches.node_of_point[point]] < 1e-6;
    double squares = 0, count = 0;
    for (const int t : patches.triangles_of(point)) {
      for (const int other : patches.points_of_triangle[t]) {
        // The change at a singular edge never falls, and says nothing of its neighbours.
        if (is_singular || zones_.elements[patches.node_of_point[other]] >= 1e-6) {
          greatest = std::max(greatest, changes[other]);
          squares += changes[other] * changes[other];
          ++count;
        }
      }
    }
    if (mode == 1) greatest = std::max(changes[point], std::sqrt(squares / count));
    errors[point] = error_of(greatest, measure(shown().stress.stress[point]));
  }
  return errors;
}

std::vector<double> Changes::remote_shares(double sum) const {
  std::vector<double> shares = energy_shares_;
  for (double& share : shares) {
    share *= energy_error_ > 0 ? sum / energy_error_ : 0;
  }
  return shares;
}

}  // namespace betti::engine
