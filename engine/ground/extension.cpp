#include "engine/ground/extension.hpp"

#include <algorithm>
#include <numbers>
#include <utility>
#include <vector>

#include "geometry/input_error.hpp"
#include "meshing/plane_fill.hpp"

namespace betti::engine {
namespace {

using meshing::as_point;
using meshing::as_vector;
using meshing::frame_towards;
using meshing::plane_limit;
using meshing::PlaneFrame;
using meshing::PlaneMesh;
using meshing::PlanePoint;
using meshing::SizeRule;

using geometry::Mesh;
using geometry::Vec3;

/// The horizon's radius, in the units of a PlaneMesh.
constexpr double horizon_radius = 0.99 * plane_limit;

/// The size that resolves a field like 1 / r. Errors far out hardly reach the user's patch.
SizeRule decay_rule(double patch_radius, int order) {
  return {order == 1 ? 0.45 : 0.8,
          [=](const Vec3& p) {
            const double r = std::max(norm(p) / patch_radius, 1.0);
            return patch_radius * r *
                   (order == 1 ? std::min(0.75, 0.15 * std::sqrt(r))
                               : std::min(1.0, 0.45 * std::sqrt(r)));
          },
          {}};
}

/// The rim, from the node farthest from its centre. Of equally far ones, the one with the greatest
/// coordinates leads.
std::vector<int> from_farthest(const Mesh& mesh, std::span<const int> rim, const Vec3& centre) {
  const Vec3 tie_breaker = 1e-6 * Vec3{1, std::numbers::inv_pi, std::numbers::ln2};
  const auto first = std::ranges::max_element(rim, {}, [&](int node) {
    const Vec3 offset = mesh.nodes[node] - centre;
    return norm(offset) + dot(offset, tie_breaker);
  });
  std::vector<int> nodes(rim.size());
  std::rotate_copy(rim.begin(), first, rim.end(), nodes.begin());
  return nodes;
}

/// The height of the new ground at `p`: a mean of the nearby rim's, which fades with distance. The
/// rim is in plane units, with its heights in z.
double ground_height(const std::vector<Vec3>& rim, const Vec3& p, double patch_radius) {
  const double fade = std::clamp((3 - norm(p) / patch_radius) / 2, 0.0, 1.0);
  if (fade == 0) {
    return 0;
  }
  double sum = 0;
  double weights = 0;
  for (std::size_t k = 0; k < rim.size(); ++k) {
    const Vec3 offset{rim[k].x - p.x, rim[k].y - p.y, 0};
    const Vec3 span = rim[(k + 1) % rim.size()] - rim[(k + rim.size() - 1) % rim.size()];
    const double weight = norm(span) / (dot(offset, offset) * norm(offset));
    sum += weight * rim[k].z;
    weights += weight;
  }
  return fade * fade * (3 - 2 * fade) * sum / weights;
}

PlaneMesh mesh_beyond(const std::vector<Vec3>& rim, int horizon_corners, SizeRule rule) {
  std::vector<PlanePoint> points(rim.size());
  std::ranges::transform(rim, points.begin(), as_point);
  for (int k = 0; k < horizon_corners; ++k) {
    const double angle = 2 * std::numbers::pi * k / horizon_corners;
    points.push_back(as_point(horizon_radius * Vec3{std::cos(angle), std::sin(angle), 0}));
  }
  std::optional<PlaneMesh> plane = PlaneMesh::between(points, static_cast<int>(rim.size()));
  if (!plane) {
    throw geometry::InputError(
        "the ground cannot be extended: seen along half_space.outward, its rim touches or crosses "
        "itself. Mesh a strip of roughly level ground all round the patch.");
  }
  const auto length = [&](std::size_t k) {
    return norm(as_vector(points[(k + 1) % rim.size()]) - as_vector(points[k % rim.size()]));
  };
  std::vector<double> sizes(points.size(), rule.usual(as_vector(points[rim.size()])));
  for (std::size_t k = 0; k < rim.size(); ++k) {
    sizes[k] = 0.5 * (length(k) + length(k + rim.size() - 1));
  }
  meshing::grow_rings(*plane, std::move(sizes), std::move(rule));
  return std::move(*plane);
}

}  // namespace

Vec3 loop_centre(const Mesh& mesh, std::span<const int> loop) {
  const Vec3& origin = mesh.nodes[loop.front()];
  Vec3 sum;
  double length = 0;
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const Vec3 a = mesh.nodes[loop[k]] - origin;
    const Vec3 b = mesh.nodes[loop[(k + 1) % loop.size()]] - origin;
    sum += 0.5 * norm(b - a) * (a + b);
    length += norm(b - a);
  }
  return origin + sum / length;
}

void extend_ground(Mesh& mesh, std::span<const int> rim, const Vec3& outward,
                   const Horizon& horizon) {
  const Vec3 centre = loop_centre(mesh, rim);
  double radius = 0;
  for (const Vec3& node : mesh.nodes) {
    radius = std::max(radius, norm(node - centre));
  }
  const double patch_radius = horizon_radius / horizon.reach;
  std::vector<int> numbers = from_farthest(mesh, rim, centre);
  const PlaneFrame frame =
      frame_towards(centre, mesh.nodes[numbers.front()], outward, radius / patch_radius);
  std::vector<Vec3> local(numbers.size());
  std::ranges::transform(numbers, local.begin(),
                         [&](int node) { return frame.to_plane(mesh.nodes[node]); });
  SizeRule rule = decay_rule(patch_radius, mesh.order());
  rule.limit = frame.in_plane(horizon.size_limit);
  const PlaneMesh plane = mesh_beyond(local, horizon.corners, std::move(rule));
  for (std::size_t k = rim.size(); k < plane.points().size(); ++k) {
    Vec3 p = as_vector(plane.points()[k]);
    p.z = ground_height(local, p, patch_radius);
    numbers.push_back(mesh.node_count());
    mesh.nodes.push_back(frame.to_world(p));
  }
  for (const geometry::Triangle& t : plane.triangles()) {
    mesh.triangles.push_back({numbers[t[0]], numbers[t[1]], numbers[t[2]]});
  }
  meshing::complete_middles(mesh);
}

// It grows from one triangle at the centre.
Mesh level_disc(std::span<const Vec3> corners, const Vec3& outward,
                const std::function<double(const Vec3&)>& size) {
  Vec3 centre;
  for (const Vec3& corner : corners) {
    centre += corner / static_cast<double>(corners.size());
  }
  const PlaneFrame frame =
      frame_towards(centre, corners[0], outward, norm(corners[0] - centre) / horizon_radius);
  const auto in_plane = frame.in_plane(size);
  const double seed = std::min(in_plane({}) / std::numbers::sqrt3, horizon_radius / 4);
  const double half_side = seed * std::numbers::sqrt3 / 2;
  const int count = static_cast<int>(corners.size());
  const PlaneMesh plane =
      mesh_beyond({{seed, 0, 0}, {-seed / 2, half_side, 0}, {-seed / 2, -half_side, 0}}, count,
                  {1, in_plane, in_plane});
  Mesh disc{{corners.begin(), corners.end()}, {}};
  std::vector<int> numbers;
  for (int k = 0; k < std::ssize(plane.points()); ++k) {
    const bool is_corner = k >= 3 && k < 3 + count;
    numbers.push_back(is_corner ? k - 3 : disc.node_count());
    if (!is_corner) {
      disc.nodes.push_back(frame.to_world(as_vector(plane.points()[k])));
    }
  }
  disc.triangles.push_back({numbers[0], numbers[1], numbers[2]});
  for (const geometry::Triangle& t : plane.triangles()) {
    disc.triangles.push_back({numbers[t[0]], numbers[t[1]], numbers[t[2]]});
  }
  return disc;
}

}  // namespace betti::engine
