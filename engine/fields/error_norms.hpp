#pragma once

#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Relative L2 errors over the whole surface. The rigid motions that a body is free to make are not
/// counted as error.
ErrorNorms error_norms(const Solution& solution, const KelvinField& field);

}  // namespace betti::engine
