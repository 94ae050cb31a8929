#pragma once

#include <span>
#include <string>

#include "engine/loads/tractions.hpp"
#include "engine/model/model.hpp"

namespace betti::engine {

/// Adds the pressure of a pin on a cylinder, which follows the cosine over the half that `force`
/// presses on, and has exactly that resultant. If a plane of symmetry halves the bore along the
/// force, that is the force on this half, and the pressure also pushes across it. Returns that
/// pressure. Throws InputError, with `label`, if the triangles are no cylinder or lack that half,
/// or if the force has a part along the axis.
TractionField add_bearing(const Model& model, std::span<const int> triangles,
                          const geometry::Vec3& force, const std::string& label,
                          std::vector<geometry::Vec3>& coefficients);

}  // namespace betti::engine
