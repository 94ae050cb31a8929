#pragma once

#include "engine/operators/local_terms.hpp"

namespace betti::engine {

/// One load case as values of the items, while it is being solved.
class CaseState {
 public:
  CaseState(const Layout& layout, const UnknownMap& map, const BoundaryValues& values);

  /// What is given, and what has been solved so far.
  ItemVector x;

  /// From x to the guess of `values`, which must have one.
  [[nodiscard]] ItemVector step_to_guess(const BoundaryValues& values) const;

  /// Completes Galerkin's equations from the layers' product with x:
  ///   -V t + (K + M / 2) u,     (K + M / 2)' t + D u - M' loads.
  /// On the nodes, that is the force that supports and joints must apply.
  void add_mass_terms(std::span<double> rows) const;
  [[nodiscard]] bool has_residual() const { return !residual_.empty(); }
  /// Adds that of the BoundaryValues.
  void add_residual(std::span<double> rows) const;
  /// Adds S u, which the springs take of that force.
  void add_spring_forces(std::span<double> rows) const;

  /// S u - M' loads. Its resultant is zero in any rigid motion that only springs resist.
  [[nodiscard]] ItemVector springs_less_loads() const;

  /// Twice the strain energy, from those equations; but no less than the solver's error leaves in
  /// a rigid motion.
  [[nodiscard]] double work(std::span<const double> rows) const;

  /// `rows` are the equations as above; empty for collocation.
  void write(std::span<const double> rows, BoundaryValues& values) const;

 private:
  [[nodiscard]] double traction_unit(int item) const {
    return layout_.gain_of(item) * layout_.grid.modulus / layout_.grid.length;
  }

  const Layout& layout_;
  ItemVector loads_, background_, residual_;
};

}  // namespace betti::engine
