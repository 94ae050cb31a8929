#include "engine/system/free_modes.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

// Loads that balance in theory miss by the error of their sampling.
constexpr double refused_imbalance = 0.02;
constexpr double noted_imbalance = 1e-4;

MotionMatrix fit_within(const Eigen::MatrixXd& modes, const MotionMatrix& gram) {
  return modes * (modes.transpose() * gram * modes).inverse() * modes.transpose();
}

}  // namespace

FreeModes::FreeModes(const Layout& layout, const std::vector<ShellFacts>& shells)
    : layout_(layout), shells_(shells), closed_shells_of_outer_(shells.size()) {
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    if (shells[shell].is_closed() && shells[shell].outer >= 0) {
      closed_shells_of_outer_[shells[shell].outer].push_back(shell);
    }
  }
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    if (shells[shell].shell.kind == ShellKind::outer) {
      add_entry(shell, closed_shells_of_outer_[shell]);
    } else if (shells[shell].is_closed() && layout.method == Method::galerkin) {
      add_entry(shell, std::array{shell});
    }
  }
}

void FreeModes::add_entry(int shell, std::span<const int> holding_shells) {
  const ShellFacts& facts = shells_[shell];
  Entry entry;
  entry.shell = shell;
  entry.centre = facts.bounds.centre();
  entry.size = facts.bounds.diagonal();
  MotionMatrix held = MotionMatrix::Zero();
  for (const int holding : holding_shells) {
    for (const int item : shells_[holding].nodes) {
      add_gram(held, 1, arm(entry, item), ~layout_.items[item].unknown);
    }
  }
  const Eigen::SelfAdjointEigenSolver<MotionMatrix> motions(held);
  const auto free_count = (motions.eigenvalues().array() <= 1e-14 * held.trace()).count();
  if (free_count == 0) {
    return;
  }
  entry.modes = motions.eigenvectors().leftCols(free_count);
  const auto fit_on = [&](const std::vector<int>& items) {
    MotionMatrix gram = MotionMatrix::Zero();
    for (const int item : items) {
      add_gram(gram, layout_.area_of(item), arm(entry, item));
    }
    return fit_within(entry.modes, gram);
  };
  entry.node_fit = fit_on(facts.nodes);
  entry.triangle_fit = fit_on(facts.triangles);
  // Softer than the body's softest bending, or the diagonal springs would hide that.
  const double slenderness = std::min(1.0, 4 * std::abs(facts.volume) / (facts.area * entry.size));
  const double softness = is_body(entry) ? std::max(1e-9, std::pow(slenderness, 3)) : slenderness;
  const double mesh_size = std::sqrt(facts.area / static_cast<double>(facts.nodes.size()));
  entry.stiffness = softness / (layout_.method == Method::galerkin ? entry.size : mesh_size);
  entries_.push_back(std::move(entry));
}

Motion FreeModes::resultant(const Entry& entry, std::span<const int> items,
                            std::span<const double> values, bool per_area) const {
  Motion sum = Motion::Zero();
  for (const int item : items) {
    sum += resultant_of((per_area ? layout_.area_of(item) : 1) * value_at(values, item),
                        arm(entry, item));
  }
  return sum;
}

void FreeModes::add_motion(const Entry& entry, int shell, const Motion& motion, bool times_area,
                           std::span<double> values) const {
  for (const int item : shells_[shell].nodes) {
    Vec3 value =
        (times_area ? layout_.area_of(item) : 1) * displacement_of(motion, arm(entry, item));
    for (int c = 0; c < 3; ++c) {
      value[c] *= layout_.items[item].unknown >> c & 1;
    }
    add_at(values, item, value);
  }
}

void FreeModes::check_balance(std::span<const double> x, std::vector<std::string>& warnings) const {
  const Discretisation& grid = layout_.grid;
  for (const Entry& entry : entries_) {
    Motion net = Motion::Zero();
    double loads = 0;
    for (const int shell : closed_shells_of_outer_[entry.shell]) {
      net += resultant(entry, shells_[shell].triangles, x, true);
      for (const int item : shells_[shell].triangles) {
        loads += layout_.area_of(item) * norm(value_at(x, item));
      }
    }
    // The root mean square of the traction that would balance it, against the mean load.
    const double share =
        std::sqrt(std::abs(net.dot(entry.node_fit * net)) * shells_[entry.shell].area);
    if (share <= noted_imbalance * loads) {
      continue;
    }
    net = grid.modulus * grid.length * entry.modes * (entry.modes.transpose() * net);
    const double lever = grid.length * entry.size;
    const std::string finding = fmt::format(
        "the loads on the body around {} leave a net force of {} and a net moment of {} about that "
        "point, {:.3g}% of them, in directions in which no support holds it",
        geometry::describe(grid.origin + grid.length * entry.centre),
        geometry::describe({net[0], net[1], net[2]}),
        geometry::describe(lever * Vec3{net[3], net[4], net[5]}), 100 * share / loads);
    if (share > refused_imbalance * loads) {
      throw geometry::InputError(
          finding + "; add a support (a displacement condition), or balance the loads");
    }
    warnings.push_back(finding + "; that rest was spread over its surface");
  }
}

void FreeModes::balance(std::span<double> load) const {
  for (const Entry& entry : entries_) {
    const Motion net = resultant(entry, shells_[entry.shell].nodes, load, false);
    add_motion(entry, entry.shell, -entry.node_fit * net, true, load);
  }
}

void FreeModes::add_springs(std::span<const double> x, std::span<double> y) const {
  for (const Entry& entry : entries_) {
    const Motion mean = entry.node_fit * resultant(entry, shells_[entry.shell].nodes, x, true);
    add_motion(entry, entry.shell, entry.stiffness * mean, true, y);
  }
}

std::vector<double> FreeModes::diagonal_springs() const {
  std::vector<double> springs(layout_.size());
  for (const Entry& entry : entries_) {
    for (const int item : shells_[entry.shell].nodes) {
      springs[item] = entry.stiffness * layout_.area_of(item);
    }
  }
  return springs;
}

ItemMask FreeModes::cavity_rows() const {
  ItemMask rows;
  for (const Entry& entry : entries_) {
    if (!is_body(entry)) {
      rows.resize(layout_.size());
      for (const int item : shells_[entry.shell].triangles) {
        rows[item] = 1;
      }
    }
  }
  return rows;
}

// On its own wall, (K + M / 2) of a cavity's rigid motion is M times that motion.
void FreeModes::move_cavities(std::span<const double> residual, std::span<double> x) const {
  for (const Entry& entry : entries_) {
    if (!is_body(entry)) {
      const Motion net = resultant(entry, shells_[entry.shell].triangles, residual, false);
      add_motion(entry, entry.shell, -entry.triangle_fit * net, false, x);
    }
  }
}

int FreeModes::nesting_depth() const {
  std::size_t depth = 0;
  for (const ShellFacts& facts : shells_) {
    if (facts.is_held || facts.shell.kind == ShellKind::cavity) {
      depth = std::max(depth, facts.enclosing.size());
    }
  }
  return layout_.method == Method::galerkin ? static_cast<int>(depth) : 0;
}

void FreeModes::remove_mean_motions(std::span<double> x) const {
  for (const Entry& entry : entries_) {
    const Motion mean = entry.node_fit * resultant(entry, shells_[entry.shell].nodes, x, true);
    for (const int shell : closed_shells_of_outer_[entry.shell]) {
      add_motion(entry, shell, -mean, false, x);
    }
  }
}

}  // namespace betti::engine
