#pragma once

#include "engine/estimate/measured_case.hpp"
#include "engine/estimate/quantity.hpp"

namespace betti::engine {

/// Fills in the contacts and the bolts with their errors, and appends what an accuracy holds for.
void add_contact_results(const MeasuredCase& measured, const MeshFacts& facts, double accuracy,
                         Results& results, std::vector<Quantity>& quantities);

}  // namespace betti::engine
