#include "io/cracks/front_sizes.hpp"

#include <numbers>

namespace betti::io {
namespace {

constexpr double size_per_radius = 2 * std::numbers::pi / 22;
constexpr double size_per_gap = 0.4;
constexpr double least_sides_of_front = 5;
// Over the largest size on the front: at a polygon's corners, where it nears something, and at all.
constexpr double least_at_corners = 0.4;
constexpr double least_at_gaps = 0.125;
constexpr double least_share = 0.02;

/// A point of the outline in the solid, with its bounds on the size.
struct Station {
  Vec3 point;
  Vec3 inward;
  double step = 0;   ///< To the next.
  double width = 0;  ///< Of the crack behind it.
  double by_shape = HUGE_VAL;
  double by_gaps = HUGE_VAL;
  int front = 0;  ///< It grows wherever the outline leaves the solid.
};

Station station_at(const Outline& outline, double place, const Cells& cells,
                   const geometry::ClosestPoint& closest) {
  const Vec3 tangent = outline.tangent(place);
  Station station{outline.point(place), cross(outline.normal(), tangent)};
  station.width = outline.touching_radius(place);
  station.by_shape = size_per_radius * station.width;
  if (closest.triangle < 0) {
    return station;
  }
  // A surface that the front meets squarely asks for nothing.
  const double cosine = dot(closest.point - station.point, tangent) / closest.distance;
  station.by_gaps = size_per_gap * closest.distance / std::max(1 - cosine * cosine, 1e-9);
  if (closest.distance > 2 * cells.mesh().shape(closest.triangle).sag()) {
    const double behind = cells.clearance(station.point, station.inward);
    station.width = std::min(station.width, behind);
    station.by_gaps = std::min({station.by_gaps, size_per_radius * behind,
                                size_per_gap * cells.clearance(station.point, -station.inward)});
  }
  return station;
}

void bound_by_length_of_fronts(std::vector<Station>& stations, int last_front) {
  // The last one goes on into the first.
  std::vector<double> lengths(last_front);
  for (const Station& station : stations) {
    lengths[station.front % last_front] += station.step;
  }
  for (Station& station : stations) {
    station.by_gaps =
        std::min(station.by_gaps, lengths[station.front % last_front] / least_sides_of_front);
  }
}

/// Where a surface lies over the crack, neither is coarser than the gap between them.
void add_facing(const Station& station, const Outline& outline, const Cells& cells, double largest,
                std::vector<SizeSample>& samples) {
  for (int step = 1; (step - 0.5) * largest < station.width; ++step) {
    const Vec3 point = station.point + std::min(step * largest, station.width) * station.inward;
    for (const Vec3& direction : {outline.normal(), -outline.normal()}) {
      if (const double gap = cells.clearance(point, direction); gap < 2 * station.width) {
        const double size = std::max(gap, largest);
        samples.push_back({point + 0.5 * gap * direction, size, size});
      }
    }
  }
}

}  // namespace

CrackSizes crack_sizes(const Outline& outline, std::span<const Outline> all,
                       const SolidView& solid) {
  const Cells& cells = solid.cells();
  // An outline may be far larger than the part.
  const double scale = cells.mesh().triangles.empty()
                           ? outline.length()
                           : std::min(outline.length(), cells.mesh().bounds().diagonal());
  CrackSizes sizes{{}, 1e-5 * scale};
  std::vector<Station> stations;
  int front = 0;
  for (double place = 1e-4 * scale; place < outline.length();) {
    const Cells::Sighting seen = cells.sight(outline.point(place));
    const double step = std::max(std::min({seen.closest.distance / 3, outline.length() / 128,
                                           outline.touching_radius(place) / 6}),
                                 5e-4 * scale);
    if (solid.depth(seen) > sizes.tolerance) {
      Station& station = stations.emplace_back(station_at(outline, place, cells, seen.closest));
      station.step = step;
      station.front = front;
      for (const Outline& other : all) {
        const double gap =
            other.index() == outline.index() ? HUGE_VAL : other.distance(station.point);
        station.by_gaps = std::min(station.by_gaps, size_per_gap * gap);
      }
    } else {
      ++front;
    }
    place += step;
  }
  sizes.is_buried = front == 0;
  if (!sizes.is_buried) {
    bound_by_length_of_fronts(stations, front);
  }
  double largest = 0;
  double by_shape = 0;
  for (const Station& station : stations) {
    largest = std::max(largest, std::min(station.by_shape, station.by_gaps));
    by_shape = std::max(by_shape, station.by_shape);
  }
  // A crack that runs all along just under a surface, or on another, must not ask for millions.
  largest = std::max(largest, least_share * std::min(by_shape, scale / 22));
  double unsampled = HUGE_VAL;
  for (const Station& station : stations) {
    const double floor = (outline.is_smooth() ? least_share : least_at_corners) * largest;
    const double size = std::min(std::max(station.by_shape, floor),
                                 std::max(station.by_gaps, least_at_gaps * largest));
    sizes.samples.push_back({station.point, size, size});
    if ((unsampled += station.step) > largest) {
      add_facing(station, outline, cells, largest, sizes.samples);
      unsampled = 0;
    }
  }
  return sizes;
}

}  // namespace betti::io
