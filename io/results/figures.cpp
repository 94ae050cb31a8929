#include "io/results/figures.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace betti::io {
namespace {

std::vector<char> axes_with_value(const std::array<engine::Value, 3>& values, bool all) {
  std::vector<char> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (all || values[axis]) {
      axes.push_back("xyz"[axis]);
    }
  }
  return axes;
}

std::vector<std::string> loads_of(const engine::Condition& condition) {
  std::vector<std::string> loads;
  if (condition.force) {
    loads.emplace_back("force");
  }
  if (condition.moment) {
    loads.emplace_back("moment");
  }
  if (condition.bearing) {
    loads.emplace_back("bearing");
  }
  if (condition.pressure) {
    loads.emplace_back("pressure");
  }
  if (!axes_with_value(condition.traction, condition.exact_traction).empty()) {
    loads.emplace_back("traction");
  }
  return loads;
}

std::vector<std::string> supports_of(const engine::Condition& condition) {
  std::vector<std::string> supports;
  const std::vector<char> held =
      axes_with_value(condition.displacement, condition.exact_displacement);
  if (!held.empty()) {
    supports.push_back(fmt::format("held in {}", fmt::join(held, ", ")));
  }
  if (condition.sliding) {
    supports.emplace_back("sliding");
  }
  if (condition.spring) {
    supports.emplace_back("spring");
  }
  return supports;
}

}  // namespace

double peak_memory_mb() {
  // getrusage would count the parent's memory at the time of the fork.
  constexpr std::string_view key = "VmHWM:";
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key)) {
      return static_cast<double>(std::strtoll(line.c_str() + key.size(), nullptr, 10)) / 1024;
    }
  }
  return NAN;
}

bool has_surface_stress(const engine::Results& results) {
  return std::find(results.on_crack.begin(), results.on_crack.end(), 0) != results.on_crack.end();
}

Range intensity_range(const engine::CrackResult& crack, int mode) {
  return range_along(crack, [&](const engine::FrontPoint& at) { return at.intensity[mode]; });
}

SurfaceKind kind_of(const engine::Condition& condition) {
  if (condition.crack) {
    return SurfaceKind::crack;
  }
  if (!supports_of(condition).empty()) {
    return SurfaceKind::support;
  }
  return loads_of(condition).empty() && !condition.rigid ? SurfaceKind::free : SurfaceKind::load;
}

std::string condition_words(const engine::Condition& condition) {
  std::vector<std::string> parts = supports_of(condition);
  if (condition.rigid) {
    parts.emplace_back("rigid");
  }
  if (condition.compression_only) {
    parts.emplace_back("cannot pull");
  }
  std::ranges::copy(loads_of(condition), std::back_inserter(parts));
  if (condition.crack) {
    parts.insert(parts.begin(), "crack");
  }
  return parts.empty() ? "free" : fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace betti::io
