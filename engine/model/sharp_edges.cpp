#include "engine/model/sharp_edges.hpp"

#include <numbers>

#include "engine/model/measures.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

/// The limits lie just off round angles, which meshes meet exactly.
double cosine_of_degrees(double angle) { return std::cos((angle + 0.03) * std::numbers::pi / 180); }

/// Per triangle: it belongs to a plane face that has a node inside. The facets of a curved face
/// have none.
std::vector<bool> on_flat_face(const Model& model, const std::vector<Vec3>& normals) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const double coplanar = cosine_of_degrees(0.02);
  geometry::DisjointSets faces(mesh.triangle_count());
  std::vector<bool> on_border(mesh.nodes.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int other = model.topology.neighbours[t][k];
      if (other >= 0 && dot(normals[t], normals[other]) > coplanar) {
        faces.join(t, other);
      } else {
        on_border[mesh.triangles[t][k]] = true;
      }
    }
  }
  std::vector<bool> flat(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (std::ranges::any_of(mesh.triangles[t], [&](int node) { return !on_border[node]; })) {
      flat[faces.find(t)] = true;
    }
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    flat[t] = flat[faces.find(t)];
  }
  return flat;
}

}  // namespace

std::array<Vec3, 2> normals_at_side(const Model& model, int triangle, int side) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const int other = model.topology.neighbours[triangle][side];
  const int other_side = corner_of(mesh.triangles[other], mesh.triangles[triangle][(side + 1) % 3]);
  return {mesh.shape(triangle).normal(geometry::node_places[3 + side]),
          mesh.shape(other).normal(geometry::node_places[3 + other_side])};
}

std::vector<std::uint8_t> find_sharp_sides(const Problem& problem, const Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const double between_facets = cosine_of_degrees(40);
  const double between_faces = cosine_of_degrees(10);
  std::vector<Vec3> normals(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    normals[t] = geometry::normal(mesh.corners(t));
  }
  const std::vector<bool> flat = on_flat_face(model, normals);
  const auto face_of = [&](int t) {
    const bool known =
        mesh.order() == 2 && t < model.shown_triangles && !problem.face_of_triangle.empty();
    return known ? problem.face_of_triangle[model.problem_triangle[t]] : 0;
  };
  std::vector<std::uint8_t> sharp(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int other = model.topology.neighbours[t][k];
      if (other < 0) {
        continue;
      }
      const auto [own, beyond] =
          mesh.order() == 1 ? std::array{normals[t], normals[other]} : normals_at_side(model, t, k);
      const bool two_faces = (flat[t] && flat[other]) || face_of(t) != face_of(other);
      sharp[t] |= dot(own, beyond) < (two_faces ? between_faces : between_facets) ? 1 << k : 0;
    }
  }
  return sharp;
}

}  // namespace betti::engine
