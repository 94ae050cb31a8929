#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/rigid_motion.hpp"
#include "engine/system/shell_table.hpp"

namespace betti::engine {

using MotionVectors = std::array<ItemVector, motion_count>;

/// Makes the assembled operator exact on rigid motions of closed shells.
///
/// Quadrature and expansions err in proportion to the displacement, and in a slender part or on a
/// fine mesh that dwarfs the strain. Six products show the error G = E R on the rigid motions R.
/// Each patch of nodes then subtracts G times its own best rigid fit Q u. In the symmetric case
///   C = G Q + Q' G' - Q' sym(R' G) Q,
/// whose skew remainder goes to ever larger patches, so that forces balance exactly as well.
///
/// On a divided layout all ranks make each call, and G has the rows of the own items.
class RigidCorrection {
 public:
  RigidCorrection(const Layout& layout, const std::vector<ShellFacts>& shells);
  RigidCorrection(const RigidCorrection&) = delete;
  RigidCorrection& operator=(const RigidCorrection&) = delete;

  /// The rigid motions to multiply; zero on shells that have no correction.
  [[nodiscard]] ItemVector motion(int index) const;
  /// Takes their products on the nodes and the active tractions, from the first own item on.
  void calibrate(const MotionVectors& products);
  /// y -= C x, on the own items
  void apply(std::span<const double> x, std::span<double> y) const;

  /// An estimate of |x' E x| for the error that the correction leaves, good to a factor of about
  /// five. What x does within a patch, and between a patch and its parent, is no rigid motion of
  /// the whole. But it meets the same errors as one, at that scale, and those have been measured.
  [[nodiscard]] double error_energy(std::span<const double> x) const;

 private:
  using Rows = Eigen::Matrix<double, 3, motion_count>;
  struct Member {
    int item;
    Vec3 point;
    double weight;  ///< In the fit; zero for rows that only follow it.
    double width;   ///< Of its site's functions.
  };
  struct Patch {
    int parent = -1;
    std::vector<Member> members;  ///< Only the smallest patches have any.
    std::span<const Member> own;
    std::vector<Rows> errors;  ///< The rows of G, per own member.
    bool is_led = false;       ///< Whether this rank is the first that holds it.
    MotionMatrix gram = MotionMatrix::Zero();
    MotionMatrix inverse_gram = MotionMatrix::Zero();
    MotionMatrix symmetric = MotionMatrix::Zero();
    MotionMatrix skew = MotionMatrix::Zero();

    [[nodiscard]] const Rows& error_of(const Member& member) const {
      return errors[&member - own.data()];
    }
  };

  void add_zones(std::vector<Member> all);
  static std::array<std::vector<Member>, 2> take_tiny(std::vector<Member>& members, bool must_fit);
  static bool can_fit(std::span<const Member> members);
  int add_patches(const std::vector<Member>& members);
  int add_parents(std::vector<int> children);
  void share_patches();
  void sum_shared(std::vector<Motion>& sums) const;
  [[nodiscard]] Motion work_within(const Patch& patch, const Motion& fit,
                                   std::span<const double> x) const;
  [[nodiscard]] double error_within(const Patch& patch, const Motion& fit, const Motion& work,
                                    std::span<const double> x) const;
  [[nodiscard]] double exact_factor(int item) const;

  const Layout& layout_;
  std::vector<double> winding_;  ///< Per shell: K times a constant on the fitted shells.
  std::vector<Patch> patches_;   ///< Parents follow their children.
  std::vector<int> held_;        ///< The patches in which this rank has a part.
  std::vector<int> shared_;      ///< Those in which several ranks have one.
};

}  // namespace betti::engine
