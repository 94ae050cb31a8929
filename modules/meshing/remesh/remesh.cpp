#include "meshing/remesh/remesh.hpp"

#include <fmt/format.h>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "meshing/folds.hpp"
#include "meshing/limits.hpp"
#include "meshing/remesh/caps.hpp"
#include "meshing/remesh/remesher.hpp"
#include "meshing/sizing/samples.hpp"
#include "meshing/sizing/size_field.hpp"
#include "meshing/sizing/walls.hpp"
#include "meshing/weld.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

/// The sizes that the curvature asks for, and that short curves do.
Grading shape_grading(const ReferenceSurface& surface, const ShapeRule& rule, double largest) {
  // With fewer, the curvature that facets show is too uncertain.
  const double elements_per_circle = std::max(rule.elements_per_circle, 10.0);
  Grading grading{curvature_sizes(surface.sheets().shapes, elements_per_circle, largest),
                  shape_gradation};
  for (const Curve& curve : surface.curves()) {
    grading.samples.push_back(sample_of_edge(curve.point(curve.length() / 2), curve.length()));
  }
  return grading;
}

void check_triangle_count(double count, int most) {
  if (count > most) {
    throw geometry::InputError(
        fmt::format("remeshing would make about {:.2g} triangles, past {}. Give larger "
                    "sizes; they are in the units of the file, before any scale.",
                    count, triangle_limit_text(most)));
  }
}

}  // namespace

void sweep_until_settled(Remesher& remesher, const Poll& poll, int most_triangles) {
  constexpr int most_sweeps = 60;
  constexpr int calm_sweeps = 4;
  remesher.flip_edges();
  for (int sweep = 0, calm = 0; sweep < most_sweeps && calm < calm_sweeps; ++sweep) {
    poll();
    const int split = remesher.split_long_edges();
    const auto count = std::ranges::count_if(
        remesher.mesh().facets, [](const WorkingMesh::Facet& facet) { return facet.patch >= 0; });
    check_triangle_count(static_cast<double>(count), most_triangles);
    remesher.flip_edges();
    remesher.collapse_short_edges();
    remesher.flip_edges();
    remesher.smooth();
    // A few edges may be split and collapsed in turn for ever; those in a fine spot are dozens.
    calm += split <= 4 + count / 2000 ? 1 : 0;
  }
  remesher.flip_edges();
}

TaggedMesh result_of(const Remesher& remesher, const ReferenceSurface& surface,
                     const TaggedMesh& source, int order) {
  std::vector<WorkingMesh::Facet> facets = remesher.mesh().facets;
  std::erase_if(facets, [](const WorkingMesh::Facet& facet) { return facet.patch < 0; });
  std::ranges::stable_sort(facets, {}, &WorkingMesh::Facet::patch);
  TaggedMesh result = source;
  result.needed_sizes.clear();
  geometry::Mesh& mesh = result.mesh = {};
  for (const WorkingMesh::Vertex& vertex : remesher.mesh().vertices) {
    mesh.nodes.push_back(vertex.point);
  }
  std::vector<int> parents;
  for (const WorkingMesh::Facet& facet : facets) {
    mesh.triangles.push_back(facet.vertices);
    parents.push_back(surface.first_triangle(facet.patch));
  }
  result.inherit(parents);
  if (order == 2) {
    const geometry::Edges edges = edges_of(mesh);
    const int first = mesh.node_count();
    for (const EdgeKey& edge : edges.nodes) {
      mesh.nodes.push_back(remesher.middle_of(edge).point);
    }
    for (const auto& [a, b, c] : edges.of_triangle) {
      mesh.middles.push_back({first + a, first + b, first + c});
    }
    mend_folds(result);
  }
  drop_unused_nodes(mesh);
  check_triangles(mesh);
  return result;
}

namespace {

void note_remeshing(const ReferenceSurface& surface, TaggedMesh& result) {
  const geometry::Mesh& source = surface.mesh();
  result.repairs.push_back(fmt::format("The {} triangles of the mesh replaced by {} new ones.",
                                       source.triangle_count(), result.mesh.triangle_count()));
  double farthest = 0;
  Vec3 where;
  for (int t = 0; t < source.triangle_count(); ++t) {
    const geometry::CurvedTriangle given = source.shape(t);
    for (int k = 0; k < 3; ++k) {
      if (const double moved = norm(surface.sheets().bulges[t][k] - given.bulges[k]);
          moved > farthest) {
        farthest = moved;
        where = given.point(geometry::node_places[3 + k]);
      }
    }
  }
  result.rounding = farthest;
  result.warnings.push_back(
      "The surface was remeshed from its facets, which limit how well the shape is known; no "
      "estimate includes that error. " +
      (farthest > 1e-6 * source.bounds().diagonal()
           ? fmt::format("Rounding them moved it by up to {:.2g}, at {}. ", farthest,
                         describe(where))
           : "") +
      "A STEP file gives the true shape.");
}

}  // namespace

TaggedMesh remeshed(const TaggedMesh& given, const RemeshOptions& options, const Poll& poll) {
  const TaggedMesh source = without_caps(given);
  const ReferenceSurface surface(source);
  const double largest =
      options.size.value_or(source.mesh.bounds().diagonal() / options.shape.elements_per_diagonal);
  double total_area = 0;
  for (int t = 0; t < source.mesh.triangle_count(); ++t) {
    total_area += area(source.mesh.corners(t));
  }
  check_triangle_count(triangles_in(total_area, largest), options.most_triangles);
  const SizeField of_shape(shape_grading(surface, options.shape, largest));
  TaggedMesh result = with_walls_resolved(
      options.grading, options.shape.size_per_thickness, false, [&](const Grading& grading) {
        const SizeField asked(grading);
        Remesher remesher(surface,
                          [&](const Vec3& p) { return asked.at(p, of_shape.at(p, largest)); });
        sweep_until_settled(remesher, poll, options.most_triangles);
        return result_of(remesher, surface, source, options.order);
      });
  note_remeshing(surface, result);
  return result;
}

}  // namespace betti::meshing
