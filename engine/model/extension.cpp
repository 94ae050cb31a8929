#include "engine/model/extension.hpp"

#include <algorithm>
#include <numbers>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "engine/model/plane_mesh.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using geometry::Mesh;
using geometry::Vec3;

/// Holding the ground at this many radii lowers the displacement at the rim by about 1 / reach.
constexpr double ground_reach = 500;
constexpr int horizon_corners = 8;
/// The mesh's radius, in the units of a PlaneMesh.
constexpr double plane_radius = 0.99 * plane_limit / ground_reach;
/// How much a triangle's size grows per distance from the rim.
constexpr double size_growth = 0.45;

/// The size that resolves a field like 1 / r. Errors far out hardly reach the user's patch.
double size_for_decay(const Vec3& p) {
  const double r = std::max(norm(p) / plane_radius, 1.0);
  return plane_radius * r * std::min(0.75, 0.15 * std::sqrt(r));
}

Vec3 as_vector(const PlanePoint& p) {
  return {static_cast<double>(p.x), static_cast<double>(p.y), 0};
}
PlanePoint as_point(const Vec3& p) { return {std::llround(p.x), std::llround(p.y)}; }

/// Frontal Delaunay refinement: triangles with the shortest edges come first, and each gets a point
/// at the wanted size from that edge, so the mesh grows from the rim in rings.
class RingGrower {
 public:
  RingGrower(PlaneMesh& mesh, int rim_count) : mesh_(mesh) {
    for (int k = 0; k < rim_count; ++k) {
      sizes_.push_back(0.5 * (norm(at((k + 1) % rim_count) - at(k)) +
                              norm(at((k + rim_count - 1) % rim_count) - at(k))));
    }
    sizes_.resize(mesh.points().size(), size_for_decay(at(rim_count)));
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
      grown = std::min(grown, sizes_[node] + size_growth * norm(p - at(node)));
      least = std::min(least, sizes_[node]);
    }
    return std::min(grown, std::max(least, size_for_decay(p)));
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
double ground_height(const std::vector<Vec3>& rim, const Vec3& p) {
  const double fade = std::clamp((3 - norm(p) / plane_radius) / 2, 0.0, 1.0);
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

PlaneMesh mesh_beyond(const std::vector<Vec3>& rim) {
  std::vector<PlanePoint> points(rim.size());
  std::ranges::transform(rim, points.begin(), as_point);
  for (int k = 0; k < horizon_corners; ++k) {
    const double angle = 2 * std::numbers::pi * k / horizon_corners;
    points.push_back(
        as_point(ground_reach * plane_radius * Vec3{std::cos(angle), std::sin(angle), 0}));
  }
  std::optional<PlaneMesh> plane = PlaneMesh::between(points, static_cast<int>(rim.size()));
  if (!plane) {
    throw geometry::InputError(
        "the ground cannot be extended: seen along half_space.outward, its rim touches or crosses "
        "itself. Mesh a strip of roughly level ground all round the patch.");
  }
  RingGrower(*plane, static_cast<int>(rim.size())).grow();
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

void extend_ground(Mesh& mesh, std::span<const int> rim, const Vec3& outward) {
  const Vec3 centre = loop_centre(mesh, rim);
  double radius = 0;
  for (const Vec3& node : mesh.nodes) {
    radius = std::max(radius, norm(node - centre));
  }
  const double unit = radius / plane_radius;
  std::vector<int> numbers = from_farthest(mesh, rim, centre);
  const Vec3 north = normalized(cross(outward, mesh.nodes[numbers.front()] - centre));
  const Vec3 east = cross(north, outward);

  std::vector<Vec3> local;
  for (const int node : numbers) {
    const Vec3 offset = (mesh.nodes[node] - centre) / unit;
    local.push_back({dot(offset, east), dot(offset, north), dot(offset, outward)});
  }
  const PlaneMesh plane = mesh_beyond(local);
  for (std::size_t k = rim.size(); k < plane.points().size(); ++k) {
    const Vec3 p = as_vector(plane.points()[k]);
    numbers.push_back(mesh.node_count());
    mesh.nodes.push_back(centre +
                         unit * (p.x * east + p.y * north + ground_height(local, p) * outward));
  }
  for (const geometry::Triangle& t : plane.triangles()) {
    mesh.triangles.push_back({numbers[t[0]], numbers[t[1]], numbers[t[2]]});
  }
}

}  // namespace betti::engine
