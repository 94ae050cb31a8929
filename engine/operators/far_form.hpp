#pragma once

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

/// Terms that share a channel and a derivative, which is then taken once.
struct FarRun {
  int channel, axis;
  std::vector<FarTerm> terms;
};
std::vector<FarRun> group_terms(const std::vector<FarTerm>& terms);

/// What sets the variants of the far field apart. The operator is tests' kernel sources.
struct FarForm {
  fmm::Channels channels;
  int node_rows = 3;
  std::vector<FarTerm> sources, tests;
};

/// For mu = 1.
FarForm far_form(OperatorKind kind, Method method);

}  // namespace betti::engine
