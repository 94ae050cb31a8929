#pragma once

#include <string>

#include "parallel/communicator.hpp"

namespace betti::engine {

/// Measures the processor time that a rank works, without its waits, and the bytes that it sends.
class EffortMeter {
 public:
  explicit EffortMeter(const parallel::Communicator& ranks);

  [[nodiscard]] double bytes_sent() const;
  /// A line for the log on the efforts of all ranks, which must all call it. Each says how many of
  /// its bytes went into the iterations.
  [[nodiscard]] std::string compared(double iteration_bytes) const;

 private:
  [[nodiscard]] double working_seconds() const;

  const parallel::Communicator& ranks_;
  double first_seconds_ = 0, first_bytes_ = 0;
};

}  // namespace betti::engine
