#pragma once

#include <Eigen/Core>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "engine/surface.hpp"

namespace betti::engine {

/// The directions in which clamps, rollers and sliding faces hold each node. Nodes that joints bond
/// are held as one, under the number of their leader.
class NodeHolds {
 public:
  explicit NodeHolds(const Surface& surface);

  [[nodiscard]] int leader_of(int node) const { return leaders_[node]; }
  /// The projection onto the held directions.
  [[nodiscard]] Eigen::Matrix3d held_at(int node) const;
  [[nodiscard]] bool is_held(int node) const {
    return axes_[leaders_[node]] != 0 || slants_.contains(leaders_[node]);
  }
  /// An orthonormal basis of the other directions: axes, unless the node slides.
  [[nodiscard]] std::vector<Vec3> free_directions(int node) const;
  /// The displacement that leaves a node's sliding face with this normal by one unit, and obeys its
  /// other holds. None if those already hold that direction.
  [[nodiscard]] std::optional<Vec3> lift_along(int node, const Vec3& normal) const;
  /// Per leader, the least displacement that has the `given` components and leaves no sliding face.
  [[nodiscard]] std::vector<Vec3> least_displacements(std::span<const Vec3> given) const;

 private:
  /// A sliding face's normal, and its unit part that no earlier hold of the node has.
  struct Slant {
    Vec3 normal, fresh;
  };

  void add_slants(const Surface& surface);
  [[nodiscard]] Vec3 free_part(int node, Vec3 v) const;

  std::vector<int> leaders_;
  std::vector<std::uint8_t> own_axes_, axes_;  ///< Bits: per node, and per leader.
  std::map<int, std::vector<Slant>> slants_;   ///< Per leader.
};

}  // namespace betti::engine
