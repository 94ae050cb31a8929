#include "engine/estimate/singularities.hpp"

#include <tbb/parallel_for.h>

#include <map>
#include <numbers>
#include <set>

#include "engine/estimate/singular_segments.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/sharp_edges.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

// How a triangle is held. Equal holds meet without a singularity.
struct Grip {
  int kind = 0;  // Zero if it is free, or on springs.
  bool hinders_sliding = false;
};

Grip grip_of(const Solution& solution, int t, const Vec3& normal) {
  const Model& model = solution.model;
  Grip grip{model.surface.held[t]};
  for (int axis = 0; axis < 3; ++axis) {
    grip.hinders_sliding =
        grip.hinders_sliding || (model.holds(t, axis) && std::abs(normal[axis]) < 0.99);
  }
  if (const int index = model.condition_of_triangle[t]; index >= 0) {
    const Condition& condition = solution.problem.conditions[index];
    grip.kind += (condition.sliding ? 8 : 0) + (condition.rigid ? 16 : 0);
    grip.hinders_sliding = grip.hinders_sliding || condition.rigid;
  }
  return grip;
}

// No stress has both tractions where shear ends, or where it differs on the two faces of an edge.
bool loads_clash(const Solution& solution, const geometry::Side& side,
                 const std::array<Vec3, 2>& normals) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const int other = solution.model.topology.neighbours[side.triangle][side.k];
  const Vec3 first = traction_at(mesh, solution.applied, side.triangle, geometry::centre_place);
  const Vec3 second = traction_at(mesh, solution.applied, other, geometry::centre_place);
  if ((first == Vec3{}) == (second == Vec3{})) {
    return false;
  }
  if (solution.model.is_sharp(side.triangle, side.k)) {
    return std::abs(dot(first, normals[1]) - dot(second, normals[0])) > 0.1 * norm(first - second);
  }
  const Vec3 normal =
      mesh.shape(first == Vec3{} ? other : side.triangle).normal(geometry::centre_place);
  return norm(cross(first - second, normal)) > 0.1 * norm(first - second);
}

std::vector<SingularSegment> edge_segments(const Solution& solution, const MeshFacts& facts) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<std::uint8_t> singular(model.shown_triangles);
  tbb::parallel_for(0, model.shown_triangles, [&](int t) {
    for (int k = 0; k < 3; ++k) {
      singular[t] |=
          model.topology.neighbours[t][k] > t && singularity_at(solution, t, k) != Singularity::none
              ? 1 << k
              : 0;
    }
  });
  std::vector<geometry::Side> sides;
  geometry::DisjointSets lines(mesh.node_count());
  for (int k = 0; k < 3 * model.shown_triangles; ++k) {
    if (const geometry::Side side{k / 3, k % 3}; (singular[side.triangle] >> side.k & 1) != 0) {
      sides.push_back(side);
      lines.join(side.from(mesh), side.to(mesh));
    }
  }
  std::map<int, geometry::Box> extents;
  for (const geometry::Side& side : sides) {
    extents[lines.find(side.from(mesh))].include(mesh.nodes[side.from(mesh)]);
    extents[lines.find(side.from(mesh))].include(mesh.nodes[side.to(mesh)]);
  }
  std::vector<SingularSegment> segments;
  for (const geometry::Side& side : sides) {
    const int other = model.topology.neighbours[side.triangle][side.k];
    const double radius = 0.2 * extents[lines.find(side.from(mesh))].diagonal();
    const double element = std::max(size_of(mesh, side.triangle), size_of(mesh, other));
    const Vec3& from = mesh.nodes[side.from(mesh)];
    const Vec3& to = mesh.nodes[side.to(mesh)];
    const Vec3 middle = mesh.shape(side.triangle).point(geometry::node_places[3 + side.k]);
    const double wall = 0.5 * std::min(facts.thickness[side.triangle], facts.thickness[other]);
    segments.push_back({from, middle, std::min(radius, wall), element});
    segments.push_back({middle, to, std::min(radius, wall), element});
  }
  return segments;
}

void add_mouth_ends(const Model& model, std::vector<SingularSegment>& segments) {
  const geometry::Mesh& mesh = model.surface.mesh;
  for (const geometry::Side& side : model.mouth_sides) {
    for (const MouthNode& mouth : model.surface.mouths) {
      if (mouth.behind == mouth.ahead &&
          (mouth.crack == side.from(mesh) || mouth.crack == side.to(mesh))) {
        geometry::Box box;
        for (const int t :
             model.topology.components[model.surface.shell_of_triangle[side.triangle]]) {
          box.include(mesh.corners(t)[0]);
        }
        segments.push_back({mesh.nodes[mouth.crack], mesh.nodes[mouth.crack], 0.5 * box.diagonal(),
                            size_of(mesh, side.triangle)});
      }
    }
  }
}

// A wall that is thin nearby shrinks a zone too.
SegmentTree zones_of(const Solution& solution, const MeshFacts& facts) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  std::vector<SingularSegment> segments = edge_segments(solution, facts);
  add_mouth_ends(solution.model, segments);
  for (SingularSegment& segment : segments) {
    segment.reach = segment.radius + 0.6 * norm(segment.to - segment.from);
  }
  SegmentTree tree(std::move(segments));
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 centre = geometry::centroid(mesh.corners(t));
    const double wall = 0.5 * facts.thickness[t];
    tree.walk(
        centre,
        [&](const SegmentTree::Node& node) {
          return wall < node.radius && node.box.gap(centre) < node.radius;
        },
        [&](SingularSegment& segment) {
          if (wall < segment.radius && segment.from != segment.to) {
            segment.radius = std::min(segment.radius, std::max(wall, segment.distance(centre)));
          }
        });
  }
  return SegmentTree(tree.segments());
}

}  // namespace

// By Williams' wedge solutions: a clamp beside a free face is singular from about 60 degrees. A
// roller mirrors the solid, so beside one the limit is a right angle.
Singularity singularity_at(const Solution& solution, int triangle, int side) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const int other = model.topology.neighbours[triangle][side];
  if (model.on_crack(triangle) || other < 0 || std::max(triangle, other) >= model.shown_triangles) {
    return Singularity::none;
  }
  const bool sharp = model.is_sharp(triangle, side);
  const auto beyond = [&](int t) {
    return model.twin_of(t) < 0 ? -1 : model.body_of(model.twin_of(t));
  };
  if (beyond(triangle) != beyond(other) || (beyond(triangle) >= 0 && sharp)) {
    return Singularity::interface;
  }
  const std::array<Vec3, 2> normals = normals_at_side(model, triangle, side);
  const Vec3 edge = mesh.corners(triangle)[(side + 1) % 3] - mesh.corners(triangle)[side];
  const double turn =
      std::atan2(dot(cross(normals[0], normals[1]), normalized(edge)), dot(normals[0], normals[1]));
  const double wedge_degrees = 180 - turn * 180 / std::numbers::pi;
  const Grip own = grip_of(solution, triangle, normals[0]);
  const Grip next = grip_of(solution, other, normals[1]);
  if (own.kind != next.kind) {
    const bool clamp_and_free =
        (own.hinders_sliding && next.kind == 0) || (next.hinders_sliding && own.kind == 0);
    return wedge_degrees > (clamp_and_free ? 58 : 112) ? Singularity::support : Singularity::none;
  }
  if (wedge_degrees > 180 && sharp) {
    return Singularity::corner;
  }
  return own.kind == 0 && loads_clash(solution, {triangle, side}, normals) ? Singularity::load
                                                                           : Singularity::none;
}

Singularity singularity_near(const Solution& solution, const Patches& patches, int point) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  Singularity found = Singularity::none;
  std::set<int> visited;
  for (const int own : patches.triangles_of(point)) {
    for (const int node : mesh.triangles[own]) {
      if (!visited.insert(node).second) {
        continue;
      }
      for (const int t : fan_at(mesh, model.topology, own, node)) {
        found = std::max(found, singularity_at(solution, t, corner_of(mesh.triangles[t], node)));
      }
    }
  }
  const auto is_near_end = [&](const MouthNode& mouth) {
    return mouth.behind == mouth.ahead && visited.contains(mouth.behind);
  };
  return std::ranges::any_of(model.surface.mouths, is_near_end)
             ? std::max(found, Singularity::crack)
             : found;
}

SingularZones::SingularZones(const Solution& solution, const MeshFacts& facts)
    : radii(solution.model.surface.mesh.nodes.size(), HUGE_VAL),
      elements(radii),
      touches(facts.thickness.size()) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  SegmentTree tree = zones_of(solution, facts);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const double size = size_of(mesh, t);
    const geometry::TriangleNodes nodes = mesh.nodes_of(t);
    // Whether a segment with these lengths, at a distance from a node, would change anything.
    const auto matters = [&](const auto& lengths, int node, double distance) {
      return distance / lengths.radius < radii[node] ||
             distance / std::max(lengths.element, size) < elements[node] ||
             distance < 1e-6 * lengths.element;
    };
    const auto enter = [&](const SegmentTree::Node& group) {
      return std::any_of(nodes.begin(), nodes.end(), [&](int node) {
        const double gap = group.box.gap(mesh.nodes[node]);
        return gap <= group.reach + 2 * size && matters(group, node, gap);
      });
    };
    tree.walk(mesh.nodes[nodes[0]], enter, [&](const SingularSegment& segment) {
      for (const int node : nodes) {
        const double distance = segment.distance(mesh.nodes[node]);
        if (matters(segment, node, distance) &&
            facts.locator.is_within(t, 0.5 * (segment.from + segment.to), segment.reach)) {
          radii[node] = std::min(radii[node], distance / segment.radius);
          elements[node] = std::min(elements[node], distance / std::max(segment.element, size));
          touches[t] |= distance < 1e-6 * segment.element ? 1 : 0;
        }
      }
    });
  }
}

}  // namespace betti::engine
