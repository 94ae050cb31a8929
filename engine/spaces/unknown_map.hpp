#pragma once

#include <span>
#include <vector>

#include "engine/rigid_motion.hpp"
#include "engine/spaces/discretisation.hpp"
#include "engine/spaces/flux_ties.hpp"
#include "engine/spaces/node_holds.hpp"

namespace betti::engine {

/// Which basis functions a matrix needs, and which of them its tree must keep together.
struct FunctionUse {
  std::vector<std::uint8_t> active;
  /// Per function, the lowest function of its site: of those that unknowns tie to it, and of the
  /// other tractions on its triangle.
  std::vector<int> site;
  /// Per function: a node at which a support or a joint applies a force.
  std::vector<std::uint8_t> reacts;

  /// Nothing active, and no ties.
  explicit FunctionUse(const Discretisation& grid);
};

/// The sparse map x = P z + x0 from the unknowns z of a solve to the values x of the basis
/// functions. Its transpose takes the equations back. Every support and every tie is in it:
///   a clamp or roller is a missing column,      a sliding node has its own frame,
///   a rigid face is six columns for many nodes, a joint is one unknown in two regions,
///   and a crack's mouth is the difference of two nodes.
/// On curved sliding faces P = (I + T) P0, where P0 has the entries, and T the small ties between
/// neighbouring nodes.
class UnknownMap {
 public:
  /// An unknown adds `weight` times its value to a function's.
  struct Entry {
    int function;
    Vec3 weight;
  };
  /// Adds `direction` times the product of `weight` and the value of `source` to a function's.
  struct Tie {
    int function;
    Vec3 direction;
    int source;
    Vec3 weight;
  };
  struct Unknown {
    int first_entry = 0;
    int rigid_face = -1;  ///< If it is one of that face's motions.
  };

  /// `grid` must outlive the map.
  explicit UnknownMap(const Discretisation& grid);

  [[nodiscard]] int size() const { return static_cast<int>(unknowns_.size()); }
  [[nodiscard]] std::span<const Entry> entries_of(int unknown) const;
  [[nodiscard]] std::vector<Tie> ties() const;
  [[nodiscard]] int rigid_face_of(int unknown) const { return unknowns_[unknown].rigid_face; }
  /// Its value in each of the six rigid fields about the origin, of displacement or of traction.
  [[nodiscard]] Motion rigid_values(int unknown) const;

  [[nodiscard]] const NodeHolds& holds() const { return holds_; }
  /// Per triangle: bit c says that component c of its traction is unknown.
  [[nodiscard]] const std::vector<std::uint8_t>& traction_axes() const { return traction_axes_; }
  [[nodiscard]] FunctionUse use() const;

  /// x0 on the nodes, for the displacements that a load case gives.
  [[nodiscard]] std::vector<Vec3> given_nodes(const BoundaryValues& values) const;

 private:
  /// Its motions are about `centre`, with lengths in units of `size`.
  struct RigidFace {
    std::vector<int> leaders;
    Vec3 centre;
    double size = 0;
    MotionMatrix held;  ///< The sum of R' H R over its nodes.
    MotionBasis motions;
    int first_unknown = 0;
  };

  void find_ties();
  void add_rigid_face(std::span<const int> triangles);
  void add_node_entries(int leader, const Vec3& displacement);
  void add_tractions();
  [[nodiscard]] std::vector<Vec3> stiffest_background(const BoundaryValues& values) const;
  [[nodiscard]] Vec3 arm(const RigidFace& face, int node) const {
    return (grid_.mesh().nodes[node] - face.centre) / face.size;
  }

  const Discretisation& grid_;
  NodeHolds holds_;
  std::vector<std::uint8_t> traction_axes_;
  /// The nodes whose values follow a leader's displacement, with their factors.
  std::multimap<int, std::pair<int, double>> followers_;
  std::vector<std::uint8_t> has_own_unknowns_;  ///< Per node.
  std::vector<RigidFace> rigid_faces_;
  std::vector<Unknown> unknowns_;
  std::vector<Entry> entries_;
  std::vector<FluxTie> flux_ties_;
};

}  // namespace betti::engine
