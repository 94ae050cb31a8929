#pragma once

#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/surface.hpp"

namespace betti::engine {

struct FieldValue {
  Vec3 displacement;
  Symmetric stress{};
};

/// Somigliana's identity at points inside the solid, however close to the surface but not on it.
/// Many points go through the FMM.
std::vector<FieldValue> interior_field(const Surface& surface, const BoundaryValues& values,
                                       std::span<const Vec3> points, const Control& control);

}  // namespace betti::engine
