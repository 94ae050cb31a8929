#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/cell_rule.hpp"
#include "kernels/pair_batch.hpp"

namespace betti::kernels {

/// A cell's share of Somigliana's identity, for mu = 1. With the curl W and m = S phi x u,
///   u(x) = int U (t - 2 m) + G m - u dG/dn,
/// and the gradient of the last term is the curl of the integral of G W. So no kernel is stronger
/// than 1 / r^2, and a translation causes no stress.
struct LayerSource {
  LayerSource(const Cell& carrier, const Vec3& traction, const std::array<Vec3, 3>& at_corners);

  Cell cell;
  std::array<Vec3, 3> displacements;
  std::array<Vec3, 3> curls;  ///< Of each component of u: W_ki = curls[i][k].
  Vec3 guenter;               ///< m
  Vec3 force;                 ///< t - 2 m
};

struct LayerField {
  Vec3 displacement;
  Gradient gradient;

  void add(const LayerField& other) {
    displacement += other.displacement;
    for (int i = 0; i < 3; ++i) {
      gradient[i] += other.gradient[i];
    }
  }
};

/// In closed form, for a triangle: the plain twin of LayerSources.
LayerField exact_field(const Material& material, const LayerSource& source, const Vec3& x);

/// Sources that lie together, laid out for vector code.
class LayerSources {
 public:
  LayerSources(const Material& material, std::span<const LayerSource> sources);

  /// By a Gauss rule, and in closed form for the triangles close to x.
  [[nodiscard]] LayerField field_at(const Vec3& x) const;

  struct alignas(64) Lanes {
    LaneVector centre, normal, guenter, force;
    std::array<LaneVector, 3> curls;
    LaneArray close2;  ///< The squared distance within which the rule fails.
    std::array<LaneVector, fine_points> position, displacement;
    std::array<LaneArray, fine_points> weight;
  };

 private:
  Material material_;
  std::span<const LayerSource> sources_;
  std::vector<Lanes> lanes_;  ///< Relative to the first source's centre.
};

}  // namespace betti::kernels
