#pragma once

#include "engine/model/model.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {

/// The Problem with both ends for each line that crosses a wall; none if it has no such line.
/// Throws InputError if one does not start on a face, or finds no other side.
std::optional<Problem> with_lines_across_walls(const Problem& problem, const Model& model);

/// The middles of the stretches from where a line passes out through the surface, to where it
/// passes in again; as shares of its length.
std::vector<double> gaps_along(const PointGrid& line, const Model& model,
                               const geometry::Locator& locator);

}  // namespace betti::engine
