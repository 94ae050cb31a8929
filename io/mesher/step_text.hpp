#pragma once

#include <string_view>
#include <vector>

namespace betti::mesher {

/// The first `count` strings of each entity of a type in a STEP file, which Gmsh does not pass on.
std::vector<std::string_view> step_strings(std::string_view text, std::string_view type, int count);

}  // namespace betti::mesher
