#pragma once

#include <string>
#include <vector>

#include "engine/model/model.hpp"

namespace betti::engine {

/// One load case: the Problem's own loads, and those that the case adds.
struct Loading {
  std::string name;
  std::vector<const Condition*> conditions;  ///< The Problem's, then the case's.
  std::vector<std::vector<int>> triangles;   ///< That keep each of those.
  Symmetric remote_stress{};
  Vec3 gravity;
  std::vector<Spin> spins;
  double temperature_change = 0;
  /// What the conditions put on all free faces alike, as deep water does. Zero unless it helps.
  double ambient_pressure = 0;

  [[nodiscard]] std::string label_of(int condition) const;
  [[nodiscard]] bool has_field_loads() const {
    return remote_stress != Symmetric{} || gravity != Vec3{} || !spins.empty() ||
           temperature_change != 0 || ambient_pressure != 0;
  }
};

/// One for each of the Problem's cases, or a single one if it has none. They refer to `problem`.
std::vector<Loading> loadings_of(const Problem& problem, const Model& model,
                                 std::vector<std::string>& warnings);

}  // namespace betti::engine
