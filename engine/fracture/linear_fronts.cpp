// The jump at a front, from linear triangles.
#include <algorithm>
#include <numbers>

#include "engine/fields/least_squares.hpp"
#include "engine/fracture/fronts.hpp"
#include "engine/model/measures.hpp"

namespace betti::engine {
namespace {

using geometry::Side;

/// The jump is fitted between these depths behind the front, in sizes of its triangles.
constexpr double nearest_fit = 2;
constexpr double farthest_fit = 10;
/// A crack that is fewer triangles wide than this is too coarse.
constexpr double least_crack_width = 10;

/// A place where a path from the front crosses an edge.
struct Crossing {
  double depth = 0;
  Vec3 square;  ///< |jump| jump, which is smooth at the front, unlike the jump.
};

Vec3 squared_jump(const Solution& solution, int node) {
  const Vec3 jump = -solution.total.displacement[node];
  return norm(jump) * jump;
}

/// Follows the plane that halves a side of the front across the crack, at most `length` far.
std::vector<Crossing> path_behind(const Solution& solution, Side side, double length) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const Vec3 start = 0.5 * (mesh.nodes[side.from(mesh)] + mesh.nodes[side.to(mesh)]);
  const Vec3 tangent = mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)];
  const auto along = [&](int node) { return dot(mesh.nodes[node] - start, tangent); };
  std::vector<Crossing> path{{}};
  Vec3 last = start;
  // `side` is the one by which the path enters a triangle; it ends on the plane's positive side.
  while (path.back().depth < length) {
    const int opposite = mesh.triangles[side.triangle][(side.k + 2) % 3];
    const Side exit{side.triangle, (side.k + (along(opposite) < 0 ? 1 : 2)) % 3};
    const int a = exit.from(mesh);
    const int b = exit.to(mesh);
    const double share = along(a) / (along(a) - along(b));
    const Vec3 point = mesh.nodes[a] + share * (mesh.nodes[b] - mesh.nodes[a]);
    path.push_back({path.back().depth + norm(point - last),
                    (1 - share) * squared_jump(solution, a) + share * squared_jump(solution, b)});
    last = point;
    const int next = solution.model.topology.neighbours[exit.triangle][exit.k];
    if (next < 0) {
      break;
    }
    side = {next, corner_of(mesh.triangles[next], b)};
  }
  return path;
}

/// The limit of |jump| jump / depth at the front, as the slope there of a parabola.
///
/// A parabola is exact across an elliptical crack. Its constant term takes up the main error of
/// linear triangles, which act as if the front lay a little behind its place.
Vec3 slope_at_front(const std::vector<Crossing>& path, double size) {
  constexpr int samples = 24;
  const double last = std::min(farthest_fit * size, 0.75 * path.back().depth);
  const double first = std::min(nearest_fit * size, last / 3);
  LeastSquares<3> fit;
  std::array<Vec3, samples> squares;
  auto beyond = path.begin() + 1;
  for (int k = 0; k < samples; ++k) {
    const double depth = first + (last - first) * k / (samples - 1);
    while (beyond->depth < depth) {
      ++beyond;
    }
    const Crossing& before = *(beyond - 1);
    const double share = (depth - before.depth) / (beyond->depth - before.depth);
    const double x = depth / last;
    fit.add({1, x, x * x}, 1 / (x * x));
    squares[k] = (1 - share) * before.square + share * beyond->square;
  }
  fit.solve();
  Vec3 slope;
  for (int k = 0; k < samples; ++k) {
    slope += fit.shares(k).y * squares[k];
  }
  return slope / last;
}

/// The depth of the triangles along the front, about side `k` of it.
double size_near(const geometry::Mesh& mesh, const Front& front, std::size_t k) {
  const std::size_t count = front.sides.size();
  double area = 0;
  double length = 0;
  for (std::size_t step = 0; step < 5; ++step) {
    const Side& side =
        front.sides[front.closed ? (k + step + count - 2) % count
                                 : std::clamp<std::size_t>(k + step, 2, count + 1) - 2];
    area += geometry::area(mesh.corners(side.triangle));
    length += norm(mesh.nodes[side.to(mesh)] - mesh.nodes[side.from(mesh)]);
  }
  return 4 / std::numbers::sqrt3 * area / length;
}

Vec3 signed_root(const Vec3& square) {
  return square == Vec3{} ? square : square / std::sqrt(norm(square));
}

}  // namespace

std::vector<FrontSample> sample_linear_front(const Solution& solution, const Front& front) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<FrontSample> samples;
  for (std::size_t k = 0; const Side& side : front.sides) {
    const Vec3& from = mesh.nodes[side.from(mesh)];
    const Vec3 edge = mesh.nodes[side.to(mesh)] - from;
    const double size = size_near(mesh, front, k++);
    const std::vector<Crossing> path = path_behind(solution, side, 2 * farthest_fit * size);
    samples.push_back({from + 0.5 * edge, geometry::normal(mesh.corners(side.triangle)),
                       normalized(edge), norm(edge), signed_root(slope_at_front(path, size)),
                       signed_root(slope_at_front(path, 0.8 * size)),
                       path.back().depth < least_crack_width * size});
  }
  return samples;
}

}  // namespace betti::engine
