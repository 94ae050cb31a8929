#include "engine/estimate/singular_zones.hpp"

#include <tbb/parallel_for.h>

#include <map>
#include <set>

#include "engine/estimate/singularities.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

constexpr double share_of_way = 0.4;
constexpr double share_of_extent = 0.25;
// A gap is a slit if it is narrower than this share of the way to any other face.
constexpr double share_of_slit = 0.4;
constexpr double share_of_load = 0.1;
constexpr double share_of_crack = 0.5;
constexpr double share_of_fault = 0.1;

// About the greatest distance between two of the points, whichever way the axes point.
double extent_of(const std::vector<Vec3>& points) {
  Vec3 end = points.front();
  double extent = 0;
  for (int sweep = 0; sweep < 3; ++sweep) {
    const Vec3 next = std::ranges::max(points, {}, [&](const Vec3& p) { return norm(p - end); });
    extent = norm(next - std::exchange(end, next));
  }
  return extent;
}

std::vector<Vec3> corners_of(const geometry::Mesh& mesh, std::span<const int> triangles) {
  std::vector<Vec3> points;
  for (const int t : triangles) {
    std::ranges::copy(mesh.corners(t), std::back_inserter(points));
  }
  return points;
}

class ZoneMaker {
 public:
  ZoneMaker(const Solution& solution, const MeshFacts& facts)
      : solution_(solution),
        model_(solution.model),
        mesh_(model_.surface.mesh),
        facts_(facts),
        faces_(faces()) {}

  // An edge is the part of a line that lies between the same two faces.
  void add_edges(const std::vector<SingularSide>& sides) {
    std::map<int, std::vector<Vec3>> lines;
    std::map<std::array<int, 3>, std::vector<SingularSide>> edges;
    for (const SingularSide& each : sides) {
      const auto [low, high] = std::minmax(faces_[each.side.triangle], faces_[beyond(each.side)]);
      edges[{each.line, low, high}].push_back(each);
      for (const int t : {each.side.triangle, beyond(each.side)}) {
        has_singular_side_[t] = true;
      }
      lines[each.line].push_back(mesh_.nodes[each.side.from(mesh_)]);
      lines[each.line].push_back(mesh_.nodes[each.side.to(mesh_)]);
    }
    std::map<int, double> extents;
    for (const auto& [line, points] : lines) {
      extents[line] = extent_of(points);
    }
    for (const auto& edge : edges) {
      add_edge(edge.second, share_of_extent * extents[edge.first[0]]);
    }
  }

  // Each point starts a side, and its zone reaches over `share` of that side's face at most.
  void add_points(const std::vector<geometry::Side>& sides, Singularity cause, double share) {
    for (const geometry::Side& side : sides) {
      const Vec3& tip = mesh_.nodes[side.from(mesh_)];
      std::vector<int> face;
      for (int t = 0; t < model_.shown_triangles; ++t) {
        if (faces_[t] == faces_[side.triangle]) {
          face.push_back(t);
        }
      }
      std::set<int> meeting;
      add_faces_at(side, meeting);
      const double radius = radius_at(tip, share * extent_of(corners_of(mesh_, face)), meeting);
      segments.push_back(
          {tip, tip, {radius, radius}, size_of(mesh_, side.triangle), cause, side.from(mesh_)});
    }
  }

  void add_mouth_ends() {
    for (const geometry::Side& side : model_.mouth_sides) {
      for (const MouthNode& mouth : model_.surface.mouths) {
        if (mouth.behind == mouth.ahead &&
            (mouth.crack == side.from(mesh_) || mouth.crack == side.to(mesh_))) {
          const double radius =
              share_of_crack *
              extent_of(corners_of(
                  mesh_,
                  model_.topology.components[model_.surface.shell_of_triangle[side.triangle]]));
          const Vec3& end = mesh_.nodes[mouth.crack];
          segments.push_back({end,
                              end,
                              {radius, radius},
                              size_of(mesh_, side.triangle),
                              Singularity::crack,
                              mouth.crack});
        }
      }
    }
  }

  std::vector<SingularSegment> segments;

 private:
  [[nodiscard]] int beyond(const geometry::Side& side) const {
    return model_.topology.neighbours[side.triangle][side.k];
  }

  // Per shown triangle, a number for its smooth patch within one of the Problem's faces.
  [[nodiscard]] std::vector<int> faces() const {
    const std::vector<int>& numbers = solution_.problem.face_of_triangle;
    geometry::DisjointSets sets(model_.shown_triangles);
    for (int point = 0; point < facts_.patches.point_count(); ++point) {
      const std::span<const int> fan = facts_.patches.triangles_of(point);
      for (std::size_t k = 0; k < fan.size() * fan.size(); ++k) {
        const int a = fan[k / fan.size()];
        const int b = fan[k % fan.size()];
        if (a < b && b < model_.shown_triangles &&
            (numbers.empty() ||
             numbers[model_.problem_triangle[a]] == numbers[model_.problem_triangle[b]])) {
          sets.join(a, b);
        }
      }
    }
    std::vector<int> found(mesh_.triangles.size(), -1);
    for (int t = 0; t < model_.shown_triangles; ++t) {
      found[t] = sets.find(t);
    }
    return found;
  }

  // Those that meet at the start of a side, in any body.
  void add_faces_at(const geometry::Side& side, std::set<int>& meeting) const {
    for (const int t : facts_.locator.within(mesh_.nodes[side.from(mesh_)],
                                             1e-6 * size_of(mesh_, side.triangle))) {
      meeting.insert(t < model_.shown_triangles ? faces_[t] : -1);
    }
  }

  // A face that may have a peak of its own.
  [[nodiscard]] bool bounds_zones(int t) const {
    return t < model_.shown_triangles && !model_.is_contact_face(t) && !joins_alike(solution_, t);
  }

  [[nodiscard]] double radius_at(const Vec3& point, double most,
                                 const std::set<int>& meeting) const {
    const auto is_other = [&](int t) { return bounds_zones(t) && !meeting.contains(faces_[t]); };
    return std::min(
        most, share_of_way * facts_.locator.closest(point, most / share_of_way, is_other).distance);
  }

  // The edges at the root of a slit are one singular place, like the front of a crack. So a face
  // that ends there, and looks at the point across the slit, does not bound its zone.
  [[nodiscard]] double radius_at_edge(const Vec3& point, double most,
                                      const std::set<int>& meeting) const {
    const double narrow = radius_at(point, most, meeting);
    if (narrow >= share_of_slit * most) {
      return narrow;
    }
    std::set<int> ending;
    for (const int t : facts_.locator.within(point, 1.5 * narrow / share_of_way)) {
      if (t < model_.shown_triangles && has_singular_side_[t]) {
        ending.insert(faces_[t]);
      }
    }
    const auto is_other = [&](int t) {
      return bounds_zones(t) && !meeting.contains(faces_[t]) &&
             (!ending.contains(faces_[t]) ||
              dot(point - centroid(mesh_.corners(t)), facts_.patches.normals[t]) <= 0);
    };
    const double wide = std::min(
        most, share_of_way * facts_.locator.closest(point, most / share_of_way, is_other).distance);
    return narrow < share_of_slit * wide ? wide : narrow;
  }

  void add_edge(const std::vector<SingularSide>& sides, double most) {
    std::set<int> meeting;
    for (const SingularSide& each : sides) {
      add_faces_at(each.side, meeting);
      add_faces_at({each.side.triangle, (each.side.k + 1) % 3}, meeting);
    }
    constexpr int pieces = 4;  // Of a side, which follow its arc.
    const std::size_t first = segments.size();
    segments.resize(first + pieces * sides.size());
    tbb::parallel_for(std::size_t{0}, sides.size(), [&](std::size_t index) {
      const auto& [side, cause, line] = sides[index];
      const geometry::Local from = geometry::node_places[side.k];
      const geometry::Local to = geometry::node_places[(side.k + 1) % 3];
      SingularSegment segment{
          {},    {},  {}, std::max(size_of(mesh_, side.triangle), size_of(mesh_, beyond(side))),
          cause, line};
      for (int k = 0; k <= pieces; ++k) {
        segment.from =
            std::exchange(segment.to, mesh_.shape(side.triangle)
                                          .point({std::lerp(from.s, to.s, 1.0 * k / pieces),
                                                  std::lerp(from.t, to.t, 1.0 * k / pieces)}));
        segment.radii = {segment.radii[1], radius_at_edge(segment.to, most, meeting)};
        if (k > 0) {
          segments[first + pieces * index + k - 1] = segment;
        }
      }
    });
  }

  const Solution& solution_;
  const Model& model_;
  const geometry::Mesh& mesh_;
  const MeshFacts& facts_;
  std::vector<int> faces_;
  std::vector<bool> has_singular_side_ = std::vector<bool>(mesh_.triangles.size());
};

std::vector<SingularSegment> segments_of(const Solution& solution, const MeshFacts& facts,
                                         const SurfaceStress& stress) {
  ZoneMaker maker(solution, facts);
  maker.add_edges(singular_sides(solution, facts, stress));
  maker.add_points(hollow_tips(solution.model), Singularity::tip, share_of_extent);
  maker.add_points(load_corners(solution, facts.patches, stress), Singularity::load, share_of_load);
  maker.add_mouth_ends();
  for (const auto& [from, to, width, fault] : solution.loading.faults
                                                  ? solution.loading.faults->edges()
                                                  : std::vector<FaultField::Edge>()) {
    const double radius = share_of_fault * width;
    maker.segments.push_back({from, to, {radius, radius}, 0, Singularity::fault, -2 - fault});
  }
  return std::move(maker.segments);
}

}  // namespace

SingularZones::SingularZones(const Solution& solution, const MeshFacts& facts,
                             const SurfaceStress& stress)
    : radii(solution.model.surface.mesh.nodes.size(), HUGE_VAL),
      elements(radii),
      touches(solution.model.surface.mesh.triangles.size()),
      tree_(segments_of(solution, facts, stress)) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<double> sizes(radii.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.nodes_of(t)) {
      sizes[node] = std::max(sizes[node], size_of(mesh, t));
    }
  }
  tbb::parallel_for(0, mesh.node_count(), [&](int node) {
    if (const SingularSegment* segment = nearest_segment(mesh.nodes[node])) {
      const auto [distance, radius] = segment->reach_to(mesh.nodes[node]);
      radii[node] = distance / radius;
      elements[node] = distance / std::max(segment->element, sizes[node]);
    }
  });
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    touches[t] =
        std::ranges::any_of(mesh.triangles[t], [&](int node) { return elements[node] < 1e-6; }) ? 1
                                                                                                : 0;
  }
}

SingularZones::SingularZones(const SingularZones& first, const SingularZones& second)
    : SingularZones(first) {
  std::vector<SingularSegment> segments = first.tree_.segments();
  std::ranges::copy(second.tree_.segments(), std::back_inserter(segments));
  tree_ = SegmentTree(std::move(segments));
  for (std::size_t node = 0; node < radii.size(); ++node) {
    if (second.radii[node] < radii[node]) {
      radii[node] = second.radii[node];
      elements[node] = second.elements[node];
    }
  }
  std::ranges::transform(touches, second.touches, touches.begin(), std::bit_or());
}

const SingularSegment* SingularZones::nearest_segment(const Vec3& point) const {
  const SingularSegment* found = nullptr;
  double least = HUGE_VAL;
  tree_.walk(
      point,
      [&](const SegmentTree::Node& node) { return node.box.gap(point) < least * node.radius; },
      [&](const SingularSegment& segment) {
        if (const auto [distance, radius] = segment.reach_to(point); distance < least * radius) {
          least = distance / radius;
          found = &segment;
        }
      });
  return found;
}

SingularZones::Nearest SingularZones::nearest(const Vec3& point) const {
  const SingularSegment* segment = nearest_segment(point);
  if (segment == nullptr) {
    return {};
  }
  const auto [distance, radius] = segment->reach_to(point);
  const Vec3 way = segment->to - segment->from;
  return {distance / radius, radius, segment->cause, segment->line,
          way == Vec3{} ? way : normalized(way)};
}

}  // namespace betti::engine
