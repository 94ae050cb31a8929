#include "meshing/cracks/rolled_line.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

namespace betti::meshing {

using geometry::Vec3;

std::vector<RolledPoint> rolled_line(std::span<const Vec3> points, const Vec3& view,
                                     double radius) {
  using Flat = std::complex<double>;
  constexpr double arc_step = 0.25;
  const Vec3 first_axis = normalized(cross(view, points[1] - points[0]));
  const Vec3 second_axis = cross(view, first_axis);
  std::vector<Flat> flat;
  for (const Vec3& point : points) {
    flat.emplace_back(dot(point - points[0], first_axis), dot(point - points[0], second_axis));
  }
  const auto start = static_cast<int>(
      std::ranges::max_element(flat, {}, [](const Flat& p) { return p.real(); }) - flat.begin());
  std::vector<RolledPoint> line;
  Flat spoke = radius;  // From the point that the disc touches to its centre.
  for (int from = start; line.empty() || (from != start && line.size() < 4 * points.size());) {
    // The disc swings about that point until it meets the next.
    int to = from;
    double least_swing = HUGE_VAL;
    Flat next_spoke;
    for (int other = 0; other < std::ssize(flat); ++other) {
      const Flat half = 0.5 * (flat[other] - flat[from]);
      if (const double share = std::norm(half) / (radius * radius); share > 1e-12 && share < 1) {
        const Flat its_spoke = half * Flat(1, -std::sqrt(1 / share - 1));
        const double angle = std::arg(its_spoke / spoke);
        if (const double swing = angle < -1e-9 ? angle + 2 * std::numbers::pi : angle;
            swing < least_swing) {
          least_swing = swing;
          next_spoke = its_spoke;
          to = other;
        }
      }
    }
    line.push_back({points[from], from, to, 0});
    spoke = flat[from] + next_spoke - flat[to];
    const double angle = std::arg(spoke / next_spoke);
    const int parts = std::abs(to - from) == 1 ? 1 : static_cast<int>(std::abs(angle) / arc_step);
    for (int part = 1; part < parts; ++part) {
      const double share = 1.0 * part / parts;
      const Flat move = next_spoke * (1.0 - std::polar(1.0, share * angle));
      line.push_back({points[from] + move.real() * first_axis + move.imag() * second_axis +
                          share * dot(points[to] - points[from], view) * view,
                      from, to, share});
    }
    from = to;
  }
  return line;
}

}  // namespace betti::meshing
