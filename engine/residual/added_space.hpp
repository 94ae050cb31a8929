#pragma once

#include "engine/fields/contact_state.hpp"
#include "engine/model/model.hpp"
#include "engine/residual/cubic_operator.hpp"
#include "engine/spaces/unknown_map.hpp"

namespace betti::engine {

/// A value for each added function.
using AddedValues = std::vector<Vec3>;

/// The functions that the next order adds to a mesh's own: a displacement on each side, at order 2
/// one inside each triangle, and tractions where those are unknown. They obey the same supports,
/// joints and mouths of cracks.
class AddedSpace {
 public:
  struct Function {
    std::vector<CubicOperator::Part> parts;
    bool is_traction = false;
    /// The projection onto the directions in which it is unknown, and the inverse of its own block
    /// of the matrix in those.
    Eigen::Matrix3d free = Eigen::Matrix3d::Identity(), inverse = Eigen::Matrix3d::Zero();
  };

  /// `model` must outlive it. Where `contact` is closed, the functions are held along the normal,
  /// and where it sticks in all directions. It may be null.
  AddedSpace(const Model& model, const UnknownMap& map, const CubicOperator& layers,
             const ContactState* contact);

  [[nodiscard]] const std::vector<Function>& functions() const { return functions_; }

  /// fields += W values
  void add_fields(const AddedValues& values, ElementFields& fields) const;
  /// W' rows, in the free directions.
  [[nodiscard]] AddedValues tested(const ElementFields& rows) const;
  /// The values that cancel a residual, if each function acts alone but for the mass matrix.
  [[nodiscard]] AddedValues relaxed(const AddedValues& residual) const;
  /// The values that give the held components of displacement an excess.
  [[nodiscard]] AddedValues held_values(const ElementFields& excess) const;
  /// Where a joint's two sides have different `backgrounds` between their nodes, makes up for that.
  void add_misfits(const ElementFields& backgrounds, ElementFields& fields) const;
  /// The values that keep the slip of an `earlier` excess where contact sticks.
  [[nodiscard]] AddedValues stuck_values(const ElementFields& earlier) const;

 private:
  void add_sides(const NodeHolds& holds);
  void add_inner_functions(const std::vector<std::uint8_t>& traction_axes);
  void apply_supports();
  [[nodiscard]] Closure closure_of(const CubicOperator::Part& part) const;
  void find_couplings();
  void invert_blocks(const CubicOperator& layers, bool of_tractions);

  const Model& model_;
  const ContactState* contact_;
  std::vector<Function> functions_;
  /// Per displacement: the tractions on its triangles, with half of their entry in the mass matrix.
  std::vector<std::vector<std::pair<std::size_t, double>>> couplings_;
};

/// The force of a triangle's springs per displacement, per reference area.
Eigen::Matrix3d spring_density(const Spring& spring, const geometry::Mesh& mesh,
                               geometry::Local at);

}  // namespace betti::engine
