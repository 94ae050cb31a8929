#pragma once

#include "kernels/material.hpp"

namespace betti::engine {

/// The elastic field at one point.
struct FieldValue {
  geometry::Vec3 displacement;
  kernels::Symmetric stress{};
};

/// sum += factor term
inline void accumulate(FieldValue& sum, double factor, const FieldValue& term) {
  sum.displacement += factor * term.displacement;
  for (std::size_t k = 0; k < sum.stress.size(); ++k) {
    sum.stress[k] += factor * term.stress[k];
  }
}

}  // namespace betti::engine
