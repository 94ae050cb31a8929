#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "engine/operators/division.hpp"

namespace betti::engine {

/// Item vectors that are defined only where a rank's strips reach. The rest is never touched, and
/// so takes no memory. They start as zero.
class NearVectors {
 public:
  NearVectors(const Layout& layout, std::size_t count)
      : ranges_(values_near_own_groups(layout)),
        room_(std::make_unique_for_overwrite<Room>(count * 3 * layout.items.size())) {
    ranges_.push_back(layout.own_values());
    for (std::size_t k = 0, size = 3 * layout.items.size(); k < count; ++k) {
      const std::span<double> vector = vectors_.emplace_back(room_.get() + k * size, size);
      for (const parallel::Range range : ranges_) {
        std::ranges::fill(range.of(vector), 0);
      }
    }
  }

  void assign(std::size_t k, std::span<const double> whole) {
    for (const parallel::Range range : ranges_) {
      std::ranges::copy(range.of(whole), range.of(vectors_[k]).begin());
    }
  }
  [[nodiscard]] std::span<const std::span<double>> all() const { return vectors_; }

 private:
  using Room = double[];  // NOLINT(modernize-avoid-c-arrays): a vector would clear it.

  std::vector<parallel::Range> ranges_;
  std::unique_ptr<Room> room_;
  std::vector<std::span<double>> vectors_;
};

}  // namespace betti::engine
