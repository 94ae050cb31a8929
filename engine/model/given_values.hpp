#pragma once

#include <string>
#include <vector>

#include "engine/model/model.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

/// The displacements and tractions that the conditions give, with zero for the unknown ones. Where
/// conditions give a node different displacements, the later one holds. Throws InputError for a
/// value that is not finite.
BoundaryValues given_values(const Problem& problem, const Model& model,
                            std::vector<std::string>& warnings);

/// A rule that integrates a Kelvin field over a triangle to about six digits, unless the source is
/// closer than the triangle is long.
std::span<const quadrature::TrianglePoint> rule_for(const KelvinField& field,
                                                    const geometry::Corners& triangle);

}  // namespace betti::engine
