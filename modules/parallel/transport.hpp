#pragma once

#include <stdexcept>
#include <string>

#include "parallel/message.hpp"

namespace betti::parallel {

/// Thrown where a rank waits or polls after another has given a Notice. It must then settle too.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("another rank has stopped") {}
};

/// Why a rank has stopped. The codes are the caller's, and 0 says that it has simply finished.
struct Notice {
  int code = 0;
  std::string text{};
  int rank = 0;
};

/// What a rank has spent so far.
struct Effort {
  double bytes_sent = 0;
  double waiting_seconds = 0;  ///< Of processor time.
};

/// Carries messages between the processes of one job. Only the thread that made it may call it,
/// but for `poll`.
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The lowest rank that shares this one's memory.
  [[nodiscard]] virtual int machine() const = 0;
  [[nodiscard]] virtual Effort effort() const = 0;

  /// Returns at once. The messages from one rank to another arrive in order.
  virtual void send(int to, Message message) = 0;
  virtual Message receive(int from) = 0;
  /// Moves messages on in the middle of other work. On other threads it does nothing.
  virtual void poll() = 0;

  /// Ends a stretch of common work, on all ranks, and drops the messages that are left of it. A
  /// code other than 0 interrupts the others. Returns the notice of the lowest rank that has one.
  virtual Notice settle(const Notice& own) = 0;
};

}  // namespace betti::parallel
