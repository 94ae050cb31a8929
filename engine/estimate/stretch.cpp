#include "engine/estimate/stretch.hpp"

#include <Eigen/Eigenvalues>

namespace betti::engine {
namespace {

using geometry::CurvedTriangle;
using geometry::Local;

// Like the sizes, these decide how many passes a job takes, but not its stated errors.
constexpr double greatest_stretch = 30;
// The correction is rough, so it is trusted only this far: in one pass, and in all.
constexpr double greatest_relief = 4;
constexpr double greatest_gained_stretch = 10;
constexpr std::array<Local, 3> side_steps{{{1, 0}, {-1, 1}, {0, -1}}};

// A direction in a triangle, with the one at right angles to it.
struct Axes {
  Axes(const CurvedTriangle& shape, Local direction) {
    const auto [by_s, by_t] = shape.tangents(geometry::centre_place);
    const Vec3 axis = direction.s * by_s + direction.t * by_t;
    const std::array directions{direction, Local{-dot(axis, by_t), dot(axis, by_s)}};
    for (int k = 0; k < 2; ++k) {
      const Vec3 way = directions[k].s * by_s + directions[k].t * by_t;
      extents[k] = std::max({std::abs(dot(way, by_s)), std::abs(dot(way, by_t)),
                             std::abs(dot(way, by_s - by_t))}) /
                   norm(way);
      steps[k] = {directions[k].s * extents[k] / norm(way),
                  directions[k].t * extents[k] / norm(way)};
    }
    const Vec3 bulge = shape.point({0.5 * steps[0].s, 0.5 * steps[0].t}) -
                       0.5 * (shape.corners[0] + shape.point(steps[0]));
    sag = norm(cross(bulge, normalized(axis))) + std::numeric_limits<double>::min();
  }

  // The third differences over the extents, which measure the errors of the slopes.
  [[nodiscard]] std::array<double, 2> roughness(const elements::Cubic<Vec3>& field) const {
    std::array<double, 2> found{};
    for (int k = 0; k < 2; ++k) {
      const auto at = [&](double share) {
        return elements::value_of(field, {share * steps[k].s, share * steps[k].t});
      };
      found[k] = norm(at(1) - 3 * at(2.0 / 3) + 3 * at(1.0 / 3) - at(0)) / extents[k] +
                 std::numeric_limits<double>::min();
    }
    return found;
  }

  [[nodiscard]] Stretch shrunk(double along, double across) const {
    const double width = std::min(across * extents[1], along * extents[0]);
    // The fits that recover stress need a side's sag to stay below the triangle's width.
    constexpr double sag_per_width = 0.3;
    const double most = std::clamp(extents[0] * std::sqrt(sag_per_width * width / sag), width,
                                   greatest_stretch * width);
    return {steps[0], std::min(along * extents[0], most), width};
  }

  std::array<Local, 2> steps;
  std::array<double, 2> extents{};
  double sag = 0;  // Of a side along the axis.
};

// The direction in which a quadratic form, given on the steps along s and t, is far smaller than at
// right angles to it.
std::optional<Local> slack_direction(const CurvedTriangle& shape, const Eigen::Matrix2d& form,
                                     double least_ratio, double noise) {
  const auto [by_s, by_t] = shape.tangents(geometry::centre_place);
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::Matrix2d> solver(
      form,
      Eigen::Matrix2d{{dot(by_s, by_s), dot(by_s, by_t)}, {dot(by_s, by_t), dot(by_t, by_t)}});
  const Eigen::Vector2d sizes = solver.eigenvalues().cwiseAbs();
  const int least = sizes[0] < sizes[1] ? 0 : 1;
  if (!(least_ratio * sizes[least] + noise < sizes[1 - least])) {
    return std::nullopt;
  }
  return Local{solver.eigenvectors()(0, least), solver.eigenvectors()(1, least)};
}

// The axis of a fillet or a bore.
std::optional<Local> flattest_direction(const CurvedTriangle& shape) {
  const Vec3 normal = shape.normal(geometry::centre_place);
  const double ss = 2 * dot(shape.bulges[0], normal);
  const double tt = 2 * dot(shape.bulges[2], normal);
  const double st = 0.5 * (ss + tt) - dot(shape.bulges[1], normal);
  return slack_direction(shape, Eigen::Matrix2d{{ss, st}, {st, tt}}, 3,
                         1e-4 / geometry::longest_edge(shape.corners));
}

// That in which the stress hardly changes, as across a bent sheet.
std::optional<Local> steadiest_direction(const CurvedTriangle& shape, const Variation& variation) {
  Eigen::Matrix2d squares = Eigen::Matrix2d::Zero();
  for (std::size_t c = 0; c < variation.stress[0].size(); ++c) {
    const Eigen::Vector2d slopes(variation.stress[1][c] - variation.stress[0][c],
                                 variation.stress[2][c] - variation.stress[0][c]);
    squares += slopes * slopes.transpose();
  }
  return slack_direction(shape, squares, 16, 0);
}

// The middle one of the three sides by length: in a right-angled needle, the long leg.
Axes own_axes(const CurvedTriangle& shape) {
  std::array sides{0, 1, 2};
  const auto length = [&](int k) { return norm(shape.corners[(k + 1) % 3] - shape.corners[k]); };
  std::ranges::sort(sides, {}, length);
  return {shape, side_steps[sides[length(sides[1]) > 0.9 * length(sides[2]) ? 1 : 2]]};
}

}  // namespace

Stretch stretch_of(const CurvedTriangle& shape, const Variation* variation, double factor) {
  std::optional<Local> axis = flattest_direction(shape);
  if (!axis && variation != nullptr) {
    axis = steadiest_direction(shape, *variation);
  }
  const Axes axes = axis ? Axes(shape, *axis) : own_axes(shape);
  std::array factors{factor, factor};
  if (variation != nullptr) {
    std::array roughness = axes.roughness(variation->excess);
    roughness[0] /= geometry::obtuse_sine(shape.corners);
    // Without a direction that the shape gives, what looks smooth one way is mostly chance.
    const bool has_axis = axis || axes.extents[0] > 3 * axes.extents[1];
    for (int k = 0; k < 2; ++k) {
      // The error of a slope falls with the square of the size.
      const double relief = std::sqrt(std::ranges::max(roughness) / roughness[k]);
      const double most =
          k == 1 ? greatest_relief
                 : std::clamp(greatest_gained_stretch * axes.extents[1] / axes.extents[0], 1.0,
                              greatest_relief);
      factors[k] = std::min(factor * std::min(relief, has_axis ? most : 1), 1.0);
    }
  }
  return axes.shrunk(factors[0], factors[1]);
}

Stretch stretch_at_edge(const CurvedTriangle& shape, const Vec3& edge, double factor) {
  const auto [by_s, by_t] = shape.tangents(geometry::centre_place);
  const Vec3 across = cross(shape.normal(geometry::centre_place), edge);
  if (norm(across) < 0.7) {
    return stretch_of(shape, nullptr, factor);
  }
  return Axes(shape, {dot(across, by_t), -dot(across, by_s)})
      .shrunk(std::pow(factor, 0.25), factor);
}

}  // namespace betti::engine
