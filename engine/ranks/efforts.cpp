#include "engine/ranks/efforts.hpp"

#include <fmt/format.h>

#include <Eigen/Core>
#include <array>
#include <ctime>

namespace betti::engine {

EffortMeter::EffortMeter(const parallel::Communicator& ranks) : ranks_(ranks) {
  first_seconds_ = working_seconds();
  first_bytes_ = bytes_sent();
}

double EffortMeter::working_seconds() const {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC - ranks_.effort().waiting_seconds -
         first_seconds_;
}

double EffortMeter::bytes_sent() const { return ranks_.effort().bytes_sent - first_bytes_; }

std::string EffortMeter::compared(double iteration_bytes) const {
  constexpr double megabyte = 1024.0 * 1024.0;
  const std::vector<double> all = ranks_.gathered(
      std::array{working_seconds(), bytes_sent() / megabyte, iteration_bytes / megabyte});
  const auto table = Eigen::Matrix3Xd::Map(all.data(), 3, ranks_.size());
  return fmt::format(
      "{} ranks: each worked {:.2f} s on average and {:.2f} s at most, and sent at most {:.1f} MB, "
      "{:.1f} MB in the iterations",
      ranks_.size(), table.row(0).mean(), table.row(0).maxCoeff(), table.row(1).maxCoeff(),
      table.row(2).maxCoeff());
}

}  // namespace betti::engine
