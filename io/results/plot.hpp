#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace betti::io {

enum class Stroke : std::uint8_t { solid, dashed, rings };

struct Series {
  std::string label;
  int colour = 0;  ///< A place in the palette; -1 is black.
  Stroke stroke = Stroke::solid;
  /// A point that the axes cannot show, such as NaN, breaks the line.
  std::vector<std::array<double, 2>> points{};
};

struct Axis {
  std::string label;
  bool logarithmic = false;
  bool counts = false;  ///< Ticks are whole numbers.
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series{};
};

/// One svg element, which serves as a file and inside HTML. Its size is bounded, however many
/// points a series has.
std::string svg_plot(const Plot& plot);

}  // namespace betti::io
