#pragma once

#include <span>
#include <vector>

#include "engine/options.hpp"
#include "fmm/passes.hpp"

namespace betti::engine {

/// A box first sums its densities against their moment tables. Those raw sums are, for each
/// component i: the force t_i, and u_i times each row of the node table.
inline constexpr int force_sums = 3;

/// Adds `factor` times a raw sum to a channel, with the polynomials differentiated along `axis`
/// unless that is negative.
struct FarTerm {
  int channel, raw;
  double factor;
  int axis = -1;
};

/// Some terms as a dense matrix. Its rows are the channels, and then three for each axis: what goes
/// into the three channels from `first_differentiated` on, once it is differentiated along that
/// axis.
struct FarMix {
  FarMix(const std::vector<FarTerm>& terms, int channel_count, int node_rows);

  /// The matrix for a box whose node table has some `directions` in place of the axes. It is
  /// row-major, with a column for each raw sum.
  [[nodiscard]] std::vector<double> along(std::span<const geometry::Vec3> directions) const;
  [[nodiscard]] int rows() const { return channels + 9; }

  int channels;
  int first_differentiated = 0;

 private:
  int node_rows_;
  std::vector<FarTerm> terms_;
};

/// What sets the variants of the far field apart. The operator is tests' kernel sources.
struct FarForm {
  fmm::Channels channels;
  int node_rows = 3;
  std::vector<FarTerm> sources, tests;
};

/// For mu = 1.
FarForm far_form(OperatorKind kind, Method method);

}  // namespace betti::engine
