#pragma once

#include "kernels/material.hpp"

namespace betti::engine {

/// The fields at one point.
struct FieldValue {
  geometry::Vec3 displacement;
  kernels::Symmetric stress{};
  double temperature = 0;
  geometry::Vec3 heat_flux{};
};

/// sum += factor term
inline void accumulate(FieldValue& sum, double factor, const FieldValue& term) {
  sum.displacement += factor * term.displacement;
  sum.temperature += factor * term.temperature;
  sum.heat_flux += factor * term.heat_flux;
  for (std::size_t k = 0; k < sum.stress.size(); ++k) {
    sum.stress[k] += factor * term.stress[k];
  }
}

}  // namespace betti::engine
