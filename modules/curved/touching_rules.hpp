#pragma once

#include <array>
#include <vector>

#include "curved/pieces.hpp"
#include "elements/cubics.hpp"
#include "elements/samples.hpp"

/// The change of variables that takes the singularity out of two touching triangles or sides. With
/// a point c of what they share, and points f and g of two of their faces that do not meet,
///   x = (1 - rho) c + rho f,      y = (1 - rho) c + rho g.
/// Then y - x shrinks as rho, and the Jacobian cancels 1 / r^2. What remains is smooth in the
/// radial variables c and rho, and between the two faces it is an integral of separate pieces. This
/// is the idea of Sauter and Schwab's rules, with regions that can be divided further.
namespace betti::kernels {

/// A triangle, or one of its sides.
struct CurvedPart {
  CurvedTriangle shape;
  int side = -1;

  [[nodiscard]] int dimension() const { return side < 0 ? 2 : 1; }
};

/// Two parts, with their corners renumbered so that the shared ones come first.
struct TouchingPair {
  TouchingPair(const CurvedPart& test, const CurvedPart& source);

  int shared = 0;
  std::array<std::array<int, 3>, 2> orders{};  ///< The former number of each corner.
  std::array<CurvedTriangle, 2> shapes;
  /// What turns the renumbered shape's normal into the part's: 1 or -1, and 0 for a side.
  std::array<double, 2> facing{};
  std::array<int, 2> dimensions{};
};

/// Two faces that do not meet, of the test and of the source.
struct TouchingRegion {
  std::array<Piece, 2> faces;
  /// For quadratics and for cubics, per face: bit a says that node a lies on it. The other nodes'
  /// shapes vanish there.
  std::array<std::array<unsigned, 2>, 2> nodes{};
  double weight = 1;
};

/// Without shared corners, the one region is both whole parts.
const std::vector<TouchingRegion>& touching_regions(const TouchingPair& touching);

struct RadialPoint {
  Local centre;
  double rho = 1;
  double weight = 1;  ///< Still to be multiplied by rho to the two faces' dimensions.
  /// For quadratics and for cubics: the triangle's shape p at the image of node a, as [a][p].
  std::array<elements::Cubic<elements::Cubic<float>>, 2> shapes{};

  [[nodiscard]] Local image(Local at) const {
    return {centre.s + rho * (at.s - centre.s), centre.t + rho * (at.t - centre.t)};
  }
};

/// Level 0 is exact for two flat triangles, and the higher ones serve ever more bent ones.
inline constexpr int radial_levels = 5;
const std::vector<RadialPoint>& radial_rule(int shared, int level);

/// How much a triangle's tangents change over it, relative to their own length.
double bend_of(const CurvedTriangle& shape);

}  // namespace betti::kernels
