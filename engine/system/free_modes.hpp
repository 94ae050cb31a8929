#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/spaces/rigid_motion.hpp"
#include "engine/system/shell_table.hpp"

namespace betti::engine {

/// The rigid motions that the equations leave open: those of a body that its supports allow, and in
/// Galerkin's method those of each cavity by itself. Soft springs that feel only these motions make
/// the matrix regular, and the true motions are put in afterwards.
class FreeModes {
 public:
  FreeModes(const Layout& layout, const std::vector<ShellFacts>& shells);

  /// Throws InputError if the tractions of x push a body that nothing holds; warns of a little.
  void check_balance(std::span<const double> x, std::vector<std::string>& warnings) const;
  /// Removes from Galerkin's right-hand side what would only stretch the springs.
  void balance(std::span<double> load) const;
  /// y += springs x
  void add_springs(std::span<const double> x, std::span<double> y) const;
  /// Per item, a spring of its own that acts as those do on rigid motions, for the preconditioner.
  [[nodiscard]] std::vector<double> diagonal_springs() const;

  /// The triangles on which `move_cavities` reads the displacement equation; empty if none.
  [[nodiscard]] ItemMask cavity_rows() const;
  /// Adds the rigid motions that bring that equation's residual to zero in the mean.
  void move_cavities(std::span<const double> residual, std::span<double> x) const;
  /// A cavity's motion shifts the equations of whatever lies in it, which must then be solved
  /// again.
  [[nodiscard]] int nesting_depth() const;
  void remove_mean_motions(std::span<double> x) const;

 private:
  /// Motions are taken about the shell's centre, with lengths in units of its size.
  struct Entry {
    int shell = 0;
    Vec3 centre;
    double size = 0;
    double stiffness = 0;  ///< Per area.
    Eigen::Matrix<double, 6, Eigen::Dynamic> modes;
    MotionMatrix node_fit, triangle_fit;  ///< From a resultant to the free motion that has it.
  };

  void add_entry(int shell, std::span<const int> holding_shells);
  [[nodiscard]] Vec3 arm(const Entry& entry, int item) const {
    return (layout_.point_of(item) - entry.centre) / entry.size;
  }
  [[nodiscard]] bool is_body(const Entry& entry) const {
    return shells_[entry.shell].shell.kind == ShellKind::outer;
  }
  [[nodiscard]] Motion resultant(const Entry& entry, std::span<const int> items,
                                 std::span<const double> values, bool per_area) const;
  void add_motion(const Entry& entry, int shell, const Motion& motion, bool times_area,
                  std::span<double> values) const;

  const Layout& layout_;
  const std::vector<ShellFacts>& shells_;
  std::vector<std::vector<int>> closed_shells_of_outer_;
  std::vector<Entry> entries_;
};

}  // namespace betti::engine
