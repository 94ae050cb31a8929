#pragma once

#include <cstdint>
#include <vector>

#include "engine/operators/layout.hpp"
#include "fmm/basis.hpp"
#include "kernels/aligned.hpp"

namespace betti::engine {

/// Some functions of one box, with their integrals against its polynomials U: the P2M matrix, whose
/// transpose is L2P.
struct MomentTable {
  int rows_per_item = 1;
  std::vector<int> items;  ///< The active ones first.
  int active = 0;
  kernels::Aligned<float> values;
};

struct BoxMoments {
  /// One row: U over a triangle, or at a collocation point.
  MomentTable forces;
  /// Three rows for phi n U, and for the regularised form three more for (S phi) U.
  MomentTable nodes;
};

enum class MomentKind : std::uint8_t {
  whole_functions,
  cut_by_triangles,  ///< A node has its part on the box's own triangles.
  points,
};

/// Of the rank's own items.
BoxMoments compute_moments(const Layout& layout, const fmm::Basis& basis, int box, int region,
                           MomentKind kind);

}  // namespace betti::engine
