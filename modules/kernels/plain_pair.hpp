#pragma once

#include <vector>

#include "kernels/block_shape.hpp"
#include "kernels/kelvin.hpp"

namespace betti::kernels {

/// The formulas of docs/theory.md, for one integral of R (x) R / r^3 and in double precision. The
/// plain twins of the vector kernels are made of these. A `layer` is the integral of d(1/r)/dn.
class PlainPair {
 public:
  PlainPair(const Material& material, const Symmetric& dyad)
      : mu_(material.mu), conducts_(material.conducts) {
    const KelvinFactors factors(material);
    const double trace = dyad[0] + dyad[1] + dyad[2];
    laplace_ = inverse_4pi * trace;
    for (int c = 0; c < 6; ++c) {
      kelvin_[c] = factors.dyad * dyad[c] + (c < 3 ? factors.iso * trace : 0);
    }
  }

  [[nodiscard]] Vec3 single_layer(const Vec3& t) const { return times(kelvin_, t); }
  [[nodiscard]] Vec3 double_layer(const Vec3& u, const Vec3& s_b, double layer) const {
    return mixed(cross(s_b, u)) + inverse_4pi * layer * u;
  }
  [[nodiscard]] Vec3 adjoint(const Vec3& t, const Vec3& s_a, double layer) const {
    return cross(mixed(t), s_a) + inverse_4pi * layer * t;
  }
  [[nodiscard]] Vec3 hypersingular(const Vec3& u, const Vec3& s_a, const Vec3& s_b) const {
    return mu_ * laplace_ * (2 * dot(s_a, s_b) * u - dot(s_b, u) * s_a) -
           2 * mu_ * cross(mixed(cross(s_b, u)), s_a);
  }

 private:
  // Q v, with the Q of BlockFactors.
  [[nodiscard]] Vec3 mixed(const Vec3& v) const {
    return conducts_ ? 0.5 * laplace_ * v : 2 * mu_ * times(kelvin_, v) - laplace_ * v;
  }

  double mu_;
  bool conducts_;
  double laplace_ = 0;
  Symmetric kelvin_{};
};

/// Adds the matrix of a linear `response` to one entry of a block, unless a slot is -1.
template <class Response>
void add_response(const BlockShape& shape, int row, int column, const Response& response,
                  std::vector<double>& block) {
  for (int j = 0; j < 3 && row >= 0 && column >= 0; ++j) {
    const Vec3 value = response(geometry::unit_vector(j));
    for (int i = 0; i < 3; ++i) {
      block[shape.index(row, i, column, j)] += value[i];
    }
  }
}

}  // namespace betti::kernels
