#include "engine/system/free_modes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/spaces/springs.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

// Loads that balance in theory miss by the error of their sampling.
constexpr double refused_imbalance = 0.02;
constexpr double noted_imbalance = 1e-4;

// A motion is soft if its springs have less than this share of the added ones' stiffness.
constexpr double soft_share = 0.01;

}  // namespace

std::string describe_motion(const Motion& motion, const Vec3& centre, double size) {
  const Vec3 shift = from_eigen(motion.head<3>());
  const Vec3 turn = from_eigen(motion.tail<3>());
  const auto tidy = [](Vec3 v, double scale) {
    for (int c = 0; c < 3; ++c) {
      v[c] = std::abs(v[c]) < 1e-3 * scale ? 0 : v[c];
    }
    return geometry::describe(v);
  };
  if (norm(turn) < 0.1 * norm(shift)) {
    return "slide along " + tidy(normalized(shift), 1);
  }
  return fmt::format("turn about the axis {} through {}", tidy(normalized(turn), 1),
                     tidy(centre + size * cross(turn, shift) / dot(turn, turn), size));
}

FreeModes::FreeModes(const Layout& layout, const UnknownMap& map,
                     const std::vector<ShellFacts>& shells)
    : layout_(layout), map_(map), shells_(shells) {
  std::map<int, std::vector<int>> assemblies;
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    if (shells[shell].shell.kind == ShellKind::cavity && layout.method == Method::galerkin) {
      add_entry(std::array{shell}, true);
    }
    if (shells[shell].shell.kind != ShellKind::crack) {
      assemblies[shells[shell].assembly].push_back(shell);
    }
  }
  for (const auto& [assembly, members] : assemblies) {
    if (std::ranges::all_of(members, [&](int shell) { return shells[shell].outer >= 0; })) {
      add_entry(members, false);
    }
  }
}

// A cavity's own motion also shows in the equation of each unknown traction on it.
MotionMatrix FreeModes::felt_motions(const Entry& entry) const {
  MotionMatrix felt = MotionMatrix::Zero();
  const auto add = [&](int item, const Eigen::Matrix3d& directions) {
    const auto rows = motion_rows(arm(entry, item));
    felt += rows.transpose() * directions * rows;
  };
  for (const int item : entry.nodes) {
    if (const int node = layout_.items[item].function; map_.holds().is_held(node)) {
      add(item, map_.holds().held_at(node));
    }
  }
  for (const Spring& spring : layout_.grid.surface.springs) {
    for (int place = 0; const int node : layout_.grid.mesh().nodes_of(spring.triangle)) {
      if (const int item = layout_.item_of_function[node];
          std::ranges::binary_search(entry.nodes, item)) {
        add(item, sprung_directions(spring, place));
      }
      ++place;
    }
  }
  for (const int item : entry.is_cavity ? entry.tractions : std::span<const int>()) {
    add_gram(felt, 1, arm(entry, item), map_.traction_axes()[layout_.triangle_of(item)]);
  }
  return felt;
}

void FreeModes::add_entry(std::span<const int> moving_shells, bool is_cavity) {
  Entry entry;
  entry.is_cavity = is_cavity;
  geometry::Box bounds;
  double volume = 0;
  double least_gain = HUGE_VAL;
  for (const int shell : moving_shells) {
    const ShellFacts& facts = shells_[shell];
    std::ranges::copy(facts.nodes, std::back_inserter(entry.nodes));
    std::ranges::copy(facts.tractions, std::back_inserter(entry.tractions));
    least_gain = std::min(least_gain, layout_.grid.gains[facts.shell.region]);
    if (is_cavity || facts.shell.kind == ShellKind::outer) {
      std::ranges::copy(facts.nodes, std::back_inserter(entry.sprung_nodes));
      bounds.include(facts.bounds.low);
      bounds.include(facts.bounds.high);
      entry.area += facts.area;
      volume += std::abs(facts.volume);
    }
  }
  std::ranges::sort(entry.nodes);
  entry.centre = bounds.centre();
  entry.size = bounds.diagonal();
  entry.modes = unfelt_motions(felt_motions(entry));
  // Softer than the body's softest bending, or the diagonal springs would hide that.
  const double slenderness = std::min(1.0, 4 * volume / (entry.area * entry.size));
  const double softness = is_cavity ? slenderness : std::max(1e-9, std::pow(slenderness, 3));
  const double mesh_size = std::sqrt(entry.area / static_cast<double>(entry.sprung_nodes.size()));
  entry.stiffness = softness * least_gain * least_gain /
                    (layout_.method == Method::galerkin ? entry.size : mesh_size);
  // Contact may resist such a motion too, so statics alone would not give its amplitude.
  if (!is_cavity && !layout_.grid.surface.springs.empty() &&
      layout_.grid.surface.contact_faces.empty()) {
    find_soft_motions(entry);
  }
  if (entry.modes.cols() == 0 && entry.soft.empty()) {
    return;
  }
  const auto fit_on = [&](const std::vector<int>& items) {
    MotionMatrix gram = MotionMatrix::Zero();
    for (const int item : items) {
      add_gram(gram, layout_.area_of(item), arm(entry, item));
    }
    return fit_within(entry.modes, gram);
  };
  std::ranges::copy_if(entry.sprung_nodes, std::back_inserter(entry.own_sprung_nodes),
                       [own = layout_.own_items()](int item) { return own.contains(item); });
  entry.node_fit = fit_on(entry.sprung_nodes);
  entry.traction_fit = fit_on(entry.tractions);
  entries_.push_back(std::move(entry));
}

void FreeModes::find_soft_motions(Entry& entry) const {
  std::vector<int> triangles;
  for (const int item : entry.tractions) {
    if (layout_.traction_item(layout_.triangle_of(item)) == item) {
      triangles.push_back(layout_.triangle_of(item));
    }
  }
  entry.soft =
      sprung_motions(layout_.grid.surface, map_.holds(), triangles, entry.centre, entry.size);
  std::erase_if(entry.soft, [&](const SprungMotion& sprung) {
    return sprung.stiffness > soft_share * entry.stiffness;
  });
}

template <class Visit>
void FreeModes::for_each_force(const SprungMotion& soft, const Visit& visit) const {
  for (const auto& [node, force] : soft.forces) {
    visit(layout_.item_of_function[node], force / layout_.grid.gain_of(node));
  }
}

double FreeModes::factor(Quantity quantity, int item) const {
  const double gain = layout_.gain_of(item);
  switch (quantity) {
    case Quantity::displacement_times_area:
      return layout_.area_of(item) / gain;
    case Quantity::traction_times_area:
      return layout_.area_of(item) * gain;
    case Quantity::force:
      return gain;
    case Quantity::gap_times_area:
      break;
  }
  return 1 / gain;
}

Motion FreeModes::resultant(const Entry& entry, std::span<const int> items,
                            std::span<const double> values, Quantity quantity) const {
  Motion sum = Motion::Zero();
  for (const int item : items) {
    sum += resultant_of(factor(quantity, item) * value_at(values, item), arm(entry, item));
  }
  return sum;
}

Motion FreeModes::mean_motion(const Entry& entry, std::span<const double> x) const {
  return entry.node_fit *
         resultant(entry, entry.sprung_nodes, x, Quantity::displacement_times_area);
}

void FreeModes::move(const Entry& entry, const Motion& motion, std::span<double> x) const {
  for (const int item : entry.nodes) {
    const Vec3 shift = layout_.gain_of(item) * displacement_of(motion, arm(entry, item));
    // Rounding should not move what is held.
    add_at(
        x, item,
        shift - from_eigen(map_.holds().held_at(layout_.items[item].function) * to_eigen(shift)));
  }
}

void FreeModes::add_traction(const Entry& entry, std::span<const int> items, const Motion& traction,
                             std::span<double> rows) const {
  for (const int item : items) {
    add_at(rows, item,
           layout_.area_of(item) / layout_.gain_of(item) *
               displacement_of(traction, arm(entry, item)));
  }
}

void FreeModes::check_balance(std::span<const double> x, const std::string& name,
                              std::vector<std::string>& warnings) const {
  const Discretisation& grid = layout_.grid;
  for (const Entry& entry : entries_) {
    if (entry.is_cavity) {
      continue;
    }
    Motion net = resultant(entry, entry.tractions, x, Quantity::traction_times_area);
    double loads = 0;
    for (const int item : entry.tractions) {
      loads += factor(Quantity::traction_times_area, item) * norm(value_at(x, item));
    }
    // The root mean square of the traction that would balance it, against the mean load.
    const double share = std::sqrt(std::abs(net.dot(entry.node_fit * net)) * entry.area);
    if (share <= noted_imbalance * loads) {
      continue;
    }
    const std::string motion = describe_motion(
        entry.node_fit * net, grid.origin + grid.length * entry.centre, grid.length * entry.size);
    net = grid.modulus * grid.length * entry.modes * (entry.modes.transpose() * net);
    const double lever = grid.length * entry.size;
    const std::string finding = fmt::format(
        "the loads on the body around {} leave a net force of {} and a net moment of {} about that "
        "point, {:.3g}% of them, in directions in which no support holds it",
        geometry::describe(grid.origin + grid.length * entry.centre),
        geometry::describe({net[0], net[1], net[2]}),
        geometry::describe(lever * Vec3{net[3], net[4], net[5]}), 100 * share / loads);
    if (share > refused_imbalance * loads) {
      throw geometry::InputError(fmt::format(
          "{}{}: it would {}; add a support (a displacement condition), or balance the loads",
          name.empty() ? "" : "case \"" + name + "\": ", finding, motion));
    }
    warnings.push_back(finding + "; that rest was spread over its surface");
  }
}

void FreeModes::balance(std::span<double> load) const {
  for (const Entry& entry : entries_) {
    add_traction(entry, entry.sprung_nodes,
                 -entry.node_fit * resultant(entry, entry.nodes, load, Quantity::force), load);
    for (const SprungMotion& soft : entry.soft) {
      const double net = soft.motion.dot(resultant(entry, entry.nodes, load, Quantity::force));
      for_each_force(soft, [&](int item, const Vec3& force) { add_at(load, item, -net * force); });
    }
  }
}

void FreeModes::add_springs(std::span<const double> x, std::span<double> y) const {
  std::vector<Motion> sums;
  for (const Entry& entry : entries_) {
    sums.push_back(resultant(entry, entry.own_sprung_nodes, x, Quantity::displacement_times_area));
  }
  sum_each(layout_.ranks(), sums);
  for (std::size_t k = 0; const Entry& entry : entries_) {
    const Motion mean = entry.node_fit * sums[k++];
    add_traction(entry, entry.own_sprung_nodes, entry.stiffness * mean, y);
  }
  if (has_soft_motions()) {
    stiffen_soft_motions(x, y);
  }
}

// Adds k f f' x, where f is the true springs' force in a soft motion. Balanced loads leave f' x
// zero, so the solution does not change.
void FreeModes::stiffen_soft_motions(std::span<const double> x, std::span<double> y) const {
  const parallel::Range own = layout_.own_items();
  for (const Entry& entry : entries_) {
    for (const SprungMotion& soft : entry.soft) {
      double stretch = 0;
      for_each_force(soft, [&](int item, const Vec3& force) {
        stretch += own.contains(item) ? dot(force, value_at(x, item)) : 0;
      });
      const double pull = entry.stiffness * layout_.ranks().sum(stretch);
      for_each_force(soft, [&](int item, const Vec3& force) {
        if (own.contains(item)) {
          add_at(y, item, pull * force);
        }
      });
    }
  }
}

SparseMatrix FreeModes::diagonal_springs() const {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Entry& entry : entries_) {
    for (const int item : entry.sprung_nodes) {
      const double spring =
          entry.stiffness * layout_.area_of(item) / std::pow(layout_.gain_of(item), 2);
      for (int c = 0; c < 3; ++c) {
        entries.emplace_back(3 * item + c, 3 * item + c, spring);
      }
    }
  }
  return item_matrix(layout_, entries);
}

ItemMask FreeModes::cavity_rows() const {
  ItemMask rows;
  for (const Entry& entry : entries_) {
    if (entry.is_cavity) {
      rows.resize(layout_.size());
      for (const int item : entry.tractions) {
        rows[item] = 1;
      }
    }
  }
  return rows;
}

// On its own wall, (K + M / 2) of a cavity's rigid motion is M times that motion.
void FreeModes::move_cavities(std::span<const double> residual, std::span<double> x) const {
  for (const Entry& entry : entries_) {
    if (entry.is_cavity) {
      move(entry,
           -entry.traction_fit *
               resultant(entry, entry.tractions, residual, Quantity::gap_times_area),
           x);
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

bool FreeModes::has_soft_motions() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return !entry.soft.empty(); });
}

void FreeModes::settle(std::span<const double> forces, std::span<double> x) const {
  for (const Entry& entry : entries_) {
    for (const SprungMotion& soft : entry.soft) {
      const double net = soft.motion.dot(resultant(entry, entry.nodes, forces, Quantity::force));
      move(entry, -net / soft.stiffness * soft.motion, x);
    }
  }
}

SparseMatrix FreeModes::nodal_motions() const {
  std::vector<Eigen::Triplet<double>> entries;
  int count = 0;
  for (const Entry& entry : entries_) {
    for (int k = 0; k < entry.modes.cols() && !entry.is_cavity; ++k, ++count) {
      ItemVector x = layout_.zeros();
      move(entry, entry.modes.col(k), x);
      for (const int item : entry.nodes) {
        for (int c = 0; c < 3; ++c) {
          entries.emplace_back(3 * layout_.items[item].function + c, count,
                               value_at(x, item)[c] / layout_.gain_of(item));
        }
      }
    }
  }
  SparseMatrix motions(Eigen::Index{3} * layout_.grid.mesh().node_count(), count);
  motions.setFromTriplets(entries.begin(), entries.end());
  return motions;
}

void FreeModes::remove_mean_motions(std::span<double> x) const {
  for (const Entry& entry : entries_) {
    if (!entry.is_cavity) {
      move(entry, -mean_motion(entry, x), x);
    }
  }
}

}  // namespace betti::engine
