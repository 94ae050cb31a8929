#include "io/mesh/repair/surface_of.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/repair/bodies.hpp"
#include "io/mesh/repair/facets.hpp"
#include "io/mesh/repair/middles.hpp"
#include "io/mesh/repair/polygon.hpp"
#include "io/mesh/repair/skin.hpp"
#include "io/mesh/text.hpp"
#include "meshing/faces.hpp"
#include "meshing/folds.hpp"
#include "meshing/weld.hpp"

namespace betti::io {
namespace {

/// How a polygon with middle nodes becomes triangles.
enum class Cut : std::uint8_t { by_corners, at_middles, curved };

/// The cut at order 1. Middle nodes on only some edges would leave gaps between split and whole
/// faces.
Cut flat_cut(const RawMesh& raw, const Skin& skin, const EdgeMiddles& edge_middles) {
  std::vector<int> corners;
  std::vector<int> middles;
  const bool is_complete = std::ranges::all_of(skin.polygons, [&](const Facet& polygon) {
    corners_of(raw, polygon, corners);
    edge_middles.find(corners, middles);
    return middles.size() == corners.size();
  });
  return is_complete ? Cut::at_middles : Cut::by_corners;
}

/// Returns where the triangles of each polygon start, and where the last end. A polygon with a
/// misplaced middle node asks for a finer mesh.
std::vector<int> triangulate(const RawMesh& raw, const Skin& skin, const EdgeMiddles& edge_middles,
                             Cut cut, TaggedMesh& surface) {
  geometry::Mesh& mesh = surface.mesh;
  std::vector<int> corners;
  std::vector<int> middles;
  std::vector<int> first_triangle{0};
  int split = 0;
  for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
    corners_of(raw, skin.polygons[p], corners);
    split += corners.size() > 3 ? 1 : 0;
    if (cut == Cut::curved) {
      add_curved_polygon(mesh, corners, edge_middles);
      if (edge_middles.count_misplaced(corners) > 0) {
        const geometry::Corners last = mesh.corners(mesh.triangle_count() - 1);
        surface.needed_sizes.push_back(
            {centroid(last), longest_edge(last) / 2, longest_edge(last) / 2});
      }
    } else if (cut == Cut::at_middles) {
      edge_middles.find(corners, middles);
      for (std::size_t k = 0; k < corners.size(); ++k) {
        mesh.triangles.push_back(
            {corners[k], middles[k], middles[(k + corners.size() - 1) % corners.size()]});
      }
      add_polygon(mesh, middles);
    } else {
      add_flat_face(mesh, corners);
    }
    if (mesh.triangle_count() > meshing::max_triangles) {
      throw geometry::InputError(
          fmt::format("the surface is past the limit of {} triangles", meshing::max_triangles));
    }
    first_triangle.push_back(mesh.triangle_count());
    surface.face_of_triangle.resize(mesh.triangles.size(), skin.face_of_polygon[p]);
  }
  surface.note_repair(split, "Quadrilaterals and polygons split into triangles");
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
      group.caveat +=
          (group.caveat.empty() ? "" : " ") + fmt::format(
                                                  "The group {} is the faces with all their "
                                                  "corners in that set of nodes. Its nodes on the "
                                                  "surface that complete no face are left out: {}.",
                                                  label_of(group), skin.stray_nodes[g]);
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

/// Gives each polygon of a curved surface the face that most of its triangles have at order 1.
void number_faces_as_flat(const RawMesh& raw, const EdgeMiddles& edge_middles, Skin& skin) {
  if (std::ranges::count(skin.face_of_polygon, 0) == 0) {
    return;
  }
  TaggedMesh flat;
  flat.mesh.nodes = raw.nodes;
  const std::vector<int> first =
      triangulate(raw, skin, edge_middles, flat_cut(raw, skin, edge_middles), flat);
  check_finite(flat.mesh);
  meshing::weld_open_edges(flat.mesh);
  check_triangles(flat.mesh);
  meshing::number_smooth_patches(flat.mesh, flat.face_of_triangle);
  for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
    skin.face_of_polygon[p] = meshing::commonest(
        std::span(flat.face_of_triangle).subspan(first[p], first[p + 1] - first[p]));
  }
}

/// Returns what `triangulate` does.
std::vector<int> cut_skin(RawMesh& raw, Skin& skin, int order, TaggedMesh& surface) {
  const bool has_middles = !raw.edge_middles.empty();
  const EdgeMiddles edge_middles(std::move(raw.edge_middles), raw.nodes);
  const Cut cut = has_middles && order == 2 ? Cut::curved : flat_cut(raw, skin, edge_middles);
  if (cut == Cut::curved) {
    number_faces_as_flat(raw, edge_middles, skin);
  }
  surface.mesh.nodes = std::move(raw.nodes);
  std::vector<int> first_triangle = triangulate(raw, skin, edge_middles, cut, surface);
  surface.note_repair(
      has_middles && cut != Cut::curved ? std::ssize(skin.polygons) : 0,
      cut == Cut::at_middles
          ? "Second-order faces split at their middle nodes"
          : "Faces taken by their corners, as some edges have no node near their middle");
  return first_triangle;
}

/// The joint between two solids is a face, numbered after all others so that those keep theirs.
void label_joints(const Skin& skin, const std::vector<int>& first_triangle, TaggedMesh& surface) {
  const int last = std::ranges::max(surface.face_of_triangle);
  std::map<std::pair<int, int>, int> faces;
  for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
    surface.roles.resize(first_triangle[p + 1], skin.roles[p]);
    if (skin.face_of_polygon[p] < 0) {
      const auto face =
          faces
              .try_emplace(std::minmax(skin.roles[p].solids[0], skin.roles[p].solids[1]),
                           last + 1 + faces.size())
              .first;
      std::fill(surface.face_of_triangle.begin() + first_triangle[p],
                surface.face_of_triangle.begin() + first_triangle[p + 1], face->second);
    }
  }
}

}  // namespace

TaggedMesh surface_of(RawMesh raw, const SurfaceOptions& options) {
  resolve_node_ids(raw);
  Skin skin = skin_of(raw, options.inner_groups, options.keeps_joints);
  if (skin.polygons.empty() && !raw.passed_over.empty()) {
    throw geometry::InputError(
        fmt::format("the mesh has no faces and no solid elements, only {}. Betti needs the surface "
                    "or the volume of a solid.",
                    printable(fmt::format("{}", fmt::join(raw.passed_over, ", ")), 200)));
  }
  if (skin.polygons.empty()) {
    throw geometry::InputError(
        "the mesh has no faces and no solid elements. If it comes from Gmsh, mesh it in 2D or 3D, "
        "and put all its surfaces or its volumes in physical groups.");
  }
  TaggedMesh surface;
  geometry::Mesh& mesh = surface.mesh;
  surface.repairs = std::move(raw.repairs);
  surface.warnings = std::move(raw.warnings);
  surface.note_repair(skin.has_solids ? std::ssize(skin.polygons) : 0,
                      "Faces taken as the skin of the volume mesh");
  surface.note_repair(skin.dropped, "Faces inside the volume mesh left out");
  surface.note_repair(skin.merged, "Faces repeated for a second group merged");
  const std::vector<int> first_triangle = cut_skin(raw, skin, options.order, surface);
  if (!surface.needed_sizes.empty()) {
    surface.warnings.push_back(fmt::format(
        "{} faces have an edge whose node is far from its middle, as at {}, and that edge is taken "
        "as straight. {}",
        surface.needed_sizes.size(), describe(surface.needed_sizes[0].point),
        options.is_generated ? "Give mesh.sizes there if the stress there matters."
                             : "Check the order of the elements' nodes, or mesh more finely."));
  }
  carry_groups(raw, skin, first_triangle, surface);
  raw = {};

  check_finite(mesh);
  const int unused = meshing::drop_unused_nodes(mesh);
  if (mesh.order() == 1 && !skin.has_solids) {
    mend_facets(surface);
  } else {
    surface.note_repair(meshing::weld_open_edges(mesh), "Duplicate nodes welded");
  }
  if (!skin.has_solids) {
    surface.note_repair(unused, "Unused nodes dropped");
    surface.note_repair(meshing::count_misoriented_edges(mesh),
                        "Edges between faces of opposite orientation mended");
  }
  if (options.is_generated) {
    surface.repairs.clear();
  }
  if (mesh.order() == 2) {
    check_triangles(geometry::Mesh{mesh.nodes, mesh.triangles});
    share_middles(mesh);
    meshing::mend_folds(surface);
  }
  meshing::drop_unused_nodes(mesh);
  check_triangles(mesh);
  if (skin.has_solids) {
    std::vector<int> body_of_triangle;
    for (std::size_t p = 0; p < skin.polygons.size(); ++p) {
      body_of_triangle.resize(first_triangle[p + 1], skin.body_of_polygon[p]);
    }
    refuse_nested_bodies(mesh, body_of_triangle);
    surface.solids = std::move(skin.solids);
  }
  meshing::number_smooth_patches(mesh, surface.face_of_triangle);
  if (skin.has_solids && options.keeps_joints) {
    label_joints(skin, first_triangle, surface);
  }
  return meshing::with_order(std::move(surface), options.order);
}

}  // namespace betti::io
