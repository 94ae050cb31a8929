#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

// What a STEP file says and Gmsh does not pass on.

namespace betti::mesher {

struct StepEntity {
  std::string_view type;  ///< Empty for one of several types.
  std::string_view parameters;

  /// The numbers of the entities that it names, in their order.
  [[nodiscard]] std::vector<std::int64_t> references() const;
  /// Decoded to UTF-8.
  [[nodiscard]] std::vector<std::string> strings() const;
};

/// By their numbers. They point into `text`.
std::map<std::int64_t, StepEntity> step_entities(std::string_view text);

}  // namespace betti::mesher
