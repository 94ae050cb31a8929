#pragma once

#include "engine/operators/walls.hpp"
#include "flat/block.hpp"
#include "fmm/translation.hpp"

namespace betti::engine {

/// How finely the operator is approximated, so that its error in the solution stays well below that
/// of the mesh. Bending magnifies that error steeply, so thin parts get far more. This is a first
/// guess: a solve measures the error, and asks again with a greater `strictness` if it is too
/// large.
struct Accuracy {
  Accuracy(const Discretisation& grid, const Walls& walls, const SolverOptions& options,
           double strictness = 1);
  Accuracy(const Discretisation& grid, const SolverOptions& options)
      : Accuracy(grid, Walls(grid), options) {}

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
  double aspect = 0, gap_aspect = 0;  ///< Those of the walls.
  bool has_slit = false;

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
  /// `shortfall` is the error of the usual FMM over the allowed one.
  void choose_far_field(const Discretisation& grid, const SolverOptions& options, double shortfall,
                        double strictness);
  void choose_load_order(double allowed);
  /// `thin` is the thinness over a brick's, and `wanted` the error that the job allows, or zero.
  void choose_quadrature(const SolverOptions& options, double thin, double wanted,
                         double strictness);

  int load_order_ = 0;
  double sharpening_ = 1;
  double coupling_ = 0;
};

}  // namespace betti::engine
