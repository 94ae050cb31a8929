#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/results.hpp"

// The arrays of betti_get that the summary does not hold. Numbers start at `base`.

namespace betti::capi {

using Values = std::vector<double>;
using Steps = std::span<const std::string>;

/// Of a job's mesh: "coordinates", "connectivity", and the names under "mesh". Throws Misuse.
Values mesh_field(const geometry::Mesh& mesh, std::string_view name, int base);

/// Of the results of `problem`, or of one of its load cases. Nothing for an unknown name.
std::optional<Values> result_field(const engine::Problem& problem, const engine::Results& results,
                                   Steps steps, int base);

}  // namespace betti::capi
