#include "meshing/boxes/cut_box.hpp"

#include <set>

#include "geometry/face_shape.hpp"
#include "meshing/boxes/box_pieces.hpp"
#include "meshing/remesh/local_remesher.hpp"
#include "meshing/remesh/remesh.hpp"
#include "meshing/remesh/section_cut.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::meshing {
namespace {

using geometry::Box;
using geometry::Vec3;

/// A wall is put on an edge of the part that is closer than this share of the pieces' extent.
constexpr double snapping_share = 1e-3;

/// Four triangles along a piece let it bend round a curved face. A narrow one gets more, so that
/// they are no needles, but 40 at most.
std::vector<SizeSample> sizes_on(const std::map<int, BoxPiece>& pieces) {
  std::vector<SizeSample> samples;
  for (const auto& [face, piece] : pieces) {
    const double length = piece.bounds.diagonal();
    const double size = std::clamp(2 * piece.width({}), length / 40, length / 4);
    for (const geometry::Corners& facet :
         piece.crossed.empty() ? std::span<const geometry::Corners>() : piece.facets) {
      cover({facet}, size, samples);
    }
  }
  return samples;
}

/// Cuts along the planes of the walls in turn. Each section becomes curves of the remesher, which
/// the later cuts keep to. In the end, only their parts in the box stay curves.
class BoxCutter {
 public:
  BoxCutter(Remesher& remesher, const TaggedMesh& surface, const std::map<int, BoxPiece>& pieces,
            const Box& box, double slack)
      : remesher_(remesher),
        mesh_(remesher.mesh()),
        surface_(surface),
        pieces_(pieces),
        box_(box),
        slack_(slack),
        first_section_(remesher.curve_count()) {
    for (int v = 0; v < std::ssize(mesh_.vertices); ++v) {
      if (mesh_.vertices[v].is_corner) {
        own_corners_.insert(v);
      }
    }
  }

  void cut() {
    Box held;
    for (const auto& [face, piece] : pieces_) {
      held.include(piece.bounds.low);
      held.include(piece.bounds.high);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const double miss = std::max(slack_, snapping_share * (held.high[axis] - held.low[axis]));
      for (const int side : {0, 1}) {
        if (std::ranges::any_of(
                pieces_, [&](const auto& entry) { return entry.second.leaves[axis][side]; })) {
          cut_wall(side == 0 ? box_.low : box_.high, (2 * side - 1) * geometry::unit_vector(axis),
                   miss);
        }
      }
    }
    add_as_curves(take_sections(), remesher_);
  }

 private:
  [[nodiscard]] const Vec3& point(int vertex) const { return mesh_.vertices[vertex].point; }

  [[nodiscard]] bool may_be_in_box(int index) const {
    const WorkingMesh::Facet& facet = mesh_.facets[index];
    const geometry::Corners corners = mesh_.corners(facet);
    const int source = remesher_.surface().first_triangle(facet.patch);
    return pieces_.contains(surface_.face_of_triangle[source]) &&
           !surface_.role(source).is_inner() &&
           overlap(widened(geometry::CurvedTriangle{corners}.bounds(), longest_edge(corners) / 4),
                   box_);
  }

  [[nodiscard]] bool is_outside(const SectionCut& wall, int index) const {
    const WorkingMesh::Facet& facet = mesh_.facets[index];
    for (const int vertex : facet.vertices) {
      if (wall.level(vertex) != 0) {
        return wall.level(vertex) > 0;
      }
    }
    return wall.height(
               remesher_.surface().project(facet.patch, centroid(mesh_.corners(facet))).point) >
           slack_;
  }

  [[nodiscard]] Arc arc_through(const EdgeKey& edge, const Vec3& middle) const {
    return {edge[0], edge[1], middle - 0.5 * (point(edge[0]) + point(edge[1]))};
  }

  void cut_wall(const Vec3& origin, const Vec3& outward, double miss) {
    SectionCut wall(remesher_, Cutter::plane(origin, outward), [&](const EdgeKey& edge) {
      return std::ranges::any_of(mesh_.facets_on(edge),
                                 [&](int facet) { return may_be_in_box(facet); });
    });
    wall.cut([&](const SectionCut::Vertex& /*vertex*/) { return miss; });
    std::vector<Arc> arcs;
    for (const EdgeKey& edge : wall.edges_on_section()) {
      const std::vector<int> pair = mesh_.facets_on(edge);
      if (!mesh_.curve_along(edge) &&
          is_outside(wall, pair.front()) != is_outside(wall, pair.back())) {
        arcs.push_back(arc_through(edge, wall.on_section(edge, 0.5).point));
      }
    }
    add_as_curves(arcs, remesher_);
  }

  /// Frees the edges and vertices of the sections, and returns their arcs in the box.
  std::vector<Arc> take_sections() {
    std::vector<Arc> arcs;
    for (const auto& [edge, curve] : mesh_.curve_of_edge) {
      if (curve >= first_section_) {
        const Vec3 middle = remesher_.middle_of(edge).point;
        if (box_.gap(middle) < mesh_.length(edge) / 10) {
          arcs.push_back(arc_through(edge, middle));
        }
      }
    }
    std::erase_if(mesh_.curve_of_edge,
                  [&](const auto& entry) { return entry.second >= first_section_; });
    for (int v = 0; v < std::ssize(mesh_.vertices); ++v) {
      WorkingMesh::Vertex& vertex = mesh_.vertices[v];
      vertex.is_corner = own_corners_.contains(v);
      vertex.curve = vertex.curve >= first_section_ ? -1 : vertex.curve;
    }
    return arcs;
  }

  Remesher& remesher_;
  WorkingMesh& mesh_;
  const TaggedMesh& surface_;
  const std::map<int, BoxPiece>& pieces_;
  Box box_;
  double slack_;
  int first_section_;
  std::set<int> own_corners_;
};

void remesh_along_walls(TaggedMesh& surface, const std::map<int, BoxPiece>& pieces, const Box& box,
                        double slack, const Poll& poll) {
  const Grading grading{sizes_on(pieces), shape_gradation};
  if (grading.samples.empty()) {
    return;
  }
  const SizeField asked(grading);
  std::vector<int> changing;
  for (const auto& [face, piece] : pieces) {
    changing.insert(changing.end(), piece.crossed.begin(), piece.crossed.end());
  }
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    const geometry::CurvedTriangle shape = surface.mesh.shape(t);
    const Vec3 centre = shape.point(geometry::centre_place);
    const double length = longest_edge(shape.corners);
    const bool is_at_wall = box.gap(centre) < length && widened(box, -length).gap(centre) > 0 &&
                            pieces.contains(surface.face_of_triangle[t]);
    if (is_at_wall || asked.at(centre) < length) {
      changing.push_back(t);
    }
  }
  LocalRemesher local(surface, changing, [&](const Vec3& p) { return asked.at(p); });
  sweep_until_settled(local.remesher(), poll);
  BoxCutter(local.remesher(), surface, pieces, box, slack).cut();
  sweep_until_settled(local.remesher(), poll);
  surface = local.result();
}

void drop_plane_faces(const geometry::Mesh& mesh, std::map<int, BoxPiece>& pieces,
                      const std::vector<int>& face_of_triangle) {
  std::map<int, std::vector<int>> triangles_of_face;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    triangles_of_face[face_of_triangle[t]].push_back(t);
  }
  std::erase_if(pieces, [&](const auto& entry) {
    return shape_of(mesh, triangles_of_face[entry.first]).kind == "plane";
  });
}

}  // namespace

std::vector<int> cut_box(TaggedMesh& surface, const BoxSelector& selector, const Poll& poll) {
  const double slack = 1e-6 * surface.mesh.bounds().diagonal();
  std::map<int, BoxPiece> pieces = pieces_in(surface, selector.box, slack);
  if (selector.only_curved) {
    drop_plane_faces(surface.mesh, pieces, surface.face_of_triangle);
  }
  std::vector<int> grazed = grazed_faces(pieces, slack);
  for (const int face : grazed) {
    pieces.erase(face);
  }
  remesh_along_walls(surface, pieces, selector.box, slack, poll);
  Group& selection = surface.selections.emplace_back();
  selection.name = selector.name;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    if (pieces.contains(surface.face_of_triangle[t]) && !surface.role(t).is_inner() &&
        selector.box.gap(surface.mesh.shape(t).point(geometry::centre_place)) <= slack) {
      selection.triangles.push_back(t);
    }
  }
  return grazed;
}

}  // namespace betti::meshing
