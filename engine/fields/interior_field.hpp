#pragma once

#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/field_value.hpp"
#include "engine/fields/solution.hpp"

namespace betti::engine {

/// Somigliana's identity at points inside one region, however close to the surface but not on it.
/// Many points go through the FMM.
std::vector<FieldValue> interior_field(const Solution& solution, int region,
                                       std::span<const Vec3> points, const Control& control);

/// What the temperatures add at such points: themselves, their flux, and the field of an endless
/// solid that they heat within the region. `bodies` has that of each point.
std::vector<FieldValue> thermal_field(const Solution& solution, int region,
                                      std::span<const Vec3> points, std::span<const int> bodies,
                                      const Control& control);

}  // namespace betti::engine
