#include "io/mesh/repair/surface_of.hpp"

#include <fmt/core.h>

#include "geometry/defects.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/repair/bodies.hpp"
#include "io/mesh/repair/faces.hpp"
#include "io/mesh/repair/polygon.hpp"
#include "io/mesh/repair/skin.hpp"
#include "io/mesh/repair/weld.hpp"

namespace betti::io {
namespace {

/// Finds the node in the middle of an edge of a second-order element.
class EdgeMiddles {
 public:
  EdgeMiddles(std::vector<std::array<Id, 3>> edges, const std::vector<Vec3>& nodes)
      : edges_(std::move(edges)) {
    // Some programs list middle nodes in an order of their own, so they turn up on wrong edges.
    std::erase_if(edges_, [&](const std::array<Id, 3>& edge) {
      const Vec3& a = nodes[edge[0]];
      const Vec3& b = nodes[edge[1]];
      return !(norm(nodes[edge[2]] - 0.5 * (a + b)) < 0.3 * norm(b - a));
    });
    for (std::array<Id, 3>& edge : edges_) {
      edge = {std::min(edge[0], edge[1]), std::max(edge[0], edge[1]), edge[2]};
    }
    std::ranges::sort(edges_);
  }

  /// Those of a polygon's edges in order, as far as they have one.
  void find(std::span<const int> corners, std::vector<int>& middles) const {
    middles.clear();
    for (std::size_t k = 0; k < corners.size() && !edges_.empty(); ++k) {
      const auto [low, high] = std::minmax(corners[k], corners[(k + 1) % corners.size()]);
      const auto found = std::ranges::lower_bound(edges_, std::array<Id, 3>{low, high, 0});
      if (found != edges_.end() && (*found)[0] == low && (*found)[1] == high) {
        middles.push_back(static_cast<int>((*found)[2]));
      }
    }
  }

 private:
  std::vector<std::array<Id, 3>> edges_;
};

void note(TaggedMesh& surface, std::ptrdiff_t count, std::string_view what) {
  if (count > 0) {
    surface.repairs.push_back(fmt::format("{}: {}.", what, count));
  }
}

/// Returns where the triangles of each polygon start, and where the last end.
std::vector<int> triangulate(RawMesh& raw, const Skin& skin, TaggedMesh& surface) {
  const bool has_middles = !raw.edge_middles.empty();
  const EdgeMiddles edge_middles(std::move(raw.edge_middles), surface.mesh.nodes);
  std::vector<int> corners;
  std::vector<int> middles;
  // Middle nodes on only some edges would leave gaps between split and whole faces.
  const bool second_order = std::ranges::all_of(skin.polygons, [&](const Facet& polygon) {
    corners_of(raw, polygon, corners);
    edge_middles.find(corners, middles);
    return middles.size() == corners.size();
  });
  geometry::Mesh& mesh = surface.mesh;
  std::vector<int> first_triangle{0};
  int split = 0;
  for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
    corners_of(raw, skin.polygons[p], corners);
    split += corners.size() > 3 ? 1 : 0;
    if (second_order) {
      edge_middles.find(corners, middles);
      for (std::size_t k = 0; k < corners.size(); ++k) {
        mesh.triangles.push_back(
            {corners[k], middles[k], middles[(k + corners.size() - 1) % corners.size()]});
      }
    }
    add_polygon(mesh, second_order ? middles : corners);
    if (mesh.triangle_count() > max_triangles) {
      throw geometry::InputError(
          fmt::format("the surface is past the limit of {} triangles", max_triangles));
    }
    first_triangle.push_back(mesh.triangle_count());
    surface.face_of_triangle.resize(mesh.triangles.size(), skin.face_of_polygon[p]);
  }
  note(surface, split, "Quadrilaterals and polygons split into triangles");
  note(surface, has_middles ? std::ssize(skin.polygons) : 0,
       second_order ? "Second-order faces split at their middle nodes"
                    : "Faces taken by their corners, as some edges have no node near their middle");
  return first_triangle;
}

void carry_groups(RawMesh& raw, const Skin& skin, const std::vector<int>& first_triangle,
                  TaggedMesh& surface) {
  for (std::size_t g = 0; g < raw.groups.size(); ++g) {
    Group& group = surface.groups.emplace_back(std::move(raw.groups[g].group));
    for (const int polygon : skin.of_group[g]) {
      for (int t = first_triangle[polygon]; t < first_triangle[polygon + 1]; ++t) {
        group.triangles.push_back(t);
      }
    }
    if (skin.stray_nodes[g] > 0) {
      group.caveat = fmt::format(
          "The group {} is the faces with all their corners in that set of nodes. Its nodes on the "
          "surface that complete no face are left out: {}.",
          group.label(), skin.stray_nodes[g]);
    }
    if (!group.triangles.empty()) {
      group.why_empty.clear();
    } else if (!raw.groups[g].facets.empty()) {
      group.why_empty = "lies inside the volume mesh, where only a crack can be";
    } else if (group.why_empty.empty()) {
      group.why_empty = "has no face on the surface";
    }
  }
}

/// Welding sorts by position, so this cannot wait for the full check.
void check_finite(const geometry::Mesh& mesh) {
  for (const geometry::Triangle& triangle : mesh.triangles) {
    if (std::ranges::any_of(triangle, [&](int n) { return !(norm(mesh.nodes[n]) < 1e100); })) {
      check_triangles(mesh);
    }
  }
}

}  // namespace

TaggedMesh surface_of(RawMesh raw, std::span<const std::string> inner_groups) {
  resolve_node_ids(raw);
  const Skin skin = skin_of(raw, inner_groups);
  if (skin.polygons.empty()) {
    throw geometry::InputError(
        "the mesh has no faces and no solid elements. If it comes from Gmsh, mesh it in 2D or 3D, "
        "and put all its surfaces or its volumes in physical groups.");
  }
  TaggedMesh surface;
  surface.mesh.nodes = std::move(raw.nodes);
  surface.warnings = std::move(raw.warnings);
  note(surface, skin.has_solids ? std::ssize(skin.polygons) : 0,
       "Faces taken as the skin of the volume mesh");
  note(surface, skin.dropped, "Faces inside the volume mesh left out");
  note(surface, skin.merged, "Faces repeated for a second group merged");
  const std::vector<int> first_triangle = triangulate(raw, skin, surface);
  carry_groups(raw, skin, first_triangle, surface);
  raw = {};

  check_finite(surface.mesh);
  const int welded = weld_open_edges(surface.mesh);
  const int unused = drop_unused_nodes(surface.mesh) - welded;
  note(surface, welded, "Duplicate nodes welded");
  check_triangles(surface.mesh);
  if (skin.has_solids) {
    std::vector<int> body_of_triangle;
    for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
      body_of_triangle.resize(first_triangle[p + 1], skin.body_of_polygon[p]);
    }
    refuse_nested_bodies(surface.mesh, body_of_triangle);
  } else {
    note(surface, unused, "Unused nodes dropped");
    note(surface, count_misoriented_edges(surface.mesh),
         "Edges between faces of opposite orientation mended");
  }
  number_smooth_patches(surface.mesh, surface.face_of_triangle);
  return surface;
}

}  // namespace betti::io
