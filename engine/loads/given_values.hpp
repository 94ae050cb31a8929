#pragma once

#include <string>
#include <vector>

#include "elements/cubics.hpp"
#include "engine/loads/loading.hpp"
#include "engine/rigid_motion.hpp"

namespace betti::engine {

/// What the conditions of a load case give.
struct GivenValues {
  BoundaryValues values;  ///< With zero for the unknown ones.
  /// Per condition: the force of its loads, and their moment about the origin.
  std::vector<Motion> resultants;
  /// Per triangle: what `values` lack of the given displacements and loads.
  std::vector<elements::ElementField> excess;
};

/// Where conditions give a node different displacements, the later one holds. Throws InputError for
/// a value that is not finite, and for supports that contradict each other.
GivenValues given_values(const Problem& problem, const Model& model, const Loading& loading,
                         std::vector<std::string>& warnings);

}  // namespace betti::engine
