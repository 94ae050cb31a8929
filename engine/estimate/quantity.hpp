#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace betti::engine {

/// A figure that `accuracy` holds for, with its error and each triangle's share of that. The next
/// mesh is chosen from the shares alone.
struct Quantity {
  enum class Kind : std::uint8_t { peak, displacement, energy, probe, line, force, intensity };

  Kind kind = Kind::peak;
  std::string name;  ///< For messages: "the peak stress".
  double error = 0;  ///< Relative, as are the shares.
  /// Per triangle, or empty. Each of the `local` errors stands by itself, at the triangle's own
  /// place. The `remote` ones reach the figure from afar, and add up.
  std::vector<double> local{}, remote{};
};

}  // namespace betti::engine
