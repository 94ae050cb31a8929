#pragma once

#include <cstdint>

namespace betti::geometry {

/// Where the solid is: inside closed surfaces, all round them, or below an open one.
enum class Domain : std::uint8_t { interior, exterior, half_space };

}  // namespace betti::geometry
