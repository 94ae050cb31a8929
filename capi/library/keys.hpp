#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace betti::capi {

/// The steps of a dotted key: "boundary.1.force". Throws Misuse if one is empty.
std::vector<std::string> key_steps(std::string_view key);

/// The position, from zero, that a step of digits names when lists start at `base`.
std::optional<int> list_position(std::string_view step, int base);

/// The JSON pointer of a dotted key.
std::string json_pointer(std::string_view key, int base);

}  // namespace betti::capi
