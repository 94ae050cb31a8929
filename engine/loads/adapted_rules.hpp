#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "engine/problem.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

/// Quadrature rules that integrate a formula over some triangles, however it varies within them.
class AdaptedRules {
 public:
  using Rule = std::span<const quadrature::TrianglePoint>;

  /// The plain rule for all triangles.
  explicit AdaptedRules(Rule plain) : plain_(plain) {}
  /// Bisects triangles, and puts the plain rule on each cell, until the formula is a quadratic on
  /// each to `tolerance`, in the L1 norm over all of them; or up to a limit on cells. No cell is
  /// made in which the formula throws InputError.
  AdaptedRules(const geometry::Mesh& mesh, std::span<const int> triangles, Rule plain,
               const std::function<Vec3(const Site&)>& formula, double tolerance);

  [[nodiscard]] Rule of(int triangle) const {
    const auto found = composite_.find(triangle);
    return found == composite_.end() ? plain_ : found->second;
  }
  /// No feature of the formula that is wider than this has been missed.
  [[nodiscard]] double narrowest() const { return narrowest_; }

 private:
  Rule plain_;
  double narrowest_ = 0;
  std::map<int, std::vector<quadrature::TrianglePoint>> composite_;
};

}  // namespace betti::engine
