#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/ground/faults.hpp"
#include "engine/loads/temperatures.hpp"
#include "engine/model/model.hpp"

namespace betti::engine {

/// A spin in a sum of loads, where the square of its rate may take a negative factor.
struct Spinning {
  Vec3 axis, point;  ///< The axis has unit length.
  double squared_rate = 0;

  [[nodiscard]] Vec3 radial_offset(const Vec3& x) const {
    return x - point - dot(x - point, axis) * axis;
  }
};

/// One load case or combination: the Problem's own loads, and those that it adds.
struct Loading {
  std::string name;
  std::vector<const Condition*> conditions;  ///< The Problem's, then those of each term.
  std::vector<std::vector<int>> triangles;   ///< That keep each of those.
  std::vector<double> factors;               ///< On the loads of each.
  Symmetric remote_stress{};
  Vec3 gravity;
  std::vector<Spinning> spins;
  double temperature_change = 0;
  /// What the conditions put on all free faces alike, as deep water does. Zero unless it helps.
  double ambient_pressure = 0;
  std::vector<LinearHeat> linear_heat;  ///< Per body, once the temperatures are known; or empty.
  std::shared_ptr<const FaultField> faults;
  bool has_in_situ = false;

  [[nodiscard]] std::string label_of(int condition) const;
  /// The force per mass that the spins cause.
  [[nodiscard]] Vec3 centrifugal(const Vec3& point) const;
  [[nodiscard]] bool has_field_loads() const {
    return remote_stress != Symmetric{} || gravity != Vec3{} || !spins.empty() ||
           temperature_change != 0 || ambient_pressure != 0 || !linear_heat.empty() || faults ||
           has_in_situ;
  }
};

/// As Problem::loading counts them, and then the job's own loads if its cases start from those.
/// They refer to `problem`.
std::vector<Loading> loadings_of(const Problem& problem, const Model& model,
                                 std::vector<std::string>& warnings);

}  // namespace betti::engine
