#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Throws InputError for a problem that is faulty or not supported.
Model build_model(const Problem& problem);
Model build_model(const Problem& problem, MeshCheck& check);

/// The same for the boundary operators, which ignore the method and act on the ground as it is.
Model build_operator_model(const Problem& problem);

}  // namespace betti::engine
