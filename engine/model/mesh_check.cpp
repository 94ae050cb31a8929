#include "engine/model/mesh_check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;

constexpr const char* embedded_cracks_only =
    "A crack that breaks the surface, branches or meets another crack is not supported: each must "
    "be a separate open sheet, wholly inside the solid.";

void refuse_attached_cracks(const geometry::Mesh& mesh, const std::vector<bool>& is_crack) {
  std::vector<std::uint8_t> users(mesh.nodes.size());
  geometry::DefectPlace place;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const std::uint8_t user = is_crack[t] ? 1 : 2;
    for (const int node : mesh.triangles[t]) {
      if (users[node] == 3 - user) {
        place.points.push_back(mesh.nodes[node]);
      }
      users[node] |= user;
    }
  }
  if (!place.empty()) {
    throw geometry::InputError(
        fmt::format("a crack joins triangles that are not marked as a crack, at {}. {}",
                    geometry::describe(place.points.front()), embedded_cracks_only),
        place);
  }
}

bool involves_crack(const geometry::DefectPlace& place, const geometry::Mesh& mesh,
                    const std::vector<bool>& is_crack) {
  std::vector<Vec3> points = place.points;
  for (const auto& edge : place.edges) {
    points.insert(points.end(), edge.begin(), edge.end());
  }
  for (const geometry::Corners& corners : place.triangles) {
    points.insert(points.end(), corners.begin(), corners.end());
  }
  points.resize(std::min<std::size_t>(points.size(), 32));
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners corners = mesh.corners(t);
    if (is_crack[t] && std::ranges::find_first_of(corners, points) != corners.end()) {
      return true;
    }
  }
  return false;
}

geometry::Topology checked_topology(geometry::Mesh& mesh, const std::vector<bool>& is_crack) {
  if (std::find(is_crack.begin(), is_crack.end(), true) == is_crack.end()) {
    return geometry::check_and_orient(mesh);
  }
  geometry::check_triangles(mesh);
  refuse_attached_cracks(mesh, is_crack);
  try {
    return geometry::check_and_orient(mesh);
  } catch (const geometry::InputError& error) {
    if (!involves_crack(error.place(), mesh, is_crack)) {
      throw;
    }
    throw geometry::InputError(fmt::format("{}\n{}", error.what(), embedded_cracks_only),
                               error.place());
  }
}

}  // namespace

geometry::Topology MeshCheck::check_and_orient(geometry::Mesh& mesh,
                                               const std::vector<bool>& is_crack) {
  if (mesh.triangles.empty() || mesh != given_ || is_crack != is_crack_) {
    MeshCheck passed;
    passed.given_ = passed.oriented_ = mesh;
    passed.is_crack_ = is_crack;
    passed.topology_ = checked_topology(passed.oriented_, is_crack);
    *this = std::move(passed);
  }
  mesh.triangles = oriented_.triangles;
  return topology_;
}

}  // namespace betti::engine
