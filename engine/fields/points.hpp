#pragma once

#include "engine/fields/surface_stress.hpp"
#include "engine/results.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {

/// K1, K2 and K3 at a point on a crack's front; empty for any other point.
using IntensityAt = std::function<std::optional<std::array<double, 3>>(const Vec3&)>;

/// Fills in the probes of `results`, and warns of probes that get no value or a doubtful
/// one.
///
/// A point on the surface, or within its faceting error, takes the surface's value; a deeper one
/// takes Somigliana's identity. Close to the surface that identity shows the kinks between
/// triangles, so within a fraction of a triangle's size a point is interpolated between the two.
void evaluate_probes(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                     const geometry::Locator& locator, const IntensityAt& on_front,
                     const Control& control, Results& results);

/// The same at any points, without warnings.
std::vector<PointResult> fields_at(const Solution& solution, const Patches& patches,
                                   const SurfaceStress& stress, const geometry::Locator& locator,
                                   const std::vector<Vec3>& points, const Control& control);

/// The same for the lines and planes.
void evaluate_grids(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                    const geometry::Locator& locator, const Control& control, Results& results);

}  // namespace betti::engine
