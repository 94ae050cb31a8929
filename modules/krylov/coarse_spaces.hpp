#pragma once

#include <vector>

#include "krylov/panels.hpp"

namespace betti::krylov {

/// A level's unknowns come in units, and neighbouring units make a subdomain. The modes of a
/// subdomain are one unit of the next level. A rank owns the subdomains whose first unit comes from
/// a subdomain of its own.
struct CoarseLevel {
  Partition units;
  Partition subdomains;
  Partition units_of_subdomains;
  std::vector<int> subdomain_of_unit;
  std::vector<Matrix> bases;  ///< Per subdomain, orthonormal.
  Partition coarse;           ///< The next level's units.
  Matrix modes;               ///< The first six, in this level's own unknowns.

  bool is_top = false;      ///< Whether it, or a finer level, is solved directly on every rank.
  parallel::Shares owners;  ///< Of the subdomains.
  /// Who works on each unit and each unknown. From the top level on, every rank does all by itself.
  parallel::Shares rows, values;
  /// From the modes of the own subdomains to the next level's own unknowns, and back.
  parallel::Halo to_next, from_next;
  parallel::Range next_own;

  /// The rows of its subdomain's basis that belong to a unit.
  [[nodiscard]] auto basis_of_unit(int unit) const {
    const int subdomain = subdomain_of_unit[unit];
    return bases[subdomain].middleRows(units.starts[unit] - subdomains.starts[subdomain],
                                       units.size(unit));
  }
  /// B' fine, on the own subdomains.
  [[nodiscard]] Matrix subdomain_modes(const Matrix& fine) const;
  /// From there to the next level's own unknowns.
  [[nodiscard]] Matrix handed_on(const Matrix& on_subdomains) const;
  [[nodiscard]] Matrix restricted(const Matrix& fine) const {
    return handed_on(subdomain_modes(fine));
  }
  [[nodiscard]] Matrix prolonged(const Matrix& from) const;
  /// B' blocks B
  [[nodiscard]] Blocks projected(const Blocks& blocks) const;
};

/// Nested spaces of piecewise modes. On level 0 each unit is a subdomain; `merges` tells for the
/// levels above how many units each subdomain takes. The last level should have one subdomain. The
/// first `rigid_count` modes are those that the matrix nearly annihilates. Every rank gives all
/// units and modes, and `owners` says whose each unit is. The first coarse level of at most
/// `top_size` unknowns is the top.
std::vector<CoarseLevel> build_coarse_spaces(const Partition& units, Matrix modes, int rigid_count,
                                             const std::vector<Partition>& merges,
                                             const parallel::Shares& owners, int top_size);

/// The least change of a diagonal block that adds `defect` to its product with `modes`, as far
/// as they are independent. A symmetric change cannot add a skew part of modes' defect.
Matrix fit_defect(const Matrix& modes, const Matrix& defect, bool symmetric);

}  // namespace betti::krylov
