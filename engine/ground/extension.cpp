#include "engine/ground/extension.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "geometry/input_error.hpp"
#include "meshing/plane_mesh.hpp"

namespace betti::engine {
namespace {

using meshing::plane_limit;
using meshing::PlaneMesh;
using meshing::PlanePoint;

using geometry::Mesh;
using geometry::Vec3;

/// The horizon's radius, in the units of a PlaneMesh.
constexpr double horizon_radius = 0.99 * plane_limit;

/// In the units of a PlaneMesh.
struct SizeRule {
  double growth = 0;  ///< Of a triangle's size, per distance from the rim.
  /// Triangles stop growing at this size, but need not shrink to it.
  std::function<double(const Vec3&)> usual;
  std::function<double(const Vec3&)> limit;
};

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

/// From the units of a PlaneMesh, with heights in z, to the user's.
struct PlaneFrame {
  Vec3 centre, east, north, up;
  double unit = 0;

  [[nodiscard]] Vec3 to_world(const Vec3& p) const {
    return centre + unit * (p.x * east + p.y * north + p.z * up);
  }
  [[nodiscard]] Vec3 to_plane(const Vec3& p) const {
    const Vec3 offset = (p - centre) / unit;
    return {dot(offset, east), dot(offset, north), dot(offset, up)};
  }
  [[nodiscard]] std::function<double(const Vec3&)> in_plane(
      const std::function<double(const Vec3&)>& size) const {
    return [*this, size](const Vec3& p) { return size ? size(to_world(p)) / unit : HUGE_VAL; };
  }
};

PlaneFrame frame_towards(const Vec3& centre, const Vec3& point, const Vec3& outward, double unit) {
  const Vec3 north = normalized(cross(outward, point - centre));
  return {centre, cross(north, outward), north, outward, unit};
}

Vec3 as_vector(const PlanePoint& p) {
  return {static_cast<double>(p.x), static_cast<double>(p.y), 0};
}
PlanePoint as_point(const Vec3& p) { return {std::llround(p.x), std::llround(p.y)}; }

/// Frontal Delaunay refinement: triangles with the shortest edges come first, and each gets a point
/// at the wanted size from that edge, so the mesh grows from the rim in rings.
class RingGrower {
 public:
  RingGrower(PlaneMesh& mesh, int rim_count, SizeRule rule) : mesh_(mesh), rule_(std::move(rule)) {
    for (int k = 0; k < rim_count; ++k) {
      sizes_.push_back(0.5 * (norm(at((k + 1) % rim_count) - at(k)) +
                              norm(at((k + rim_count - 1) % rim_count) - at(k))));
    }
    sizes_.resize(mesh.points().size(), rule_.usual(at(rim_count)));
  }

  void grow() {
    for (int t = 0; t < static_cast<int>(mesh_.triangles().size()); ++t) {
      consider(t);
    }
    while (!queue_.empty()) {
      const Candidate next = queue_.top();
      queue_.pop();
      if (mesh_.triangles()[next.triangle] != next.nodes) {
        continue;
      }
      const std::vector<int> changed = mesh_.insert(next.point, next.triangle);
      sizes_.resize(mesh_.points().size(), next.size);
      for (const int t : changed) {
        consider(t);
      }
    }
  }

 private:
  struct Candidate {
    double size;
    int triangle;
    geometry::Triangle nodes;
    PlanePoint point;

    bool operator<(const Candidate& other) const {
      return std::tie(other.size, other.nodes) < std::tie(size, nodes);
    }
  };

  [[nodiscard]] Vec3 at(int node) const { return as_vector(mesh_.points()[node]); }

  [[nodiscard]] double size_at(const Vec3& p, const geometry::Triangle& nodes) const {
    double grown = HUGE_VAL;
    double least = HUGE_VAL;
    for (const int node : nodes) {
      grown = std::min(grown, sizes_[node] + rule_.growth * norm(p - at(node)));
      least = std::min(least, sizes_[node]);
    }
    return std::min({grown, std::max(least, rule_.usual(p)), rule_.limit(p)});
  }

  void consider(int t) {
    const geometry::Triangle nodes = mesh_.triangles()[t];
    geometry::Corners p{at(nodes[0]), at(nodes[1]), at(nodes[2])};
    for (int k = 0; k < 2 && norm(p[1] - p[0]) > std::min(norm(p[2] - p[1]), norm(p[0] - p[2]));
         ++k) {
      std::rotate(p.begin(), p.begin() + 1, p.end());
    }
    const double half = 0.5 * norm(p[1] - p[0]);
    const Vec3 middle = 0.5 * (p[0] + p[1]);
    const Vec3 inward = cross({0, 0, 1}, normalized(p[1] - p[0]));
    const double to_circumcentre = half * dot(p[0] - p[2], p[1] - p[2]) / (2 * geometry::area(p));
    const double size = size_at(middle + std::min(to_circumcentre, half) * inward, nodes);
    if (std::hypot(to_circumcentre, half) < 0.8 * size) {
      return;
    }
    const double ideal = std::sqrt(std::max(size * size - half * half, half * half));
    const Vec3 point = middle + std::min(to_circumcentre, ideal) * inward;
    if (norm(point) < plane_limit) {
      queue_.push({size_at(point, nodes), t, nodes, as_point(point)});
    }
  }

  PlaneMesh& mesh_;
  SizeRule rule_;
  std::vector<double> sizes_;  ///< Per point.
  std::priority_queue<Candidate> queue_;
};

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
  RingGrower(*plane, static_cast<int>(rim.size()), std::move(rule)).grow();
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
  complete_middles(mesh);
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

void complete_middles(Mesh& mesh) {
  std::map<std::pair<int, int>, int> middle_of_edge;
  for (std::size_t t = 0; t < mesh.triangles.size() && mesh.order() == 2; ++t) {
    const bool has_middles = t < mesh.middles.size();
    mesh.middles.resize(std::max(mesh.middles.size(), t + 1));
    for (int k = 0; k < 3; ++k) {
      const auto [a, b] = std::minmax(mesh.triangles[t][k], mesh.triangles[t][(k + 1) % 3]);
      const auto [middle, is_new] =
          middle_of_edge.try_emplace({a, b}, has_middles ? mesh.middles[t][k] : mesh.node_count());
      if (is_new && !has_middles) {
        mesh.nodes.push_back(0.5 * (mesh.nodes[a] + mesh.nodes[b]));
      }
      mesh.middles[t][k] = middle->second;
    }
  }
}

}  // namespace betti::engine
