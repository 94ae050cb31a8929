#pragma once

#include <numbers>

namespace betti::geometry {

constexpr double radians(double degrees) { return degrees * std::numbers::pi / 180; }

}  // namespace betti::geometry
