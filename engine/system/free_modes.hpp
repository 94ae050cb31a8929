#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/operators/local_terms.hpp"
#include "engine/spaces/sprung_motions.hpp"
#include "engine/system/shell_table.hpp"

namespace betti::engine {

/// For messages: "slide along (1, 0, 0)". `motion` is about `centre`, with lengths in units of
/// `size`.
std::string describe_motion(const Motion& motion, const Vec3& centre, double size);

/// The rigid motions that the equations leave open: those of bonded bodies that their supports
/// allow, and in Galerkin's method those of each cavity by itself. Soft springs that feel only
/// these motions make the matrix regular, and the true motions are put in afterwards.
///
/// A motion that only very weak springs resist is treated alike, and statics gives its amplitude.
class FreeModes {
 public:
  FreeModes(const Layout& layout, const UnknownMap& map, const std::vector<ShellFacts>& shells);

  /// Throws InputError if the tractions of x push a body that nothing holds; warns of a little.
  void check_balance(std::span<const double> x, const std::string& name,
                     std::vector<std::string>& warnings) const;
  /// Removes from Galerkin's right-hand side what would only stretch the springs.
  void balance(std::span<double> load) const;
  /// y += springs x, on the own items. All ranks must call it.
  void add_springs(std::span<const double> x, std::span<double> y) const;
  /// Per item, a spring of its own that acts as those do on rigid motions, for the preconditioner.
  [[nodiscard]] SparseMatrix diagonal_springs() const;

  /// The tractions on which `move_cavities` reads the displacement equation; empty if none.
  [[nodiscard]] ItemMask cavity_rows() const;
  /// Adds the rigid motions that bring that equation's residual to zero in the mean.
  void move_cavities(std::span<const double> residual, std::span<double> x) const;
  /// A cavity's motion shifts the equations of whatever lies in it, which must then be solved
  /// again.
  [[nodiscard]] int nesting_depth() const;
  [[nodiscard]] bool has_soft_motions() const;
  /// Moves the bodies until their weak springs cancel the resultant of `forces`.
  void settle(std::span<const double> forces, std::span<double> x) const;
  void remove_mean_motions(std::span<double> x) const;
  /// A column for each motion of a body, with three rows for each node.
  [[nodiscard]] SparseMatrix nodal_motions() const;

 private:
  /// Motions are taken about the centre, with lengths in units of the size.
  struct Entry {
    bool is_cavity = false;
    std::vector<int> nodes, tractions;  ///< The items that move.
    std::vector<int> sprung_nodes;      ///< Those of them on outer shells, or on the cavity.
    std::vector<int> own_sprung_nodes;
    Vec3 centre;
    double size = 0;
    double area = 0;       ///< Of the sprung nodes.
    double stiffness = 0;  ///< Per area.
    MotionBasis modes;
    std::vector<SprungMotion> soft;
    MotionMatrix node_fit, traction_fit;  ///< From a resultant to the free motion that has it.
  };
  /// What a sum takes of each item: of its value the first two, and of its equation the others.
  enum class Quantity : std::uint8_t {
    displacement_times_area,
    traction_times_area,
    force,
    gap_times_area
  };

  void add_entry(std::span<const int> moving_shells, bool is_cavity);
  void find_soft_motions(Entry& entry) const;
  void stiffen_soft_motions(std::span<const double> x, std::span<double> y) const;
  /// Calls visit(item, force) for the forces of the springs, as they enter the equations.
  template <class Visit>
  void for_each_force(const SprungMotion& soft, const Visit& visit) const;
  [[nodiscard]] MotionMatrix felt_motions(const Entry& entry) const;
  [[nodiscard]] Vec3 arm(const Entry& entry, int item) const {
    return (layout_.point_of(item) - entry.centre) / entry.size;
  }
  /// From an item's value to the quantity.
  [[nodiscard]] double factor(Quantity quantity, int item) const;
  [[nodiscard]] Motion resultant(const Entry& entry, std::span<const int> items,
                                 std::span<const double> values, Quantity quantity) const;
  [[nodiscard]] Motion mean_motion(const Entry& entry, std::span<const double> x) const;
  void move(const Entry& entry, const Motion& motion, std::span<double> x) const;
  void add_traction(const Entry& entry, std::span<const int> items, const Motion& traction,
                    std::span<double> rows) const;

  const Layout& layout_;
  const UnknownMap& map_;
  const std::vector<ShellFacts>& shells_;
  std::vector<Entry> entries_;  ///< Cavities first.
};

}  // namespace betti::engine
