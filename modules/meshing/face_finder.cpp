#include "meshing/face_finder.hpp"

#include <set>

namespace betti::meshing {

using geometry::Vec3;

FaceFinder::FaceFinder(const TaggedMesh& tagged)
    : is_on_edge_(tagged.mesh.nodes.size()), rounding_(tagged.rounding) {
  std::vector<int> outer;
  std::vector<int> face_of_node(tagged.mesh.nodes.size());
  geometry::Box box;
  for (int t = 0; t < tagged.mesh.triangle_count(); ++t) {
    const int face = tagged.face_of_triangle[t];
    if (!tagged.role(t).is_inner()) {
      triangles_of_face_[face].push_back(static_cast<int>(outer.size()));
      face_of_triangle_.push_back(face);
      outer.push_back(t);
      for (const int node : tagged.mesh.nodes_of(t)) {
        box.include(tagged.mesh.nodes[node]);
        is_on_edge_[node] =
            is_on_edge_[node] || (face_of_node[node] != 0 && face_of_node[node] != face);
        face_of_node[node] = face;
      }
    }
  }
  mesh_ = part_of(tagged.mesh, outer);
  diagonal_ = box.diagonal();
  if (!outer.empty()) {
    locator_.emplace(mesh_);
  }
}

// A chord of length w that turns by a small angle a against the next misses its arc by w a / 8, and
// w a is the height of its far end over the next chord's line. This allows twice that. A facet that
// was refined is several triangles.
double FaceFinder::shape_error(int triangle) const {
  if (const geometry::CurvedTriangle shape = mesh_.shape(triangle); !shape.is_flat()) {
    return rounding_ + shape.sag() / 10;
  }
  const geometry::Corners own = mesh_.corners(triangle);
  const auto is_in_plane = [&](int node) {
    return std::abs(dot(mesh_.nodes[node] - own[0], normal(own))) < 1e-9 * diagonal_;
  };
  std::set<int> facet;
  std::vector<int> tilted;
  for (const int t : triangles_of_face_.at(face_of_triangle_[triangle])) {
    if (std::ranges::all_of(mesh_.triangles[t], is_in_plane)) {
      facet.insert(mesh_.triangles[t].begin(), mesh_.triangles[t].end());
    } else if (std::ranges::any_of(mesh_.triangles[t], is_in_plane)) {
      tilted.push_back(t);
    }
  }
  double height = 0;
  for (const int t : tilted) {
    const geometry::Corners next = mesh_.corners(t);
    for (const int node : facet) {
      height = std::max(height, std::abs(dot(mesh_.nodes[node] - next[0], normal(next))));
    }
  }
  return rounding_ + height / 4;
}

FaceFinder::Match FaceFinder::match(const Vec3& point) const {
  Match found;
  if (locator_) {
    found.closest = locator_->closest(point);
  }
  if (found.closest.triangle < 0) {
    return found;
  }
  const double distance = found.closest.distance;
  found.face = face_of_triangle_[found.closest.triangle];
  found.is_on_face = distance <= 1e-3 * diagonal_ + shape_error(found.closest.triangle);
  if (!found.is_on_face) {
    return found;
  }
  const double tie = 2 * distance + 1e-5 * diagonal_;
  const double reach = tie + longest_edge(mesh_.corners(found.closest.triangle));
  for (const int t : locator_->within(point, reach)) {
    if (face_of_triangle_[t] != found.face && locator_->is_within(t, point, tie + shape_error(t))) {
      found.rival = face_of_triangle_[t];
      break;
    }
  }
  return found;
}

std::optional<Vec3> FaceFinder::point_on(int face) const {
  constexpr std::size_t most_trials = 64;
  const auto entry = triangles_of_face_.find(face);
  if (entry == triangles_of_face_.end()) {
    return {};
  }
  const std::vector<int>& triangles = entry->second;
  std::vector<Vec3> edge_points;
  for (const int t : triangles) {
    for (const int node : mesh_.nodes_of(t)) {
      if (is_on_edge_[node]) {
        edge_points.push_back(mesh_.nodes[node]);
      }
    }
  }
  Vec3 best;
  double clearance = 0;
  for (std::size_t i = 0; i < triangles.size(); i += 1 + triangles.size() / most_trials) {
    const geometry::CurvedTriangle shape = mesh_.shape(triangles[i]);
    // A corner is on the true surface, and the centre of a flat facet of a curved face is not.
    for (const Vec3& point : {shape.corners[0], shape.point(geometry::centre_place)}) {
      double least = diagonal_;
      for (const Vec3& other : edge_points) {
        least = std::min(least, norm(point - other));
      }
      least /= point == shape.corners[0] || !shape.is_flat() ? 1 : 4;
      if (least > clearance) {
        best = point;
        clearance = least;
      }
    }
  }
  for (int digits = -static_cast<int>(std::floor(std::log10(diagonal_))), end = digits + 7;
       digits < end; ++digits) {
    const double power = std::pow(10.0, digits);
    const Vec3 point =
        Vec3{std::round(best.x * power), std::round(best.y * power), std::round(best.z * power)} /
        power;
    if (norm(point - best) > clearance / 2) {
      continue;
    }
    if (const Match found = match(point);
        found.face == face && found.rival == 0 && found.closest.distance < 1e-4 * diagonal_) {
      return point + Vec3{};
    }
  }
  return {};
}

}  // namespace betti::meshing
