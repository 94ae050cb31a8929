#pragma once

#include <array>
#include <vector>

#include "engine/fracture/growing_crack.hpp"

namespace betti::engine {

/// The cracks after some blocks of the loads, with a solve on them.
struct GrowthState {
  std::vector<GrowingCrack> cracks;
  Results results;
  double blocks = 0;
  std::vector<SizeSample> sizes{};     ///< Those that made its mesh.
  LifeStep step{};                     ///< The one that led here.
  std::optional<double> closed_gap{};  ///< Between two cracks that this step has joined.
  bool has_new_shape = false;          ///< A front has kinked, met another or crossed a face.
  bool aims_at_threshold = false;

  FrontDrive greatest{};  ///< At the point with the greatest range of K.
  /// The greatest of each over all fronts. The last two leave out what hardly moves.
  double peak = 0, excess = 0, kink = 0, twist = 0;
  bool is_extrapolated = false;

  /// Finds what drives each front in the results, and gives that to the cracks.
  void take_drives(const Spectrum& spectrum, const GrowthLaw& law);

  [[nodiscard]] double extension() const;
  [[nodiscard]] const GrowingCrack& fastest() const;
  [[nodiscard]] double rate() const { return fastest().greatest_rate(); }
  [[nodiscard]] double tilt() const;
  [[nodiscard]] bool kinks_sharply() const { return kink > 0.3; }

  /// The cracks after so many more blocks at their present rates, without a solve.
  [[nodiscard]] GrowthState advanced(double more, bool may_turn) const;
  /// For the mesh of this state, which has advanced from another. What that one's mesh needed, this
  /// one's will need too.
  [[nodiscard]] MeshRequest request_after(const GrowthState& from) const;
  /// Once the drives are known: the blocks that the advance has really taken, and their error.
  void settle(const GrowthState& from, double planned_blocks);
};

}  // namespace betti::engine
