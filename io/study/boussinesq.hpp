#pragma once

#include <cmath>

#include "kernels/kelvin.hpp"

namespace betti::io {

/// Displacement of the ground z = 0 on the line y = 0, with z pointing down.
struct GroundMotion {
  double horizontal;
  double vertical;
};

/// Boussinesq: u1 = -x / (4 pi (lambda + mu) r^2), u3 = (lambda + 2 mu) / (4 pi mu (lambda + mu) r)
/// per unit force. The arguments are x / r^2 and 1 / r, or their integrals over a load.
inline GroundMotion boussinesq(const kernels::Material& m, double x_over_r2, double inverse_r) {
  const double factor = kernels::inverse_4pi / (m.lambda + m.mu);
  return {-factor * x_over_r2, factor * (m.lambda + 2 * m.mu) / m.mu * inverse_r};
}

inline GroundMotion under_point_load(const kernels::Material& material, double x) {
  return boussinesq(material, 1 / x, 1 / std::abs(x));
}

/// A unit pressure on |x|, |y| <= 1/2.
inline GroundMotion under_square_load(const kernels::Material& material, double x) {
  // Antiderivatives in the distance a along x, of the integrals over |y| <= b.
  constexpr double b = 0.5;
  const auto of_x_over_r2 = [](double a) {
    return b * std::log(a * a + b * b) + 2 * std::abs(a) * std::atan2(b, std::abs(a));
  };
  const auto of_inverse_r = [](double a) {
    return a == 0 ? 0 : 2 * (a * std::asinh(b / std::abs(a)) + b * std::asinh(a / b));
  };
  return boussinesq(material, of_x_over_r2(x + b) - of_x_over_r2(x - b),
                    of_inverse_r(x + b) - of_inverse_r(x - b));
}

}  // namespace betti::io
