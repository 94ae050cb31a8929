#pragma once

#include <vector>

#include "engine/fracture/laws.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// What one block of the loads does to a point of a front.
struct FrontDrive {
  /// The advance per block. The greatest cycle counts also below the job's threshold.
  double rate = 0;
  double rate_error = 0;    ///< Relative.
  double slope = 0;         ///< d log(rate) / d log(K)
  double excess = 0;        ///< The greatest range over its threshold. It may be infinite.
  double turn = 0;          ///< The kink's angle, as a mean over the cycles by their rates.
  double twist = 0;         ///< K3 over K, as such a mean.
  IntensityCycle greatest;  ///< The cycle with the greatest range.
  double range_error = 0;   ///< Of that range, relative.
  double peak = 0;          ///< The greatest K.
  double cycles = 0;        ///< How many the block has.
};

/// The cycles of a job's loads. K is linear in their factors, so each load case is solved once.
class Spectrum {
 public:
  explicit Spectrum(const Growth& growth);

  /// Per point of the fronts of one of the results' cracks, which has this size. With a history,
  /// the results' last load case is the job's own loads alone.
  [[nodiscard]] std::vector<FrontDrive> drives_of(const Results& results, std::size_t crack,
                                                  double size) const;

 private:
  /// Cycles that are alike, with their mean factors on each load.
  struct Bin {
    double count = 0;
    std::vector<double> bottom, top;
  };
  struct PointLoads;

  /// The greatest cycle is the last, and stands alone.
  [[nodiscard]] std::vector<Bin> bins_of(const std::vector<double>& series) const;
  [[nodiscard]] std::vector<double> series_at(const PointLoads& loads) const;
  [[nodiscard]] FrontDrive drive_of(const PointLoads& loads, const std::vector<Bin>& bins,
                                    double size) const;

  const Growth& growth_;
  std::vector<LoadHistory> history_;
  std::vector<Bin> shared_bins_;  ///< If one load varies, all points have the same cycles.
};

}  // namespace betti::engine
