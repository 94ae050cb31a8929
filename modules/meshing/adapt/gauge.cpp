#include "meshing/adapt/gauge.hpp"

#include "geometry/defects.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

constexpr double least_jacobian = 0.1;
constexpr double quality_of_fold = 0.02;

double turn_between(const Vec3& a, const Vec3& b) {
  return a == Vec3{} || b == Vec3{} ? 0 : 2 * std::asin(std::min(0.5 * norm(a - b), 1.0));
}

/// Its area over that of the equilateral triangle with the same sum of squared sides.
double evenness(const std::array<double, 3>& sides) {
  const auto [a, b, c] = sides;
  const double squares = a * a + b * b + c * c;
  const double heron = (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c);
  return std::sqrt(std::max(3 * heron / (squares * squares), 1e-4));
}

void take_worse(Gauge::Soundness& worst, const Gauge::Soundness& other) {
  worst = {std::min(worst.jacobian, other.jacobian), std::max(worst.tilt, other.tilt),
           worst.folds + other.folds};
}

}  // namespace

double Gauge::size_at(const Vec3& point, const Vec3& direction) const {
  double size = sizes_.largest;
  for (const SizeField& field : sizes_.fields) {
    size = field.along(point, direction, size);
  }
  return size;
}

Gauge::Length Gauge::measure(ShapedMesh::Ends ends, const Change& change) const {
  const ShapePoint& from = mesh_.node(ends[0], change);
  const ShapePoint& to = mesh_.node(ends[1], change);
  const ShapePoint& middle = mesh_.edge(ends, change).middle;
  const Vec3 chord = to.point - from.point;
  const Vec3 bulge = middle.point - 0.5 * (from.point + to.point);
  // Simpson's rule, along the parabola.
  Length length;
  for (const auto& [point, tangent, weight] : {std::tuple(from.point, chord + 4 * bulge, 1.0 / 6),
                                               std::tuple(middle.point, chord, 4.0 / 6),
                                               std::tuple(to.point, chord - 4 * bulge, 1.0 / 6)}) {
    length.of_size += weight * norm(tangent) / size_at(point, normalized(tangent));
  }
  double turn =
      middle.curve == ShapePoint::in_face ? 0 : 4 * std::atan(2 * norm(bulge) / norm(chord));
  for (const Foot& foot : middle.feet) {
    turn = std::max(turn, turn_between(from.foot(foot.face).normal, foot.normal) +
                              turn_between(foot.normal, to.foot(foot.face).normal));
  }
  length.of_turn = turn / sizes_.turn;
  return length;
}

// Trials reuse the number of the next node, and the middle tells their edges apart.
Gauge::Length Gauge::length(ShapedMesh::Ends ends, const Change& change) {
  const Vec3& middle = mesh_.edge(ends, change).middle.point;
  const auto [place, is_new] = lengths_.try_emplace(ends);
  if (is_new || place->second.first != middle) {
    place->second = {middle, measure(ends, change)};
  }
  return place->second.second;
}

Gauge::Soundness Gauge::soundness(const ShapedMesh::Element& element, const Change& change) const {
  const geometry::CurvedTriangle shape = mesh_.shape_of(element, change);
  if (!(geometry::obtuse_sine(shape.corners) > 1e-3) || geometry::lacks_area(shape.corners)) {
    return {turned_over, 0, 1};
  }
  Soundness found{shape.is_flat() ? 1 : shape.least_jacobian(), 0};
  Vec3 normals;
  for (int place = 0; place < 6; ++place) {
    const ShapePoint& node = place < 3 ? mesh_.node(element.corners[place], change)
                                       : mesh_.edge(element.side(place - 3), change).middle;
    if (const Vec3& normal = node.foot(element.face).normal; normal != Vec3{}) {
      found.tilt = std::fmax(found.tilt, norm(shape.normal(geometry::node_places[place]) - normal));
      normals += normal;
    }
  }
  if (dot(geometry::area_vector(shape.corners), normals) < 0) {
    found.jacobian = turned_over;
  }
  if (found.jacobian < least_jacobian) {
    return {found.jacobian, 0, 1};
  }
  return found;
}

Gauge::Soundness Gauge::soundness_before(const Change& change) const {
  Soundness worst;
  for (const int t : change.removed) {
    take_worse(worst, soundness(mesh_.elements()[t]));
  }
  return worst;
}

Gauge::Soundness Gauge::soundness_after(const Change& change) const {
  Soundness worst;
  for (const ShapedMesh::Element& element : change.added) {
    take_worse(worst, soundness(element, change));
  }
  return worst;
}

double Gauge::quality_of(const ShapedMesh::Element& element, const Change& change) {
  constexpr double good_jacobian = 0.5;
  constexpr double halving_tilt = 0.2;
  const auto [jacobian, tilt, folds] = soundness(element, change);
  if (folds > 0) {
    return quality_of_fold / (1 + least_jacobian - std::max(jacobian, turned_over));
  }
  std::array<double, 3> sides{};
  geometry::Corners corners;
  for (int k = 0; k < 3; ++k) {
    sides[k] = length(element.side(k), change).both();
    corners[k] = mesh_.node(element.corners[k], change).point;
  }
  return evenness(sides) * geometry::obtuse_sine(corners) *
         std::min(jacobian / good_jacobian, 1.0) / (1 + tilt / halving_tilt);
}

double Gauge::quality(int element) {
  qualities_.resize(mesh_.elements().size(), NAN);
  double& known = qualities_[element];
  return std::isnan(known) ? known = quality_of(mesh_.elements()[element], {}) : known;
}

double Gauge::cost_before(const Change& change) {
  double sum = 0;
  for (const int t : change.removed) {
    sum += std::pow(quality(t), -2);
  }
  return sum;
}

double Gauge::cost_after(const Change& change, double most) {
  double sum = 0;
  for (std::size_t k = 0; k < change.added.size() && sum <= most; ++k) {
    sum += std::pow(quality_of(change.added[k], change), -2);
  }
  return sum;
}

}  // namespace betti::meshing
