#pragma once

#include <array>
#include <span>
#include <vector>

#include "flat/cell.hpp"
#include "flat/pair_batch.hpp"

namespace betti::kernels {

/// Two cells too close for a fixed Gauss rule, by their places in a block's lists.
struct ClosePair {
  int test = 0;
  int source = 0;
  std::array<float, 12> values{};  ///< In the order of PairIntegrals.

  /// The trace is positive for any two triangles.
  [[nodiscard]] bool has_values() const { return values[0] + values[1] + values[2] > 0; }
  void set(const PairIntegrals& integrals);
};

/// Integrates singular and nearly singular pairs. Each pair climbs a ladder of rules (Duffy,
/// Sauter-Schwab or Gauss) until two rungs agree; one that runs out of rungs goes to
/// `integrate_adaptively`.
class CloseIntegrator {
 public:
  /// `tolerance` bounds the relative difference of the last two rungs; the error is well below it.
  explicit CloseIntegrator(double tolerance);

  /// Fills in the values of the pairs that have none yet, and in which neither cell is an edge.
  void integrate(std::span<const Cell> tests, std::span<const Cell> sources,
                 std::span<ClosePair> pairs) const;

  using Ladder = std::vector<std::vector<BatchPoint>>;

 private:
  double tolerance_;
  std::array<Ladder, 7> ladders_;  ///< By the kind of pair.
};

}  // namespace betti::kernels
