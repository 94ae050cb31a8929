#pragma once

#include "engine/problem.hpp"

namespace betti::engine {

/// The job on a mesh that resolves the narrow peaks of its formulas. A coarse triangle spreads such
/// a load out, so neither its stress nor the estimate would show it. It needs `remesh`.
Problem with_loads_resolved(const Problem& problem, const Control& control);

}  // namespace betti::engine
