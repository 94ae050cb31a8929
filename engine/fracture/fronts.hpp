#pragma once

#include <optional>
#include <vector>

#include "engine/fields/solution.hpp"
#include "engine/fracture/crack_sheets.hpp"

/// The fronts of cracks. With a crack's normal n and the tangent t, which runs counter-clockwise
/// about n, the front advances along t x n. K1, K2 and K3 are positive where the face that n points
/// to moves along n, t x n and t, relative to the other face.
namespace betti::engine {

struct Front {
  std::vector<geometry::Side> sides;  ///< Each ends where the next begins.
  bool closed = true;                 ///< Otherwise it ends at the surface.
};

/// A closed front starts at its node farthest along a fixed direction, and fronts are ordered
/// likewise.
std::vector<Front> fronts_of(const Model& model, const CrackSheet& sheet);

/// The jump between a crack's faces, where its triangles have this displacement.
Vec3 jump_of(const Solution& solution, const CrackSheet& sheet, const Vec3& displacement);

/// What the jump behind the middle of a stretch of a front says.
struct FrontSample {
  Vec3 point, normal, tangent;
  double length = 0;  ///< Of the stretch.
  /// The limit of the jump over the root of the depth, and a second opinion on it.
  Vec3 limit, other_limit;
  bool is_coarse = false;
};

/// One for each side at order 1, and two at order 2.
std::vector<FrontSample> sample_linear_front(const Solution& solution, const Front& front);
std::vector<FrontSample> sample_quadratic_front(const Solution& solution, const CrackSheet& sheet,
                                                const Front& front);

/// K1, K2 and K3 at a point on one of the fronts; empty for any other point.
std::optional<std::array<double, 3>> intensity_at(const std::vector<CrackResult>& cracks,
                                                  const Vec3& point);

}  // namespace betti::engine
