#pragma once

#include "engine/model/background.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Everything in Results but the solve's report and the timing. `remainder` is the solved field
/// without the background.
Results evaluate(const Problem& problem, const Model& model, const Background& background,
                 BoundaryValues remainder, const Control& control);

}  // namespace betti::engine
