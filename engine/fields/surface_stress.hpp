#pragma once

#include <vector>

#include "engine/fields/patches.hpp"
#include "engine/fields/solution.hpp"

namespace betti::engine {

/// Per point of the Patches.
struct SurfaceStress {
  std::vector<kernels::Gradient> gradient;  ///< Of the remainder's displacement; zero on cracks.
  std::vector<Vec3> normal;                 ///< Of the smooth surface that the triangles stand for.
  std::vector<Symmetric> stress;            ///< Total; zero on cracks.
  /// Of a corrected solution: half of what its fits and its elements' own stresses differ by.
  std::vector<Symmetric> scatter{};
};

/// Stress is recovered by a fit round each point, which stays within the point's patch. On a flat
/// patch it is exact for linear stress, also at the edges.
SurfaceStress surface_stress(const Solution& solution, const Patches& patches);

/// Between the points of a triangle.
Symmetric interpolated_stress(const Patches& patches, const SurfaceStress& stress, int triangle,
                              geometry::Local at);

/// The remainder's gradient as one element has it, without any fit.
kernels::Gradient element_gradient(const Solution& solution, int triangle, geometry::Local at);

/// A point of the surface, with the derivatives of x and of the remainder along two tangents.
struct SurfaceJet {
  Vec3 point;
  std::array<Vec3, 2> tangents, slopes;

  [[nodiscard]] Vec3 normal() const { return normalized(cross(tangents[0], tangents[1])); }
};
/// The whole gradient: its normal derivative is what makes up the total `traction`.
kernels::Gradient completed_gradient(const Solution& solution, int triangle, const SurfaceJet& jet,
                                     const Vec3& traction);

/// Each fills in the gradients and normals. At order 1, displacement and shape are fitted by
/// quadratics, and traction linearly. At order 2, the elements' gradients are fitted by quadratics.
/// Those of a corrected solution are fitted likewise, with one degree more than its order, and then
/// blended with the elements' own.
void recover_linear(const Solution& solution, const Patches& patches, SurfaceStress& result);
void recover_quadratic(const Solution& solution, const Patches& patches, SurfaceStress& result);

}  // namespace betti::engine
