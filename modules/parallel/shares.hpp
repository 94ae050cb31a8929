#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"

namespace betti::parallel {

/// The indices from `begin` up to `end`.
struct Range {
  int begin = 0, end = 0;

  [[nodiscard]] int size() const { return end - begin; }
  [[nodiscard]] bool contains(int index) const { return begin <= index && index < end; }
  /// Its size is not positive if the two have nothing in common.
  [[nodiscard]] Range within(Range other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
  /// The least range that has both.
  [[nodiscard]] Range united(Range other) const {
    return {std::min(begin, other.begin), std::max(end, other.end)};
  }
  template <class T>
  [[nodiscard]] std::span<T> of(std::span<T> all) const {
    return all.subspan(begin, size());
  }
};

/// Says which rank owns each index. Each has one run of them, perhaps empty, in the ranks' order.
class Shares {
 public:
  /// One process has them all.
  explicit Shares(int count = 0) : ranks_(&Communicator::alone()), starts_{0, count} {}
  /// `starts` has each rank's first index, and then their number. `ranks` must outlive the shares.
  Shares(const Communicator& ranks, std::vector<int> starts)
      : ranks_(&ranks), starts_(std::move(starts)) {}

  [[nodiscard]] const Communicator& ranks() const { return *ranks_; }
  [[nodiscard]] int rank_count() const { return static_cast<int>(starts_.size()) - 1; }
  [[nodiscard]] int total() const { return starts_.back(); }
  [[nodiscard]] Range of(int rank) const { return {starts_[rank], starts_[rank + 1]}; }
  [[nodiscard]] Range own() const { return of(ranks_->rank()); }
  [[nodiscard]] int owner(int index) const {
    return static_cast<int>(std::ranges::upper_bound(starts_, index) - starts_.begin()) - 1;
  }

  /// The shares of something else, which begins at `start_of(i)` where these begin at i.
  template <class StartOf>
  [[nodiscard]] Shares mapped(const StartOf& start_of) const {
    Shares result = *this;
    std::ranges::transform(starts_, result.starts_.begin(), start_of);
    return result;
  }

  /// Gives the indices before the first share to rank 0.
  void extend_to_zero() { starts_[0] = 0; }

 private:
  const Communicator* ranks_;
  std::vector<int> starts_;
};

}  // namespace betti::parallel
