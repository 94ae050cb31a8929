#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// The nodes of the shown surface that stand above the pass to any higher node by their
/// `prominences`, highest first. A node whose height is not finite takes no part.
std::vector<int> local_peaks(const Model& model, const std::vector<double>& heights,
                             const std::vector<double>& prominences);

}  // namespace betti::engine
