#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Cuts each bolt in the middle of the longest stretch of its shank on which nothing holds it.
/// Throws InputError if it has none between two that are held. The contact faces must be known.
void cut_bolts(const Problem& problem, Model& model);

}  // namespace betti::engine
