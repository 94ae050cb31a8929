#include "engine/model/mesh_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "geometry/crossings.hpp"
#include "geometry/defects.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;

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
  try {
    return geometry::check_and_orient(mesh);
  } catch (const geometry::InputError& error) {
    if (!involves_crack(error.place(), mesh, is_crack)) {
      throw;
    }
    throw geometry::InputError(fmt::format("{}\n{}", error.what(), plain_cracks_only),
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
  mesh.middles = oriented_.middles;
  return topology_;
}

void refuse_touching(const geometry::Mesh& mesh, const std::function<bool(int, int)>& counts) {
  const auto crossings = geometry::find_crossings(mesh, counts);
  if (!crossings.empty()) {
    const auto [a, b] = crossings.front().triangles;
    const geometry::Corners smaller = std::min(
        mesh.corners(a), mesh.corners(b),
        [](const auto& p, const auto& q) { return geometry::area(p) < geometry::area(q); });
    throw geometry::InputError(
        fmt::format("two faces cross or touch near {}, without sharing their nodes there.",
                    geometry::describe(geometry::centroid(smaller))),
        {{}, {}, {mesh.corners(a), mesh.corners(b)}});
  }
}

}  // namespace betti::engine
