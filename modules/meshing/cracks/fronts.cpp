// The part of crack_face.hpp that lays out the fronts.
#include <map>

#include "meshing/cracks/crack_face.hpp"
#include "meshing/limits.hpp"

namespace betti::meshing {
namespace {

/// The places after `from`, up to `to`, that cut an outline into sides of the sizes asked for.
std::vector<double> places_between(const Outline& outline, double from, double to, int least_sides,
                                   const Remesher::SizeAt& size_at) {
  std::vector<double> places{from};
  std::vector<double> sides{0};
  while (places.back() < to) {
    const double size = size_at(outline.point(places.back()));
    if (sides.back() > max_front_sides || size < 1e-7 * (to - from)) {
      outline.refuse_too_fine(outline.point(places.back()));
    }
    const double step = std::min(size / 8, to - places.back());
    sides.push_back(sides.back() + step / size);
    places.push_back(step < size / 8 ? to : places.back() + step);
  }
  const int count = std::max(static_cast<int>(std::lround(sides.back() + 0.2)), least_sides);
  std::vector<double> cuts;
  for (int i = 1; i < count; ++i) {
    const double wanted = sides.back() * i / count;
    const auto k = std::ranges::upper_bound(sides, wanted) - sides.begin() - 1;
    cuts.push_back(
        std::lerp(places[k], places[k + 1], (wanted - sides[k]) / (sides[k + 1] - sides[k])));
  }
  cuts.push_back(to);
  return cuts;
}

/// A place on the outline, and the node there.
using End = std::pair<double, int>;

void add_front(const Outline& outline, const End& first, const End& last,
               const Remesher::SizeAt& size_at, geometry::Mesh& mesh, std::vector<RimSide>& rim) {
  std::vector<double> stops;
  for (const double turn : {0.0, outline.length()}) {
    for (const double corner : outline.corners()) {
      const double from_ends = std::min(corner + turn - first.first, last.first - corner - turn);
      if (from_ends > 0.1 * size_at(outline.point(corner))) {
        stops.push_back(corner + turn);
      }
    }
  }
  stops.push_back(last.first);
  const auto node_at = [&](const Vec3& point) {
    mesh.nodes.push_back(point);
    return mesh.node_count() - 1;
  };
  // An end may lie a little off the outline. The middle of its side follows by half.
  const auto miss = [&](const End& end) {
    return mesh.nodes[end.second] - outline.point(end.first);
  };
  End from = first;
  for (const double stop : stops) {
    for (const double place :
         places_between(outline, from.first, stop, stops.size() > 1 ? 1 : 4, size_at)) {
      const End to{place, place == last.first ? last.second : node_at(outline.point(place))};
      const int middle =
          node_at(outline.point(0.5 * (from.first + place)) + 0.5 * (miss(from) + miss(to)));
      rim.push_back({from.second, to.second, middle, true});
      from = to;
    }
  }
}

}  // namespace

void add_fronts(const Outline& outline, const Remesher::SizeAt& size_at, geometry::Mesh& mesh,
                std::vector<RimSide>& rim) {
  std::map<int, int> arrivals;  // Less the departures. A front starts where a mouth ends.
  for (const RimSide& side : rim) {
    --arrivals[side.from];
    ++arrivals[side.to];
  }
  std::vector<End> ends;
  for (const auto& [node, count] : arrivals) {
    if (count != 0) {
      ends.emplace_back(outline.place_of(mesh.nodes[node]), node);
    }
  }
  if (ends.empty()) {
    const int node = mesh.node_count();
    mesh.nodes.push_back(outline.point(0));
    add_front(outline, {0, node}, {outline.length(), node}, size_at, mesh, rim);
    return;
  }
  std::ranges::sort(ends);
  ends.emplace_back(ends[0].first + outline.length(), ends[0].second);
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
    const Vec3 point = mesh.nodes[ends[i].second];
    if (arrivals[ends[i].second] * arrivals[ends[i + 1].second] != -1 ||
        std::abs(outline.margin(point)) > 0.2 * size_at(point)) {
      outline.refuse_grazing(point);
    }
    if (arrivals[ends[i].second] > 0) {
      add_front(outline, ends[i], ends[i + 1], size_at, mesh, rim);
    }
  }
}

}  // namespace betti::meshing
