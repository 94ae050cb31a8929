#pragma once

#include "engine/spaces/discretisation.hpp"

namespace betti::engine {

/// How thin a part is, from rays through a sample of its triangles.
struct Walls {
  explicit Walls(const Discretisation& grid);

  /// About the root of the part's area over its thickness: 8 for a brick, 45 for a plate whose
  /// sides are 20 and 40 times its thickness. One thin fin is enough to raise it.
  double thinness = 0;
  /// The typical size of elements over the thickness of the wall behind them.
  double aspect = 0;
  /// The same for the gaps alone. The other two count a gap as they do a wall.
  double gap_aspect = 0;

  /// Whether a gap is so narrow that only wide patches, or the whole matrix's factors, converge.
  [[nodiscard]] bool has_slit() const { return gap_aspect > 6; }
};

}  // namespace betti::engine
