#include "engine/system/rigid_correction.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/LU>
#include <algorithm>
#include <map>
#include <numeric>

namespace betti::engine {
namespace {

constexpr int nodes_per_patch = 32;
constexpr int children_per_patch = 4;
// The error that a patch leaves on a function grows with its extent over the function's width.
constexpr double most_widths_in_zone = 1000;

// Nodes along a line do not fix the rotation about it.
bool fixes_rotations(const MotionMatrix& gram) {
  const Eigen::Matrix3d inertia = gram.bottomRightCorner<3, 3>() - gram.bottomLeftCorner<3, 3>() *
                                                                       gram.topRightCorner<3, 3>() /
                                                                       gram(0, 0);
  return inertia.determinant() > 1e-3 * std::pow(inertia.trace() / 3, 3);
}

// Galerkin's equations leave out the rigid motion of a free cavity, so it tells nothing of its
// body's.
bool is_fitted(const ShellFacts& facts, Method method) {
  const bool floats = method == Method::galerkin && facts.shell.kind == ShellKind::cavity &&
                      facts.outer >= 0 && !facts.is_held;
  return facts.is_closed() && !floats;
}

}  // namespace

RigidCorrection::RigidCorrection(const Layout& layout, const std::vector<ShellFacts>& shells)
    : layout_(layout) {
  // Conduction has no bending to magnify the error, and no rotations to measure it on.
  if (layout.grid.surface.conducts()) {
    return;
  }
  for (const ShellFacts& facts : shells) {
    winding_.push_back(facts.outer >= 0 ? -0.5 : 0.5);
    for (const int cavity : facts.enclosing) {
      winding_.back() +=
          (is_fitted(shells[cavity], layout.method) ? 1 : 0) - (shells[cavity].outer >= 0 ? 1 : 0);
    }
  }
  // The rows of a crack's mouth lack line integrals that cancel only within one patch.
  std::map<int, int> shell_at_mouth;
  for (const MouthNode& mouth : layout.grid.surface.mouths) {
    shell_at_mouth[mouth.crack] = layout.grid.shell_of_node[mouth.behind];
  }
  // A bounded body moves as one; in an infinite one, each cavity does.
  std::vector<std::vector<Member>> sets(shells.size());
  double width = 0;
  for (int item = 0; item < layout.size(); ++item) {
    const auto& [function, is_node] = layout.items[item];
    width = layout.starts_site[item] != 0 ? std::sqrt(layout.grid.patch_of(function)) : width;
    const auto mouth = shell_at_mouth.find(function);
    const int shell = mouth != shell_at_mouth.end() ? mouth->second : layout.shell_of(item);
    const ShellFacts& facts = shells[shell];
    if ((facts.outer >= 0 || facts.is_closed()) && (is_node || layout.active[item] != 0)) {
      const bool fitted = is_node && is_fitted(shells[layout.shell_of(item)], layout.method);
      sets[facts.outer >= 0 ? facts.outer : shell].push_back(
          {item, layout.point_of(item), fitted ? layout.grid.patch_of(function) : 0, width});
    }
  }
  for (std::vector<Member>& members : sets) {
    if (!members.empty()) {
      add_zones(std::move(members));
    }
  }
  for (Patch& patch : patches_) {
    patch.inverse_gram = patch.gram.inverse();
  }
  share_patches();
}

void RigidCorrection::share_patches() {
  const auto rank_of = [&](const Member& member) {
    return layout_.shares.owner(layout_.group_of_item[member.item]);
  };
  const parallel::Range items = layout_.own_items();
  std::vector<parallel::Range> holders(patches_.size(), {layout_.shares.rank_count(), 0});
  for (int index = 0; index < std::ssize(patches_); ++index) {
    Patch& patch = patches_[index];
    parallel::Range& ranks = holders[index];
    if (!patch.members.empty()) {
      ranks = {rank_of(patch.members.front()), rank_of(patch.members.back()) + 1};
      patch.own = {std::ranges::lower_bound(patch.members, items.begin, {}, &Member::item),
                   std::ranges::lower_bound(patch.members, items.end, {}, &Member::item)};
      patch.errors.assign(patch.own.size(), Rows::Zero());
    }
    if (patch.parent >= 0) {
      holders[patch.parent] = holders[patch.parent].united(ranks);
    }
    patch.is_led = ranks.begin == layout_.ranks().rank();
    if (ranks.contains(layout_.ranks().rank())) {
      held_.push_back(index);
    }
    if (ranks.size() > 1) {
      shared_.push_back(index);
    }
  }
}

// Completes the sums of the patches that several ranks hold.
void RigidCorrection::sum_shared(std::vector<Motion>& sums) const {
  std::vector<Motion> parts(shared_.size());
  std::ranges::transform(shared_, parts.begin(), [&](int index) { return sums[index]; });
  sum_each(layout_.ranks(), parts);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    sums[shared_[k]] = parts[k];
  }
}

// Functions that are tiny beside the extent of the members go into zones of their own, so that
// patches and their parents grow by moderate steps. Members that are too few for a fit pass to the
// enclosing zone.
void RigidCorrection::add_zones(std::vector<Member> all) {
  struct Zone {
    std::vector<Member> members;
    int enclosing = -1;
    std::vector<int> roots{};
  };
  std::vector<Zone> zones{{std::move(all)}};
  for (int index = 0; index < std::ssize(zones); ++index) {
    for (std::vector<Member>& inner : take_tiny(zones[index].members, index == 0)) {
      if (!inner.empty()) {
        zones.push_back({std::move(inner), index});
      }
    }
  }
  for (std::size_t index = zones.size(); index-- > 0;) {
    auto& [members, enclosing, roots] = zones[index];
    if (enclosing < 0 || can_fit(members)) {
      std::ranges::sort(members, {}, &Member::item);
      roots.push_back(add_patches(std::exchange(members, {})));
    }
    const int root = roots.empty() ? -1 : add_parents(roots);
    if (enclosing >= 0) {
      std::ranges::copy(members, std::back_inserter(zones[enclosing].members));
      zones[enclosing].roots.resize(zones[enclosing].roots.size() + (root < 0 ? 0 : 1), root);
    }
  }
}

bool RigidCorrection::can_fit(std::span<const Member> members) {
  MotionMatrix gram = MotionMatrix::Zero();
  int fitted = 0;
  for (const Member& member : members) {
    add_gram(gram, member.weight, member.point - members.front().point);
    fitted += member.weight > 0 ? 1 : 0;
  }
  return fitted >= nodes_per_patch && fixes_rotations(gram);
}

// If they spread over more than half of the members' extent, they come in two halves.
std::array<std::vector<RigidCorrection::Member>, 2> RigidCorrection::take_tiny(
    std::vector<Member>& members, bool must_fit) {
  geometry::Box bounds;
  for (const Member& member : members) {
    bounds.include(member.point);
  }
  const auto is_tiny = [&](const Member& member) {
    return most_widths_in_zone * member.width < bounds.diagonal();
  };
  geometry::Box inner;
  std::vector<Member> rest;
  for (const Member& member : members) {
    is_tiny(member) ? inner.include(member.point) : rest.push_back(member);
  }
  std::array<std::vector<Member>, 2> halves;
  if (rest.size() == members.size() || (must_fit && !can_fit(rest))) {
    return halves;
  }
  const Vec3 size = inner.high - inner.low;
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : (size.y >= size.z ? 1 : 2);
  const double cut = 2 * inner.diagonal() > bounds.diagonal() ? inner.centre()[axis] : HUGE_VAL;
  for (const Member& member : members) {
    if (is_tiny(member)) {
      halves[member.point[axis] < cut ? 0 : 1].push_back(member);
    }
  }
  members = std::move(rest);
  return halves;
}

// Items are in the order of the tree, so runs of them are compact. Returns their root.
int RigidCorrection::add_patches(const std::vector<Member>& members) {
  const std::size_t first = patches_.size();
  Patch open;
  int fitted = 0;
  for (const Member& member : members) {
    if (fitted >= nodes_per_patch && layout_.starts_site[member.item] != 0 &&
        fixes_rotations(open.gram)) {
      patches_.push_back(std::exchange(open, {}));
      fitted = 0;
    }
    open.members.push_back(member);
    if (member.weight > 0) {
      add_gram(open.gram, member.weight, member.point);
      ++fitted;
    }
  }
  if (patches_.size() == first) {
    patches_.emplace_back();
  }
  Patch& last = patches_.back();
  last.members.insert(last.members.end(), open.members.begin(), open.members.end());
  last.gram += open.gram;
  std::vector<int> smallest(patches_.size() - first);
  std::iota(smallest.begin(), smallest.end(), static_cast<int>(first));
  return add_parents(std::move(smallest));
}

// Returns their root.
int RigidCorrection::add_parents(std::vector<int> children) {
  while (children.size() > 1) {
    std::vector<int> parents;
    for (std::size_t k = 0; k < children.size(); ++k) {
      if (k % children_per_patch == 0) {
        parents.push_back(static_cast<int>(patches_.size()));
        patches_.emplace_back();
      }
      patches_[children[k]].parent = parents.back();
      patches_.back().gram += patches_[children[k]].gram;
    }
    children = std::move(parents);
  }
  return children.front();
}

ItemVector RigidCorrection::motion(int index) const {
  ItemVector x = layout_.zeros();
  for (const Patch& patch : patches_) {
    for (const Member& member : patch.members) {
      if (member.weight > 0) {
        add_at(x, member.item,
               layout_.gain_of(member.item) * displacement_of(Motion::Unit(index), member.point));
      }
    }
  }
  return x;
}

// A row's exact product with a rigid motion, over that motion at the row's point.
double RigidCorrection::exact_factor(int item) const {
  const double winding = winding_[layout_.shell_of(item)];
  if (layout_.method == Method::collocation) {
    return (winding + 0.5) * layout_.collocation_weight(item);
  }
  return layout_.items[item].is_node ? 0 : winding * layout_.area_of(item);
}

void RigidCorrection::calibrate(const MotionVectors& products) {
  std::vector<MotionMatrix> resultants(patches_.size(), MotionMatrix::Zero());
  const int first = layout_.own_items().begin;
  tbb::parallel_for(std::size_t{0}, patches_.size(), [&](std::size_t index) {
    Patch& patch = patches_[index];
    for (std::size_t m = 0; m < patch.own.size(); ++m) {
      const Member& member = patch.own[m];
      for (int k = 0; k < motion_count; ++k) {
        const Vec3 error =
            value_at(products[k], member.item - first) / layout_.gain_of(member.item) -
            exact_factor(member.item) * displacement_of(Motion::Unit(k), member.point);
        patch.errors[m].col(k) << error.x, error.y, error.z;
        if (member.weight > 0) {
          resultants[index].col(k) += resultant_of(error, member.point);
        }
      }
    }
  });
  sum_each(layout_.ranks(), resultants);
  for (std::size_t index = 0; index < patches_.size(); ++index) {
    patches_[index].symmetric = 0.5 * (resultants[index] + resultants[index].transpose());
    patches_[index].skew = resultants[index] - patches_[index].symmetric;
  }
  for (const Patch& patch : patches_) {
    if (patch.parent >= 0) {
      patches_[patch.parent].skew += patch.skew;
    }
  }
}

void RigidCorrection::apply(std::span<const double> x, std::span<double> y) const {
  std::vector<Motion> fits(patches_.size(), Motion::Zero());
  std::vector<Motion> loads(patches_.size(), Motion::Zero());
  const auto for_each_held = [&](const auto& visit) {
    tbb::parallel_for(std::size_t{0}, held_.size(), [&](std::size_t k) { visit(held_[k]); });
  };
  for_each_held([&](int index) {
    for (const Member& member : patches_[index].own) {
      const Vec3 value = value_at(x, member.item);
      fits[index] += resultant_of(member.weight * value, member.point);
      loads[index] += patches_[index].error_of(member).transpose() * to_eigen(value);
    }
  });
  for (const int index : held_) {
    if (const int parent = patches_[index].parent; parent >= 0) {
      fits[parent] += fits[index];
    }
  }
  sum_shared(fits);
  for (const int index : held_) {
    const Patch& patch = patches_[index];
    fits[index] = patch.inverse_gram * fits[index];
    if (patch.parent >= 0 && patch.is_led) {
      loads[patch.parent] += patch.skew.transpose() * fits[index];
    }
  }
  sum_shared(loads);
  // Q' spreads a load over a patch as a rigid field times the weights.
  for (std::size_t k = held_.size(); k-- > 0;) {
    const int index = held_[k];
    const Patch& patch = patches_[index];
    const bool is_root = patch.parent < 0;
    loads[index] = patch.inverse_gram * (loads[index] - patch.symmetric * fits[index] +
                                         patch.skew * fits[is_root ? index : patch.parent]);
    if (!is_root) {
      loads[index] += loads[patch.parent];
    }
  }
  const double mirror = layout_.is_symmetric() ? 1 : 0;
  for_each_held([&](int index) {
    for (const Member& member : patches_[index].own) {
      const Eigen::Vector3d error = patches_[index].error_of(member) * fits[index];
      add_at(y, member.item,
             -Vec3{error[0], error[1], error[2]} -
                 mirror * member.weight * displacement_of(loads[index], member.point));
    }
  });
}

// G' times what the fit leaves of x, on the patch's own members.
Motion RigidCorrection::work_within(const Patch& patch, const Motion& fit,
                                    std::span<const double> x) const {
  Motion work = Motion::Zero();
  for (const Member& member : patch.own) {
    if (member.weight > 0) {
      const Vec3 rest = value_at(x, member.item) - displacement_of(fit, member.point);
      work += patch.error_of(member).transpose() * to_eigen(rest);
    } else if (layout_.grid.surface.shells[layout_.shell_of(member.item)].kind ==
               ShellKind::crack) {
      work += patch.error_of(member).transpose() * to_eigen(value_at(x, member.item));
    }
  }
  return work;
}

// The rest of x turns the patch's elements by about its size over the patch's radius.
double RigidCorrection::error_within(const Patch& patch, const Motion& fit, const Motion& work,
                                     std::span<const double> x) const {
  const Vec3 centre = Vec3{patch.gram(1, 5), patch.gram(2, 3), patch.gram(0, 4)} / patch.gram(0, 0);
  double squares = 0;
  double spread = 0;
  for (const Member& member : patch.members) {
    if (member.weight > 0) {
      const Vec3 rest = value_at(x, member.item) - displacement_of(fit, member.point);
      squares += member.weight * dot(rest, rest);
      spread += member.weight * dot(member.point - centre, member.point - centre);
    }
  }
  double energy = 0;
  for (int axis = 0; axis < 3; ++axis) {
    Motion turn;
    turn << to_eigen(cross(centre, geometry::unit_vector(axis))),
        to_eigen(geometry::unit_vector(axis));
    turn *= std::sqrt(squares / spread);
    energy += std::abs(turn.dot(patch.symmetric * turn)) + std::abs(turn.dot(work));
  }
  return energy;
}

double RigidCorrection::error_energy(std::span<const double> x) const {
  // From strips and plates in bending. The correction removes most of the error at large scales.
  constexpr double within_patches = 3;
  constexpr double between_larger_patches = 0.15;
  std::vector<Motion> fits(patches_.size(), Motion::Zero());
  std::vector<Motion> works(patches_.size());
  std::vector<MotionMatrix> errors(patches_.size(), MotionMatrix::Zero());
  for (std::size_t index = 0; index < patches_.size(); ++index) {
    const Patch& patch = patches_[index];
    for (const Member& member : patch.members) {
      fits[index] += resultant_of(member.weight * value_at(x, member.item), member.point);
    }
    errors[index] += patch.symmetric;
    if (patch.parent >= 0) {
      fits[patch.parent] += fits[index];
      errors[patch.parent] += errors[index];
    }
    fits[index] = patch.inverse_gram * fits[index];
    works[index] = work_within(patch, fits[index], x);
  }
  sum_each(layout_.ranks(), works);
  double energy = 0;
  for (std::size_t index = 0; index < patches_.size(); ++index) {
    const Patch& patch = patches_[index];
    const bool is_smallest = !patch.members.empty();
    energy += is_smallest ? within_patches * error_within(patch, fits[index], works[index], x) : 0;
    if (patch.parent >= 0) {
      const Motion rest = fits[index] - fits[patch.parent];
      energy +=
          (is_smallest ? 1 : between_larger_patches) * std::abs(rest.dot(errors[index] * rest));
    }
  }
  return energy;
}

}  // namespace betti::engine
