#include "meshing/remesh/caps.hpp"

#include <map>
#include <utility>

#include "geometry/angles.hpp"
#include "meshing/faces.hpp"
#include "meshing/remesh/sheets.hpp"
#include "meshing/remesh/working_mesh.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

struct Bending {
  int creases = 0;
  double total = 0;  ///< Of angle times length.
};

Bending bending_of(const WorkingMesh& mesh, std::initializer_list<EdgeKey> edges) {
  Bending bending;
  for (const EdgeKey& edge : edges) {
    if (const std::vector<int> pair = mesh.facets_on(edge); pair.size() == 2) {
      const double cosine = dot(normal(mesh.corners(mesh.facets[pair[0]])),
                                normal(mesh.corners(mesh.facets[pair[1]])));
      const double angle = std::acos(std::clamp(cosine, -1.0, 1.0));
      bending.creases += angle > geometry::radians(crease_degrees) ? 1 : 0;
      bending.total += angle * mesh.length(edge);
    }
  }
  return bending;
}

/// Flips the edge between two facets, and back unless that helps.
bool flip_if_smoother(WorkingMesh& mesh, const EdgeKey& edge, int cap, int other) {
  const std::array before{mesh.facets[cap], mesh.facets[other]};
  const int a = before[0].opposite(edge);
  const int b = before[1].opposite(edge);
  const auto bending = [&](const EdgeKey& diagonal) {
    return bending_of(mesh, {diagonal, edge_key(a, edge[0]), edge_key(a, edge[1]),
                             edge_key(b, edge[0]), edge_key(b, edge[1])});
  };
  const Bending old = bending(edge);
  if (old.creases == 0 || !mesh.facets_on(edge_key(a, b)).empty()) {
    return false;
  }
  mesh.replace(cap, before[0].with(edge[0], b));
  mesh.replace(other, before[1].with(edge[1], a));
  const Bending fresh = bending(edge_key(a, b));
  if (fresh.creases < old.creases && fresh.total < 0.7 * old.total) {
    return true;
  }
  mesh.replace(cap, before[0]);
  mesh.replace(other, before[1]);
  return false;
}

/// The side opposite an angle of more than 120 degrees.
std::optional<EdgeKey> long_side_of_cap(const WorkingMesh& mesh, int facet) {
  const geometry::Corners p = mesh.corners(mesh.facets[facet]);
  for (int k = 0; k < 3; ++k) {
    if (dot(normalized(p[(k + 1) % 3] - p[k]), normalized(p[(k + 2) % 3] - p[k])) < -0.5) {
      return edge_key(mesh.facets[facet].vertices[(k + 1) % 3],
                      mesh.facets[facet].vertices[(k + 2) % 3]);
    }
  }
  return std::nullopt;
}

}  // namespace

TaggedMesh without_caps(TaggedMesh source) {
  orient_sheets(source.mesh);
  if (!is_faceted(source.mesh)) {
    return source;
  }
  source.mesh.middles.clear();
  WorkingMesh mesh;
  for (const Vec3& node : source.mesh.nodes) {
    mesh.vertices.push_back({node});
  }
  std::vector<int>& faces = source.face_of_triangle;
  std::map<int, int> triangles_of_face;
  for (int t = 0; t < source.mesh.triangle_count(); ++t) {
    mesh.add({source.mesh.triangles[t], 0, {}});
    ++triangles_of_face[faces[t]];
  }
  const auto may_join = [&](int cap, int other) {
    return source.role(cap) == source.role(other) &&
           (faces[cap] == faces[other] || triangles_of_face[faces[cap]] <= 2) &&
           std::ranges::all_of(source.groups, [&](const Group& group) {
             return std::ranges::binary_search(group.triangles, cap) ==
                    std::ranges::binary_search(group.triangles, other);
           });
  };
  // Each flip takes a crease away, so this ends.
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (int t = 0; t < source.mesh.triangle_count(); ++t) {
      const auto side = long_side_of_cap(mesh, t);
      const std::vector<int> pair = side ? mesh.facets_on(*side) : std::vector<int>();
      const int other = pair.size() == 2 ? pair[0] + pair[1] - t : -1;
      if (side && other >= 0 && may_join(t, other) && flip_if_smoother(mesh, *side, t, other)) {
        faces[t] = faces[other];
        has_changed = true;
      }
    }
  }
  std::ranges::transform(mesh.facets, source.mesh.triangles.begin(), &WorkingMesh::Facet::vertices);
  return source;
}

}  // namespace betti::meshing
