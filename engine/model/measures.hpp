#pragma once

#include <span>
#include <vector>

#include "engine/model/model.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {

/// The sum of the triangles' normals times their areas.
Vec3 total_area_vector(const geometry::Mesh& mesh, std::span<const int> triangles);

/// The centroid of the triangles' area.
Vec3 area_centre(const geometry::Mesh& mesh, std::span<const int> triangles);

/// A point well inside a shell: on a crack, far from its rim.
Vec3 point_on_shell(const Model& model, int shell);

/// Per body, its shown triangles.
std::vector<std::vector<int>> triangles_of_bodies(const Model& model);

/// The pieces into which sharp edges and gaps divide some triangles, which are ascending.
std::vector<std::vector<int>> smooth_faces(const Model& model, std::span<const int> triangles);

/// The triangles that have this corner of `triangle`.
std::vector<int> fan_at(const geometry::Mesh& mesh, const geometry::Topology& topology,
                        int triangle, int node);

/// The triangles that meet in a point of the surface: one, the two at an edge, or a node's fan.
std::vector<int> triangles_at(const geometry::Mesh& mesh, const geometry::Topology& topology,
                              const geometry::ClosestPoint& at);

/// Whether `point` lies on the side of the surface that the normals point away from.
bool lies_behind(const geometry::Mesh& mesh, const geometry::Topology& topology,
                 const geometry::ClosestPoint& closest, const Vec3& point);

/// The place of a node among a triangle's three; 3 if it has none.
inline int corner_of(const geometry::Triangle& triangle, int node) {
  return static_cast<int>(std::ranges::find(triangle, node) - triangle.begin());
}

}  // namespace betti::engine
