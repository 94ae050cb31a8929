#pragma once

#include <string>
#include <vector>

#include "engine/loads/loading.hpp"
#include "engine/results.hpp"

/// Warnings of what is valid in a job, but most likely not meant. Each names the key to check.
namespace betti::engine {

/// A heated material without `expansion` beside one that has it; a load that a support on the same
/// triangles takes; a crack without pressure that opens into a face with one.
void warn_of_slips(const Problem& problem, const Model& model, const Loading& loading,
                   std::vector<std::string>& warnings);

/// Displacements that exceed the size of the mesh, unless the job gives them.
void warn_of_wrong_units(const Problem& problem, Results& results);

}  // namespace betti::engine
