#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "engine/results.hpp"

// Figures and words that the summaries and the report share.

namespace betti::io {

/// The most memory that this process has had resident.
double peak_memory_mb();

/// False if all triangles lie on cracks, which have no stress of their own.
bool has_surface_stress(const engine::Results& results);

struct Range {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
};

template <class Quantity>
Range range_along(const engine::CrackResult& crack, const Quantity& quantity) {
  Range range;
  for (const engine::FrontPoint& at : crack.front) {
    range = {std::min(range.low, quantity(at)), std::max(range.high, quantity(at))};
  }
  return range;
}

/// Of K1, K2 or K3 (`mode` 0, 1 or 2) along the fronts.
Range intensity_range(const engine::CrackResult& crack, int mode);

/// The report's script has the same numbers.
enum class SurfaceKind : std::uint8_t { free, support, load, crack, plane };

SurfaceKind kind_of(const engine::Condition& condition);

/// "held in x, z; pressure"
std::string condition_words(const engine::Condition& condition);

}  // namespace betti::io
