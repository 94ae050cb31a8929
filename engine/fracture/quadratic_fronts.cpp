// The jump at a front, from quadratic elements with quarter points.
#include <algorithm>

#include "engine/fields/least_squares.hpp"
#include "engine/fracture/fronts.hpp"
#include "geometry/locator.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::engine {
namespace {

// The jump is fitted between these depths, in depths of the elements at the front. The slope in
// those elements alone is a few per cent high.
constexpr double nearest_depth = 0.45;
constexpr double farthest_depth = 4.4;
// The nearer of the samples give the value. All of them give a second opinion, which errs about
// twice as much where the elements are too large.
constexpr int depth_count = 24;
constexpr int nearer_count = 17;

struct Jump {
  double depth;
  Vec3 value;
};

// |jump|^2 / depth is linear across an elliptical crack. The jump's direction gets a parabola.
Vec3 limit_of(std::span<const Jump> jumps) {
  LeastSquares<3> line;
  LeastSquares<3> parabola;
  for (const Jump& jump : jumps) {
    const double x = jump.depth / jumps.back().depth;
    line.add({1, x, 0}, 1);
    parabola.add({1, x, x * x}, 1);
  }
  line.damp(2, 1);
  line.solve();
  parabola.solve();
  double square = 0;
  Vec3 direction;
  for (std::size_t k = 0; k < jumps.size(); ++k) {
    const auto& [depth, value] = jumps[k];
    square += line.shares(k).x * dot(value, value) / depth;
    direction += value == Vec3{} ? value : parabola.shares(k).x * normalized(value);
  }
  return square > 0 && direction != Vec3{} ? std::sqrt(square) * normalized(direction) : Vec3{};
}

class JumpSampler {
 public:
  JumpSampler(const Solution& solution, const CrackSheet& sheet)
      : solution_(solution),
        sheet_(sheet),
        crack_(meshing::part_of(solution.model.surface.mesh, sheet.triangles)),
        locator_(crack_) {}

  // Follows the crack from `start`, as far as it reaches.
  [[nodiscard]] std::vector<Jump> behind(Vec3 start, Vec3 inward, double from, double to) const {
    std::vector<Jump> jumps;
    for (int k = 0; k < depth_count; ++k) {
      const double depth = std::lerp(from, to, k / (depth_count - 1.0));
      const double step = depth - (k == 0 ? 0 : jumps.back().depth);
      const geometry::ClosestPoint at = locator_.closest(start + step * inward);
      if (at.distance > 0.5 * step) {
        break;
      }
      inward = normalized(at.point - start);
      start = at.point;
      jumps.push_back(
          {depth, jump_of(solution_, sheet_,
                          solution_.displacement_at(sheet_.triangles[at.triangle], at.place()))});
    }
    return jumps;
  }

 private:
  const Solution& solution_;
  const CrackSheet& sheet_;
  geometry::Mesh crack_;
  geometry::Locator locator_;
};

}  // namespace

std::vector<FrontSample> sample_quadratic_front(const Solution& solution, const CrackSheet& sheet,
                                                const Front& front) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const JumpSampler sampler(solution, sheet);
  std::vector<FrontSample> samples;
  for (std::size_t k = 0; k < 2 * front.sides.size(); ++k) {
    const geometry::Side& side = front.sides[k / 2];
    const geometry::Corners corners = mesh.corners(side.triangle);
    const Vec3 edge = corners[(side.k + 1) % 3] - corners[side.k];
    const Vec3 bulge = mesh.shape(side.triangle).bulges[side.k];
    FrontSample& sample = samples.emplace_back();
    sample.point = corners[side.k] + (k % 2 == 0 ? 0.25 : 0.75) * edge + 0.75 * bulge;
    const Vec3 slope = edge + (k % 2 == 0 ? 2 : -2) * bulge;
    sample.tangent = normalized(slope);
    sample.normal = normalized(cross(slope, cross(geometry::normal(corners), slope)));
    sample.length = 0.5 * norm(slope);
    const Vec3 inward = cross(sample.normal, sample.tangent);
    const double size = 2 * geometry::area(corners) / norm(edge);
    std::vector<Jump> jumps =
        sampler.behind(sample.point, inward, nearest_depth * size, farthest_depth * size);
    sample.is_coarse = jumps.size() < depth_count / 3;
    if (jumps.size() < depth_count) {
      const double reach = 0.8 * (jumps.empty() ? nearest_depth * size / 4 : jumps.back().depth);
      jumps =
          sampler.behind(sample.point, inward, std::min(nearest_depth * size, reach / 3), reach);
    }
    if (jumps.size() == depth_count) {
      sample.limit = limit_of(std::span(jumps).first(nearer_count));
      sample.other_limit = limit_of(jumps);
      // Where the jump grows too fast for a line, the nearest sample stands in, with an error of
      // its whole size.
      if (sample.limit == Vec3{}) {
        sample.limit = jumps[0].value / std::sqrt(jumps[0].depth);
        sample.other_limit = {};
      }
    }
  }
  return samples;
}

}  // namespace betti::engine
