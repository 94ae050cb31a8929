#pragma once

#include <optional>
#include <span>

#include "engine/control.hpp"
#include "engine/fields/surface_stress.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {

enum class Place : std::uint8_t { solid, outside, on_crack, beyond_patch };

/// A point's field is `from_surface` plus `weight` times the field at `inner`.
struct Placement {
  Place place = Place::outside;
  int body = 0;
  FieldValue from_surface;
  double weight = 0;
  Vec3 inner;
  std::optional<Symmetric> stress_across{};
};

/// Finds where each point lies, and how its field is made up.
std::vector<Placement> place_points(const Solution& solution, const Patches& patches,
                                    const SurfaceStress& stress, const geometry::Locator& locator,
                                    std::span<const Vec3> points, const Control& control);

}  // namespace betti::engine
