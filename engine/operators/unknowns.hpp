#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/operators/local_terms.hpp"
#include "krylov/block_matrix.hpp"

namespace betti::engine {

/// The UnknownMap in the order of a layout, scaled so that a sum of squares of unknowns is an
/// integral over the surface. The preconditioner's coarse levels then spread a far field's force by
/// area. With any other weights, the small elements of a graded mesh would get far too much of it.
///
/// Unknowns come in subdomains. Each rigid face is one; those come first, and are called wide
/// because they reach many groups. Each other subdomain has the unknowns of one cluster of the
/// layout, and belongs to that cluster's rank. The wide subdomains belong to rank 0.
class Unknowns {
 public:
  Unknowns(const Layout& layout, const UnknownMap& map);

  [[nodiscard]] int size() const { return static_cast<int>(scales_.size()); }
  [[nodiscard]] const krylov::Partition& subdomains() const { return subdomains_; }
  [[nodiscard]] const parallel::Shares& subdomain_shares() const { return subdomain_shares_; }
  [[nodiscard]] parallel::Shares shares() const { return subdomains_.entries(subdomain_shares_); }
  [[nodiscard]] parallel::Range own() const { return subdomains_.own_entries(); }
  [[nodiscard]] int wide_subdomain_count() const { return wide_subdomain_count_; }
  [[nodiscard]] int wide_count() const { return subdomains_.starts[wide_subdomain_count_]; }
  /// -1 if it has no unknowns.
  [[nodiscard]] int subdomain_of_group(int group) const {
    return subdomain_of_cluster_[layout_.groups[group].cluster];
  }
  [[nodiscard]] int subdomain_of_item(int item) const {
    return subdomain_of_group(layout_.group_of_item[item]);
  }
  [[nodiscard]] int subdomain_of(int unknown) const {
    return static_cast<int>(std::ranges::upper_bound(subdomains_.starts, unknown) -
                            subdomains_.starts.begin()) -
           1;
  }
  [[nodiscard]] int box_of_subdomain(int subdomain) const { return boxes_[subdomain]; }

  /// P0, with a row for each value of an item. Its columns stay within their subdomains, so the
  /// preconditioner takes it for P.
  [[nodiscard]] const SparseMatrix& matrix() const { return matrix_; }
  /// T P0, the rest of P. It has no rows unless a curved face slides.
  [[nodiscard]] const SparseMatrix& ties() const { return ties_; }
  [[nodiscard]] bool is_displacement(int unknown) const {
    return layout_.grid.is_node(map_.entries_of(numbers_[unknown])[0].function);
  }
  [[nodiscard]] Motion rigid_values(int unknown) const {
    return map_.rigid_values(numbers_[unknown]) / scales_[unknown];
  }

  /// Per unknown, a further factor that brings the matrix's diagonal near one. Residuals are
  /// measured with it.
  [[nodiscard]] const krylov::Vector& balance() const { return balance_; }

  /// P' rows on the own unknowns, from the rows of the own items. All ranks must call it.
  [[nodiscard]] krylov::Vector gather(std::span<const double> rows) const;
  /// values = P from, in some `rows`. `from` has room for all unknowns.
  void scatter(const krylov::Vector& from, parallel::Range rows, std::span<double> values) const;
  /// P' A P, without the entries that only rounding leaves.
  [[nodiscard]] SparseMatrix projected(const SparseMatrix& on_items) const;

 private:
  void sort_into_subdomains();
  void share_subdomains();
  void add_ties();

  const Layout& layout_;
  const UnknownMap& map_;
  std::vector<int> numbers_;  ///< In the map.
  std::vector<double> scales_;
  krylov::Vector balance_;
  SparseMatrix matrix_, ties_;
  /// Ascending: the wide unknowns, and those that a tie joins to the items of another rank.
  std::vector<int> shared_;
  krylov::Partition subdomains_;
  parallel::Shares subdomain_shares_;
  int wide_subdomain_count_ = 0;
  std::vector<int> subdomain_of_cluster_, boxes_;
};

}  // namespace betti::engine
