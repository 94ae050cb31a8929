#pragma once

#include <vector>

#include "kernels/material.hpp"
#include "potentials/layer_field.hpp"
#include "potentials/surface_potentials.hpp"

/// From an element's fields to densities at its points, and from potentials there to its rows.
namespace betti::engine {

/// How far apart two elements are for their size.
enum Range : std::uint8_t { close_range, middle_range, far_range };

/// A correction is small, and needs fewer points than the solution does.
enum class Effort : std::uint8_t { full, rough };

/// Where the elements of an order have their densities. At close range these are the places of the
/// moments' shapes, with a weight of one. Otherwise they are Gauss points; if those are too few to
/// tell cubics apart, they have the shapes' and slopes' best fits of a lower degree.
const std::vector<kernels::CubicPlace>& places_for(int order, Range range,
                                                   Effort effort = Effort::full);

kernels::DensityPoint narrowed(const kernels::SourcePoint& point, const geometry::Vec3& centre);

/// What the sources give at a test point, with Laplace's kernel G and Kelvin's U, for mu = 1.
struct Potentials {
  Potentials() = default;
  /// From the sums that kernels::PotentialSums lists.
  Potentials(const kernels::Material& material,
             const std::array<double, kernels::PotentialSums::count>& sums);

  geometry::Vec3 kelvin;                ///< U (t - 2 m)
  geometry::Vec3 traction;              ///< G t
  std::array<geometry::Vec3, 3> curls;  ///< G W, for each component
  geometry::Vec3 source_layer;          ///< u dG/dn_y
  geometry::Vec3 test_layer;            ///< t dG/dn_x dS_x
  bool conducts = false;                ///< Each component has Laplace's operators.
};

/// Adds one point's part of -V t + K u to the force rows, and of K' t + D u to the others.
void add_rows(const geometry::CurvedTriangle& shape, const kernels::CubicPlace& place,
              const Potentials& potentials, elements::ElementField& rows);

}  // namespace betti::engine
