#pragma once

#include <span>
#include <vector>

#include "parallel/transport.hpp"

namespace betti::parallel {

/// Sums and exchanges among the ranks of a job. Without a transport it is one process, and they
/// change nothing. All ranks must make the same calls in the same order, apart from `send` and
/// `receive`, and never from within a parallel loop.
class Communicator {
 public:
  explicit Communicator(Transport* transport = nullptr) : transport_(transport) {}
  static const Communicator& alone();

  [[nodiscard]] int rank() const { return transport_ != nullptr ? transport_->rank() : 0; }
  [[nodiscard]] int size() const { return transport_ != nullptr ? transport_->size() : 1; }
  [[nodiscard]] Effort effort() const {
    return transport_ != nullptr ? transport_->effort() : Effort{};
  }

  /// To and from another rank.
  void send(int to, Message message) const { transport_->send(to, std::move(message)); }
  [[nodiscard]] Message receive(int from) const { return transport_->receive(from); }

  /// Replaces each value by its sum over the ranks. All get the same bits, in every run.
  void sum(std::span<double> values) const;
  [[nodiscard]] double sum(double value) const;
  /// Everyone's values, rank after rank.
  [[nodiscard]] std::vector<double> gathered(std::span<const double> values) const;
  /// Returns the message of rank 0. The others give none.
  Message broadcast(Message message = Message()) const;
  /// Takes a message for each rank, and returns one from each.
  [[nodiscard]] std::vector<Message> exchange(std::vector<Message> messages) const;

 private:
  Transport* transport_;
};

/// `sum` for values that are arrays of doubles, such as matrices of a fixed size.
template <class Array>
void sum_each(const Communicator& ranks, std::vector<Array>& values) {
  if (!values.empty()) {
    ranks.sum({values[0].data(), values.size() * sizeof(Array) / sizeof(double)});
  }
}

/// Adds the next values of a message.
void add_values(Message& message, std::span<double> to);

}  // namespace betti::parallel
