#include "engine/spaces/node_holds.hpp"

#include <algorithm>

#include "engine/rigid_motion.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

// The sine of a wedge's angle. Below it, rounded coordinates could turn its edge anywhere.
constexpr double least_wedge = 1e-3;

bool is_alike(const Vec3& a, const Vec3& b) {
  return dot(a, b) > 0 && norm(cross(a, b)) <= least_slant;
}

}  // namespace

NodeHolds::NodeHolds(const Surface& surface)
    : own_axes_(surface.mesh.nodes.size()), axes_(own_axes_.size(), 7 - surface.components()) {
  const geometry::Mesh& mesh = surface.mesh;
  geometry::DisjointSets bonded(mesh.node_count());
  for (const Joint& joint : surface.joints) {
    for (int place = 0; const int node : mesh.nodes_of(joint.triangle)) {
      bonded.join(node, mesh.nodes_of(joint.twin)[Joint::twin_place[place++]]);
    }
  }
  for (int node = 0; node < mesh.node_count(); ++node) {
    leaders_.push_back(bonded.find(node));
  }
  for (int triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    for (const int node : mesh.nodes_of(triangle)) {
      own_axes_[node] |= surface.held[triangle];
      axes_[leaders_[node]] |= surface.held[triangle];
    }
  }
  if (!surface.slides.empty()) {
    add_slants(surface);
  }
}

// Normals that nearly agree stand for one smooth face, and hold once. Normals that are nearly
// opposite are those of a narrow wedge, and both hold.
void NodeHolds::add_slants(const Surface& surface) {
  const geometry::Mesh& mesh = surface.mesh;
  std::multimap<int, Vec3> faces;  // Per leader, the outward normals of the faces that hold it.
  for (int triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    if (surface.held[triangle] != 0) {
      for (const int node : mesh.nodes_of(triangle)) {
        faces.emplace(leaders_[node], geometry::normal(mesh.corners(triangle)));
      }
    }
  }
  const auto has_face = [&](int node, const Vec3& normal) {
    const auto [begin, end] = faces.equal_range(leaders_[node]);
    return std::any_of(begin, end, [&](const auto& face) { return is_alike(face.second, normal); });
  };
  for (const SupportedTriangle& slide : surface.slides) {
    for (int place = 0; const int node : mesh.nodes_of(slide.triangle)) {
      const Vec3& normal = slide.normals[place++];
      const bool is_wedge = has_face(node, -normal) && !has_face(node, normal);
      if (const Vec3 fresh = free_part(node, normal);
          norm(fresh) > (is_wedge ? least_wedge : least_slant)) {
        slants_[leaders_[node]].push_back({normal, normalized(fresh)});
        faces.emplace(leaders_[node], normal);
      }
    }
  }
}

Vec3 NodeHolds::free_part(int node, Vec3 v) const {
  for (int c = 0; c < 3; ++c) {
    v[c] = (axes_[leaders_[node]] >> c & 1) != 0 ? 0 : v[c];
  }
  if (const auto found = slants_.find(leaders_[node]); found != slants_.end()) {
    for (const Slant& slant : found->second) {
      v -= dot(v, slant.fresh) * slant.fresh;
    }
  }
  return v;
}

Eigen::Matrix3d NodeHolds::held_at(int node) const {
  Eigen::Matrix3d held;
  for (int c = 0; c < 3; ++c) {
    held.col(c) = to_eigen(geometry::unit_vector(c) - free_part(node, geometry::unit_vector(c)));
  }
  return held;
}

// Gram-Schmidt on the axes. A direction that is left has a part of 1 / sqrt(3) or more along one.
std::vector<Vec3> NodeHolds::free_directions(int node) const {
  std::vector<Vec3> directions;
  for (int c = 0; c < 3; ++c) {
    Vec3 rest = free_part(node, geometry::unit_vector(c));
    for (const Vec3& earlier : directions) {
      rest -= dot(rest, earlier) * earlier;
    }
    if (norm(rest) > 0.5) {
      directions.push_back(normalized(rest));
    }
  }
  return directions;
}

std::optional<Vec3> NodeHolds::lift_along(int node, const Vec3& normal) const {
  const auto found = slants_.find(leaders_[node]);
  if (found == slants_.end()) {
    return {};
  }
  std::optional<Vec3> lift;
  for (const auto& [held, fresh] : found->second) {
    if (lift) {
      *lift -= dot(held, *lift) / dot(held, fresh) * fresh;
    } else if (is_alike(held, normal)) {
      lift = fresh / dot(held, fresh);
    }
  }
  return lift;
}

std::vector<Vec3> NodeHolds::least_displacements(std::span<const Vec3> given) const {
  std::vector<Vec3> least(leaders_.size());
  for (std::size_t node = 0; node < leaders_.size(); ++node) {
    for (int c = 0; c < 3; ++c) {
      if ((own_axes_[node] >> c & 1) != 0) {
        least[leaders_[node]][c] = given[node][c];
      }
    }
  }
  for (const auto& [leader, slants] : slants_) {
    for (const auto& [normal, fresh] : slants) {
      least[leader] -= dot(normal, least[leader]) / dot(normal, fresh) * fresh;
    }
  }
  return least;
}

}  // namespace betti::engine
