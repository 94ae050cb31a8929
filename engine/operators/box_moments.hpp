#pragma once

#include <cstdint>
#include <vector>

#include "dense/arena.hpp"
#include "engine/operators/layout.hpp"
#include "fmm/basis.hpp"

namespace betti::engine {

/// Some functions of one box, with their integrals against its polynomials U: the P2M matrix, whose
/// transpose is L2P.
struct MomentTable {
  int rows_per_item = 1;
  std::vector<int> items;  ///< The active ones first.
  int active = 0;
  kernels::Table<float> values;
};

struct BoxMoments {
  /// One row: U over a triangle, or at a collocation point.
  MomentTable forces;
  /// A row phi (n . d) U for each direction d, and for the regularised form three for (S phi) U.
  MomentTable nodes;
  /// An orthonormal basis of the box's normals: one direction on a plane, and two on a cylinder.
  std::vector<Vec3> directions;
};

enum class MomentKind : std::uint8_t {
  whole_functions,
  cut_by_triangles,  ///< A node has its part on the box's own triangles.
  points,
};

/// Tractions that no unknown reaches matter only to a right-hand side, so their moments are not
/// kept.
inline bool has_kept_moments(const Layout& layout, int item) {
  return layout.items[item].is_node || layout.active[item] != 0;
}

/// Of the rank's own items in a box and a region.
struct MomentRequest {
  int box, region;
  MomentKind kind;
  int rule_order;  ///< The order of the expansions that the quadrature must suit.
  bool kept;       ///< The items with kept moments, or the others.
  kernels::Arena* arena = nullptr;
};
BoxMoments compute_moments(const Layout& layout, const fmm::Basis& basis,
                           const MomentRequest& request);

/// About how many rows the kept moments of all boxes have together, on one side.
double kept_moment_rows(const Layout& layout);

}  // namespace betti::engine
