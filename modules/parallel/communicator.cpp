#include "parallel/communicator.hpp"

#include <algorithm>
#include <bit>
#include <functional>

namespace betti::parallel {
namespace {

// In the binomial tree, a rank's parent lies this far below it, and its children at the lesser
// powers of two above it.
int step_to_parent(int rank, int size) {
  return rank > 0 ? rank & -rank : static_cast<int>(std::bit_ceil(static_cast<unsigned>(size)));
}

}  // namespace

const Communicator& Communicator::alone() {
  static const Communicator one;
  return one;
}

void Communicator::sum(std::span<double> values) const {
  if (size() == 1 || values.empty()) {
    return;
  }
  const int up = step_to_parent(rank(), size());
  for (int step = 1; step < up && rank() + step < size(); step *= 2) {
    Message part = receive(rank() + step);
    add_values(part, values);
  }
  Message message;
  message.put_values(values.data(), values.size());
  if (rank() > 0) {
    send(rank() - up, std::exchange(message, Message()));
  }
  broadcast(std::move(message)).take_values(values.data(), values.size());
}

double Communicator::sum(double value) const {
  sum({&value, 1});
  return value;
}

std::vector<double> Communicator::gathered(std::span<const double> values) const {
  std::vector<double> all(size() * values.size());
  std::ranges::copy(values, all.begin() + rank() * std::ssize(values));
  sum(all);
  return all;
}

Message Communicator::broadcast(Message message) const {
  const int up = step_to_parent(rank(), size());
  if (rank() > 0) {
    message = receive(rank() - up);
  }
  for (int step = up / 2; step > 0; step /= 2) {
    if (rank() + step < size()) {
      send(rank() + step, message);
    }
  }
  return message;
}

std::vector<Message> Communicator::exchange(std::vector<Message> messages) const {
  for (int step = 1; step < size(); ++step) {
    const int to = (rank() + step) % size();
    send(to, std::move(messages[to]));
  }
  for (int step = 1; step < size(); ++step) {
    const int from = (rank() + size() - step) % size();
    messages[from] = receive(from);
  }
  return messages;
}

void add_values(Message& message, std::span<double> to) {
  std::vector<double> values(to.size());
  message.take_values(values.data(), values.size());
  std::ranges::transform(to, values, to.begin(), std::plus());
}

}  // namespace betti::parallel
