#pragma once

#include <functional>
#include <span>
#include <vector>

#include "parallel/shares.hpp"

namespace betti::parallel {

/// The indices that each rank wants, and the messages that bring their values from their owners.
/// Making one involves all ranks. After that, only those that have something for each other talk.
class Halo {
 public:
  /// Of one process that wants nothing.
  Halo() = default;
  /// `wanted` may overlap, come in any order, and include the rank's own indices.
  Halo(const Shares& shares, std::vector<Range> wanted);

  /// In a vector with room for all indices, fills in the wanted ones of other ranks.
  void fetch(std::span<double> all) const;
  /// From the rank's own values to the wanted ones, in a vector that starts at the index `first`.
  void copy(std::span<const double> own, std::span<double> to, int first = 0) const;
  /// `fetch` for values of any kind.
  using Visit = std::function<void(Range range, Message& message)>;
  void fetch(const Visit& put, const Visit& take) const;

  /// The transpose of `fetch`, in two halves: owners add what the others hold for their indices.
  /// Sending clears those values.
  void send_back(std::span<double> all) const;
  void add_returned(std::span<double> all) const;

 private:
  struct Link {
    int rank = 0;
    std::vector<Range> ranges;
  };

  void send(std::span<const Link> links, const Visit& put) const;
  void receive(std::span<const Link> links, const Visit& take) const;

  const Communicator* ranks_ = &Communicator::alone();
  int first_own_ = 0;
  std::vector<Range> wanted_own_;
  std::vector<Link> owners_, readers_;
};

/// In a vector with room for all indices, fills in the values of all other ranks.
void complete(const Shares& shares, std::span<double> all);

}  // namespace betti::parallel
