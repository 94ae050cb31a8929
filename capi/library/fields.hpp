#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/results.hpp"

// The arrays of betti_get that the summary does not hold. Each function is given the steps of a
// name, and returns nothing if it does not know them. Numbers of nodes start at `base`.

namespace betti::capi {

using Values = std::vector<double>;
using Steps = std::span<const std::string>;

/// Of a job's mesh: "coordinates", "connectivity", and the names under "mesh".
std::optional<Values> mesh_field(const geometry::Mesh& mesh, Steps steps, int base);

/// Of the results of `problem`, or of one of its load cases.
std::optional<Values> result_field(const engine::Problem& problem, const engine::Results& results,
                                   Steps steps, int base);

}  // namespace betti::capi
