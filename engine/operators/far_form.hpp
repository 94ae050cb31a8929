#pragma once

#include <span>
#include <vector>

#include "engine/options.hpp"
#include "fmm/mixing.hpp"
#include "fmm/passes.hpp"

namespace betti::engine {

/// A box first sums its densities against their moment tables. Those raw sums are, for each
/// component i: the force t_i, and u_i times each row of the node table.
inline constexpr int force_sums = 3;

struct RawSum {
  static constexpr int force = -1;
  int component;
  int row = force;
};

/// Adds `factor` times a raw sum to a channel, with the polynomials differentiated along `axis`.
struct FarTerm {
  int channel;
  RawSum raw;
  double factor;
  int axis = fmm::Mixing::no_axis;
};

/// What sets the variants of the far field apart. The operator is tests' kernel sources.
struct FarForm {
  fmm::Channels channels;
  int node_rows = 3;
  std::vector<FarTerm> sources, tests;

  /// One side's terms, for a box whose node table has some `directions` in place of the axes.
  [[nodiscard]] fmm::Mixing mixing(std::span<const FarTerm> terms,
                                   std::span<const geometry::Vec3> directions) const;
};

/// For mu = 1.
FarForm far_form(OperatorKind kind, Method method, bool conducts);

}  // namespace betti::engine
