#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace betti::mesher {

/// For each body of a STEP file, in the order of a walk through its assembly: the name of its part,
/// then those of the assemblies that hold it. Empty if there are more than `most` bodies.
std::vector<std::vector<std::string>> step_bodies(std::string_view text, std::size_t most);

}  // namespace betti::mesher
