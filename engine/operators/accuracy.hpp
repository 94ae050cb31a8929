#pragma once

#include "engine/spaces/discretisation.hpp"
#include "fmm/translation.hpp"
#include "kernels/block.hpp"

namespace betti::engine {

/// How finely the operator is approximated, so that its error in the solution stays well below that
/// of the mesh. Bending magnifies that error steeply, so thin parts get far more. This is a first
/// guess: a solve measures the error, and asks again with a greater `strictness` if it is too
/// large.
struct Accuracy {
  Accuracy(const Discretisation& grid, const SolverOptions& options, double strictness = 1);

  double thinness = 0;  ///< As the function of that name gives it.
  /// Whether bending asks for more than the usual FMM, and whether the part is so thin that its
  /// preconditioner needs cubic functions.
  bool is_thin = false, is_sheet = false;
  /// Of the cluster tree.
  int separation = 0;
  double leaf_factor = 1;  ///< On the usual number of nodes in a leaf.
  /// The lowest order that is enough for the mesh and the tolerance.
  int sufficient_order = 0;
  /// Whether even the highest order that Betti picks falls short, by the guess.
  bool out_of_reach = false;
  bool has_fine_rules = false;
  kernels::RuleDistances distances;
  double close_tolerance = 0;
  /// The same two, for quadratic elements.
  double close_radii = 0;
  double curved_tolerance = 0;
  /// The typical size of elements over the thickness of the wall behind them.
  double aspect = 0;

  [[nodiscard]] fmm::Precision precision(int order) const {
    return {order, sharpening_, coupling_};
  }

  /// The correction on rigid motions keeps the matrix's error in balance, but not that on given
  /// tractions, which does not fall with the mesh. They are applied once, so on the finest meshes
  /// they get a higher order, unless the job has chosen another one for the matrix.
  [[nodiscard]] int order_for_loads(int order) const {
    return order == sufficient_order ? load_order_ : order;
  }

  bool operator==(const Accuracy&) const = default;

 private:
  int load_order_ = 0;
  double sharpening_ = 1;
  double coupling_ = 0;
};

/// About the root of a part's area over its thickness: 8 for a brick, 45 for a plate whose sides
/// are 20 and 40 times its thickness. One thin fin is enough to raise it.
double thinness(const Discretisation& grid);

}  // namespace betti::engine
