#include "meshing/cracks/front_sizes.hpp"

#include <numbers>

namespace betti::meshing {
namespace {

constexpr double size_per_radius = 2 * std::numbers::pi / 22;
constexpr double size_per_gap = 0.4;
constexpr double relative_tolerance = 1e-5;
constexpr double least_sides_of_front = 5;
// Over the largest size on the front: at a polygon's corners, at its ends, where it nears
// something, and at all.
constexpr double least_at_corners = 0.4;
constexpr double least_at_ends = 0.5;
constexpr double least_at_gaps = 0.125;
constexpr double least_share = 0.02;
// The fit of K reaches so many sides behind the front, and must not straddle a kink of this angle.
constexpr double sides_to_kink = 2.8;
constexpr double kink_angle = 0.2;
constexpr double least_at_kinks = 0.2;

/// A point of the outline in the solid, with its bounds on the size.
struct Station {
  Vec3 point;
  Vec3 inward;
  double step = 0;   ///< To the next.
  double width = 0;  ///< Of the crack behind it.
  double from_ends = HUGE_VAL;
  double by_shape = HUGE_VAL;
  double by_gaps = HUGE_VAL;
  double by_length = HUGE_VAL;
  double by_kink = HUGE_VAL;
  int front = 0;  ///< It grows wherever the outline leaves the solid.
};

Station station_at(const Outline& outline, double place, const Compartments& compartments,
                   const geometry::ClosestPoint& closest) {
  const Vec3 tangent = outline.tangent(place);
  Station station{outline.point(place), normalized(cross(outline.normal(place), tangent))};
  station.by_kink = outline.depth_of_kink(place, kink_angle) / sides_to_kink;
  station.width = outline.touching_radius(place);
  station.by_shape = size_per_radius * station.width;
  if (closest.triangle < 0) {
    return station;
  }
  // A surface that the front meets squarely asks for nothing.
  const double cosine = dot(closest.point - station.point, tangent) / closest.distance;
  station.by_gaps = size_per_gap * closest.distance / std::max(1 - cosine * cosine, 1e-9);
  if (closest.distance > 2 * compartments.mesh().shape(closest.triangle).sag()) {
    const double behind = compartments.clearance(station.point, station.inward);
    station.width = std::min(station.width, behind);
    station.by_gaps =
        std::min({station.by_gaps, size_per_radius * behind,
                  size_per_gap * compartments.clearance(station.point, -station.inward)});
  }
  return station;
}

/// For an outline that leaves the solid `breaks` times.
void measure_fronts(std::vector<Station>& stations, int breaks) {
  // The last front goes on into the first.
  const auto first = std::ranges::find_if(stations, [](const Station& s) { return s.front > 0; });
  std::rotate(stations.begin(), first, stations.end());
  std::vector<double> lengths(breaks);
  for (Station& station : stations) {
    station.from_ends = lengths[station.front % breaks];
    lengths[station.front % breaks] += station.step;
  }
  for (Station& station : stations) {
    const double length = lengths[station.front % breaks];
    station.from_ends = std::min(station.from_ends, length - station.from_ends);
    station.by_length = length / least_sides_of_front;
  }
}

/// Where a surface lies over the crack, neither is coarser than the gap between them.
void add_facing(const Station& station, const Outline& outline, const Compartments& compartments,
                double largest, std::vector<SizeSample>& samples) {
  for (int step = 1; (step - 0.5) * largest < station.width; ++step) {
    const Vec3 point = station.point + std::min(step * largest, station.width) * station.inward;
    for (const Vec3& direction : {outline.view(), -outline.view()}) {
      if (const double gap = compartments.clearance(point, direction); gap < 2 * station.width) {
        const double size = std::max(gap, largest);
        samples.push_back({point + 0.5 * gap * direction, size, size});
      }
    }
  }
}

std::vector<Station> stations_of(const Outline& outline, std::span<const Outline> all,
                                 const SolidView& solid, double scale) {
  std::vector<Station> stations;
  // A gap that is wider asks for no less than the crack's own shape does.
  const double widest = size_per_radius * outline.radius() / size_per_gap;
  std::vector<const Outline*> neighbours;
  for (const Outline& other : all) {
    if (other.index() != outline.index() &&
        other.may_reach(outline.centre(), outline.radius() + widest)) {
      neighbours.push_back(&other);
    }
  }
  int breaks = 0;
  for (double place = 1e-4 * scale; place < outline.length();) {
    const Compartments::Sighting seen = solid.compartments().sight(outline.point(place));
    const double step = std::max(std::min({seen.closest.distance / 3, outline.length() / 128,
                                           outline.touching_radius(place) / 6}),
                                 5e-4 * scale);
    if (solid.depth(seen) > relative_tolerance * scale) {
      Station& station =
          stations.emplace_back(station_at(outline, place, solid.compartments(), seen.closest));
      station.step = step;
      station.front = breaks;
      for (const Outline* other : neighbours) {
        if (other->may_reach(station.point, widest)) {
          station.by_gaps =
              std::min(station.by_gaps, size_per_gap * other->distance(station.point));
        }
      }
    } else {
      ++breaks;
    }
    place += step;
  }
  if (breaks > 0) {
    measure_fronts(stations, breaks);
  }
  return stations;
}

}  // namespace

CrackSizes crack_sizes(const Outline& outline, std::span<const Outline> all,
                       const SolidView& solid) {
  const Compartments& compartments = solid.compartments();
  // An outline may be far larger than the part.
  const double scale = compartments.mesh().triangles.empty()
                           ? outline.length()
                           : std::min(outline.length(), compartments.mesh().bounds().diagonal());
  const std::vector<Station> stations = stations_of(outline, all, solid, scale);
  double largest = 0;
  for (const Station& station : stations) {
    // A crack that runs all along just under a surface, or on another, must not ask for millions.
    const double most = std::min(station.by_shape, station.by_length);
    largest = std::max(largest, std::clamp(station.by_gaps, most / 16, most));
  }
  CrackSizes sizes{{}, relative_tolerance * scale};
  double unsampled = HUGE_VAL;
  for (const Station& station : stations) {
    const double for_shape = outline.is_smooth() ? least_share : least_at_corners;
    const double for_gaps = station.from_ends < 1.5 * largest ? least_at_ends : least_at_gaps;
    const double size = std::min({std::max(station.by_length, least_share * largest),
                                  std::max(station.by_shape, for_shape * largest),
                                  std::max(station.by_kink, least_at_kinks * largest),
                                  std::max(station.by_gaps, for_gaps * largest)});
    sizes.samples.push_back({station.point, size, size});
    unsampled += station.step;
    if (unsampled > largest) {
      add_facing(station, outline, compartments, largest, sizes.samples);
      unsampled = 0;
    }
  }
  return sizes;
}

}  // namespace betti::meshing
