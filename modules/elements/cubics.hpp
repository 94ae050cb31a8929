#pragma once

#include <array>
#include <span>

#include "elements/shapes.hpp"
#include "quadrature/gauss.hpp"

/// Cubic polynomials on the reference triangle, by their values at ten places. They hold the
/// functions of either order, and those of the next order that measure their error.
namespace betti::elements {

inline constexpr int cubic_count = 10;
template <class Value>
using Cubic = std::array<Value, cubic_count>;

/// The corners, the thirds of the sides 0-1, 1-2 and 2-0, and the centre.
inline constexpr Cubic<Local> cubic_places{{{0, 0},
                                            {1, 0},
                                            {0, 1},
                                            {1.0 / 3, 0},
                                            {2.0 / 3, 0},
                                            {2.0 / 3, 1.0 / 3},
                                            {1.0 / 3, 2.0 / 3},
                                            {0, 2.0 / 3},
                                            {0, 1.0 / 3},
                                            geometry::centre_place}};

/// The cubics that are one at their own place, and zero at the others.
inline Cubic<double> cubic_shapes(Local at) {
  const std::array<double, 3> l = at.weights();
  Cubic<double> shapes{};
  for (int k = 0; k < 3; ++k) {
    const double a = l[k];
    const double b = l[(k + 1) % 3];
    shapes[k] = 0.5 * a * (3 * a - 1) * (3 * a - 2);
    shapes[3 + 2 * k] = 4.5 * a * b * (3 * a - 1);
    shapes[4 + 2 * k] = 4.5 * a * b * (3 * b - 1);
  }
  shapes[9] = 27 * l[0] * l[1] * l[2];
  return shapes;
}

/// Their derivatives by s and by t.
std::array<Cubic<double>, 2> cubic_slopes(Local at);

template <class Value>
Value combined(const Cubic<double>& weights, const Cubic<Value>& values) {
  Value sum{};
  for (int a = 0; a < cubic_count; ++a) {
    sum += weights[a] * values[a];
  }
  return sum;
}

template <class Value>
Value value_of(const Cubic<Value>& values, Local at) {
  return combined(cubic_shapes(at), values);
}

/// sum += factor term
inline void accumulate(Cubic<Vec3>& sum, double factor, const Cubic<Vec3>& term) {
  for (int a = 0; a < cubic_count; ++a) {
    sum[a] += factor * term[a];
  }
}

/// sum += shape value
inline void accumulate(Cubic<Vec3>& sum, const Cubic<double>& shape, const Vec3& value) {
  for (int a = 0; a < cubic_count; ++a) {
    sum[a] += shape[a] * value;
  }
}

/// The means of a cubic times each shape, over the reference triangle.
Cubic<Vec3> moments_of(const Cubic<Vec3>& values);
/// The polynomial of `degree` 2 or 3 that fits a field best, from the field's moments.
Cubic<Vec3> best_fit(const Cubic<Vec3>& moments, int degree);

/// The moments of `field(place)`.
template <class Field>
Cubic<Vec3> moments_by(std::span<const quadrature::TrianglePoint> rule, const Field& field) {
  Cubic<Vec3> moments{};
  for (const auto& [s, t, weight] : rule) {
    const Vec3 value = weight * field(Local{s, t});
    const Cubic<double> shapes = cubic_shapes({s, t});
    for (int a = 0; a < cubic_count; ++a) {
      moments[a] += shapes[a] * value;
    }
  }
  return moments;
}

/// The fields of one triangle. `force` is the traction times dS, for a rule whose weights sum to
/// one. The equations' rows have the same form: the work on each shape as a displacement, and as a
/// force.
struct ElementField {
  Cubic<Vec3> displacement{}, force{};
};

inline void accumulate(ElementField& sum, double factor, const ElementField& term) {
  accumulate(sum.displacement, factor, term.displacement);
  accumulate(sum.force, factor, term.force);
}

/// The shape functions of an order, and those that the next order adds, as cubics.
struct Hierarchy {
  std::array<Cubic<double>, max_nodes> nodes{};
  std::array<Cubic<double>, max_tractions> tractions{};
  /// Each is zero at all nodes and on the other sides. At order 2 it is odd along its own side, so
  /// its sign depends on the side's direction.
  std::array<Cubic<double>, 3> sides{};
  Cubic<double> bubble{};  ///< Zero on all sides. Order 1 has none.
  /// The first `order + 1` are orthogonal to one another, and to the order's own tractions.
  std::array<Cubic<double>, 3> added_tractions{};
};
const Hierarchy& hierarchy_of(int order);

}  // namespace betti::elements
