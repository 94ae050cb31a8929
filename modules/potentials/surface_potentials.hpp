#pragma once

#include <cstdint>
#include <span>

#include "dense/lane_arrays.hpp"

/// The potentials that Galerkin's equations test, summed from given densities without a matrix.
namespace betti::kernels {

/// A point of an element, with its weight in each density. They are those of a SourcePoint.
struct DensityPoint {
  std::array<float, 3> offset, area_vector;  ///< The offset is from the element's centre.
  std::array<float, 12> laplace;             ///< The curls of the three components, then t.
  std::array<float, 3> force, displacement;
};

/// Where each of the sums at a test point starts.
struct PotentialSums {
  static constexpr int curls = 0;          ///< W / r
  static constexpr int traction = 9;       ///< t / r
  static constexpr int dyad = 12;          ///< R (R . force) / r^3
  static constexpr int source_layer = 15;  ///< u d(1/r)/dn_y
  static constexpr int test_layer = 18;    ///< t d(1/r)/dn_x
  static constexpr int count = 21;
};

/// The same point of one test element in each lane.
struct alignas(64) TestLanes {
  LaneVector position, area_vector;
};
using SumLanes = std::array<LaneArray, PotentialSums::count>;

struct DistantSource {
  const DensityPoint* points;  ///< As many as each test has.
  std::array<float, 3> centre;
  std::uint16_t lanes;  ///< A bit for each test that it acts on.
  bool has_traction;
};

/// Which of the sums are needed.
enum class Sought : std::uint8_t {
  all,
  all_but_source_layers,
  first_component,  ///< Without the dyad: those of conduction.
  laplace_gaps,     ///< The traction's and the source layer: those of Laplace's first equation.
};

/// Writes the sums at each of the tests' points. Those that are not sought may be left at zero.
void sum_distant_potentials(std::span<const TestLanes> tests,
                            std::span<const DistantSource> sources, Sought sought,
                            std::span<SumLanes> sums);

/// The sums against each shape of a test element, with the moments' channels still apart.
struct alignas(64) CloseSums {
  /// Per shape: the channels times each component, for either way round, and then the sums of 1 /
  /// r.
  static constexpr int width = 64;
  std::array<std::array<float, width>, 10> values{};

  void add_to(std::span<std::array<double, PotentialSums::count>> sums) const;
};

/// Adds those from the test's moments with a source that has these values at its shapes' places.
/// With `swapped`, the moments are those of the source with the test.
void add_close_potentials(const float* moments, bool swapped, std::span<const DensityPoint> source,
                          CloseSums& sums);

}  // namespace betti::kernels
