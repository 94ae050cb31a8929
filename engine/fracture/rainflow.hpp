#pragma once

#include <array>
#include <span>
#include <vector>

namespace betti::engine {

/// The cycles of a series that is repeated for ever, by ASTM E1049's rainflow count from its
/// highest peak. All are whole. Each is the index of its bottom and that of its top, and the last
/// is the greatest.
std::vector<std::array<int, 2>> rainflow(std::span<const double> series);

}  // namespace betti::engine
