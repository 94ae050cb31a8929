#include "meshing/cracks/half_crack.hpp"

#include <map>

#include "meshing/remesh/section_cut.hpp"
#include "meshing/weld.hpp"

namespace betti::meshing {
namespace {

bool lies_in_plane(const Vec3& point, const Outline& outline) {
  return std::abs(outline.height(point)) <
         1e-6 * (outline.length() + norm(point - outline.point(0)));
}

}  // namespace

bool lies_in_plane(const geometry::Corners& corners, const Outline& outline) {
  return outline.is_plane() &&
         std::ranges::all_of(corners, [&](const Vec3& p) { return lies_in_plane(p, outline); });
}

geometry::Mesh mirrored_whole(const geometry::Mesh& mesh, std::span<const int> outer,
                              const Outline& outline) {
  std::vector<int> kept;
  std::ranges::copy_if(outer, std::back_inserter(kept),
                       [&](int t) { return !lies_in_plane(mesh.corners(t), outline); });
  geometry::Mesh whole = part_of(mesh, kept);
  drop_unused_nodes(whole);
  std::vector<int> images;
  double side = 0;
  for (int node = 0, count = whole.node_count(); node < count; ++node) {
    const Vec3 point = whole.nodes[node];
    if (lies_in_plane(point, outline)) {
      images.push_back(node);
      continue;
    }
    const double height = outline.height(point);
    if (height * std::exchange(side, height) < 0) {
      outline.refuse("lies in a face, but the solid goes on beyond that plane", point,
                     "A crack in a face needs a plane of symmetry. Turn it, or move it inside.");
    }
    images.push_back(whole.node_count());
    whole.nodes.push_back(point - 2 * height * outline.view());
  }
  for (std::size_t t = 0; t < kept.size(); ++t) {
    const auto [a, b, c] = whole.triangles[t];
    const auto [ab, bc, ca] = whole.middles[t];
    whole.triangles.push_back({images[a], images[c], images[b]});
    whole.middles.push_back({images[ca], images[bc], images[ab]});
  }
  return whole;
}

void cut_fronts(Remesher& remesher, const Outline& outline) {
  const WorkingMesh& mesh = remesher.mesh();
  const auto middle_of = [&](const EdgeKey& edge) {
    return 0.5 * (mesh.vertices[edge[0]].point + mesh.vertices[edge[1]].point);
  };
  const auto corners_of = [&](int facet) { return mesh.corners(mesh.facets[facet]); };
  const Cutter wall{
      [&](const Vec3& p) { return outline.margin(p); },
      [&](const Vec3& p) { return cross(outline.tangent(outline.place_of(p)), outline.view()); }};
  SectionCut section(remesher, wall, [&](const EdgeKey& edge) {
    return std::ranges::any_of(mesh.facets_on(edge),
                               [&](int f) { return lies_in_plane(corners_of(f), outline); }) &&
           std::abs(outline.margin(middle_of(edge))) < mesh.length(edge);
  });
  section.cut([](const WorkingMesh::Vertex& vertex) { return 0.03 * vertex.size; });
  const auto is_within = [&](int facet) { return outline.margin(centroid(corners_of(facet))) < 0; };
  std::vector<Arc> arcs;
  for (const EdgeKey& edge : section.edges_on_section()) {
    const std::vector<int> pair = mesh.facets_on(edge);
    if (!mesh.curve_along(edge) && is_within(pair.front()) != is_within(pair.back())) {
      arcs.push_back({edge[0], edge[1], section.on_section(edge, 0.5).point - middle_of(edge)});
    }
  }
  add_as_curves(arcs, remesher);
}

std::vector<int> triangles_within(const TaggedMesh& surface, const Outline& outline) {
  std::vector<int> found;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    if (lies_in_plane(surface.mesh.corners(t), outline) && surface.role(t).parts[1] < 0 &&
        outline.margin(surface.mesh.shape(t).point(geometry::centre_place)) < 0) {
      found.push_back(t);
    }
  }
  return found;
}

}  // namespace betti::meshing
