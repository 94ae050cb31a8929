#include "engine/spaces/node_holds.hpp"

#include "engine/rigid_motion.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {

NodeHolds::NodeHolds(const Surface& surface)
    : own_axes_(surface.mesh.nodes.size()), axes_(own_axes_.size()) {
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
  for (const Seat& slide : surface.slides) {
    for (int place = 0; const int node : mesh.nodes_of(slide.triangle)) {
      const Vec3& normal = slide.normals[place++];
      if (const Vec3 fresh = free_part(node, normal); norm(fresh) > least_slant) {
        slants_[leaders_[node]].push_back({normal, normalized(fresh)});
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
