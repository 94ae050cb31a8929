#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "fmm/translation.hpp"
#include "parallel/shares.hpp"

namespace betti::fmm {

/// The channels of an expansion: those of one Kelvin kernel, then any number for Laplace's.
struct Channels {
  Kernel kelvin = Kernel::kelvin;
  int laplace = 0;

  [[nodiscard]] int count() const { return channel_count(kelvin) + laplace; }
};

/// How the items of a tree are divided among ranks.
struct TreeShares {
  const parallel::Communicator* ranks = &parallel::Communicator::alone();
  /// Per box, the ranks with items in it or below it. Empty for one process.
  std::vector<parallel::Range> holders{};
  /// Per box, whether any rank has sources or tests in it or below it. Empty if all boxes may.
  std::vector<std::uint8_t> occupied{};
};

/// The three passes of the multipole method on one tree. Callers bring P2M and L2P, so nothing here
/// knows what a source or a test function is. Each pass is parallel, and its result does not depend
/// on the number of threads.
///
/// Among several ranks, each expands its own sources, all the way up. A box's multipole expansion
/// is the sum of those parts, and each part goes straight to the holders of the boxes that are far
/// from it. The few boxes with several holders get their local expansion on each of them.
class Passes {
 public:
  /// Adds a box's own sources to its expansion, and says whether it has any.
  using Emit = std::function<bool(int box, double* multipole)>;
  using Receive = std::function<void(int box, const double* local)>;

  /// `has_tests` tells, per box, whether it needs a local expansion for its own items.
  Passes(const geometry::ClusterTree& tree, Precision precision, const kernels::Material& material,
         Channels channels, std::vector<std::uint8_t> has_tests, const TreeShares& shares = {});

  [[nodiscard]] const Basis& basis() const { return basis_; }
  [[nodiscard]] int channels() const { return channels_.count(); }
  /// The length of one box's expansion.
  [[nodiscard]] int length() const { return channels() * basis_.stride(); }
  [[nodiscard]] std::size_t bytes() const;
  /// Of one M2L pass.
  [[nodiscard]] double flops() const;

  /// The boxes that take part in M2L and in the way down.
  struct Targets {
    std::vector<std::uint8_t> has_tests, needs_local;
    std::vector<int> boxes;
  };
  /// For some of the boxes that have tests.
  [[nodiscard]] Targets targets_for(std::vector<std::uint8_t> has_tests) const;
  [[nodiscard]] const Targets& all_targets() const { return all_targets_; }

  /// P2M and M2M; sends to other ranks.
  void upward(const Emit& emit);
  /// Waits for theirs.
  void receive();
  /// M2L. The local expansions take the place of the multipole ones.
  void across(const Targets& targets, Arithmetic arithmetic = Arithmetic::full);
  /// L2L and L2P
  void downward(const Targets& targets, const Receive& receive);

  /// Translation::couple, over all channels.
  void couple(int target, int source, Translation::Bundle tests, Translation::Bundle sources,
              double* result) const;

 private:
  void plan_exchange(const TreeShares& shares);
  void send();
  void load(int box);
  void translate(std::span<const int> targets, Arithmetic arithmetic);
  double* at(int box) { return &expansions_[static_cast<std::size_t>(slots_[box]) * length()]; }

  const geometry::ClusterTree& tree_;
  Basis basis_;
  Channels channels_;
  std::vector<Translation> translations_;  ///< In the order of their channels.
  std::vector<std::uint8_t> has_sources_;
  Targets all_targets_;
  const parallel::Communicator& ranks_;
  std::map<int, std::vector<int>> boxes_for_rank_;  ///< Those ranks send to this one as well.
  std::vector<int> slots_;  ///< Per box, the place of its expansion; -1 if this rank has none.
  kernels::Table<double> expansions_;
};

/// Boxes above this depth all touch, so they need no expansions.
inline constexpr int first_far_depth = 2;

}  // namespace betti::fmm
