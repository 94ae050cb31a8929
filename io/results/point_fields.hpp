#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/results.hpp"

namespace betti::io {

/// What every kind of file holds for each of its points.
struct PointFields {
  std::vector<geometry::Vec3> points;
  std::vector<geometry::Vec3> displacement;
  std::vector<kernels::Symmetric> stress;
  std::vector<double> von_mises;
  std::vector<std::array<double, 3>> principal;
  std::vector<double> tresca;
  std::vector<kernels::Symmetric> cylindrical;  ///< Empty without an axis.
  std::vector<engine::NamedField> further;
  bool has_stress = true;  ///< Otherwise only the points and the further fields mean anything.
};

/// What a job has at points beside displacement and stress: heat, strength and Coulomb's stress.
std::vector<engine::NamedField> further_fields(const engine::Problem& problem,
                                               std::span<const engine::PointResult> points);

/// At the stress points.
PointFields surface_fields(const engine::Results& results,
                           const std::optional<engine::Axis>& axis = {});

/// NaN outside the solid.
PointFields grid_fields(const engine::GridResult& grid,
                        const std::optional<engine::Axis>& axis = {});

}  // namespace betti::io
