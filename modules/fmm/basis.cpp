#include "fmm/basis.hpp"

#include <numbers>

#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

constexpr int max_order = 16;

// Row k: the coefficients of a parent's T_k on one half of it.
std::vector<double> shift_matrix(int order, int half) {
  std::vector<double> matrix(static_cast<std::size_t>(order) * order);
  std::array<double, max_order> child{};
  std::array<double, max_order> parent{};
  for (int m = 0; m < order; ++m) {
    const double x = chebyshev_node(m, order);
    chebyshev_values(x, order, child.data());
    chebyshev_values(0.5 * x + (half - 0.5) / stretch, order, parent.data());
    for (int k = 0; k < order; ++k) {
      for (int l = 0; l <= k; ++l) {
        matrix[k * order + l] += (l == 0 ? 1 : 2) * parent[k] * child[l] / order;
      }
    }
  }
  return matrix;
}

// Row k: the coefficients of the derivative of T_k.
std::vector<double> derivative_matrix(int order) {
  std::vector<double> matrix(static_cast<std::size_t>(order) * order);
  for (int k = 1; k < order; ++k) {
    for (int l = k - 1; l >= 0; l -= 2) {
      matrix[k * order + l] = l == 0 ? k : 2 * k;
    }
  }
  return matrix;
}

double inverse_half_width(const Cluster& box) { return 2 / (stretch * box.side); }

}  // namespace

void chebyshev_values(double x, int count, double* values) {
  values[0] = 1;
  for (int k = 1; k < count; ++k) {
    values[k] = k == 1 ? x : 2 * x * values[k - 1] - values[k - 2];
  }
}

double chebyshev_node(int index, int count) {
  return std::cos(std::numbers::pi * (index + 0.5) / count);
}

Basis::Basis(int order)
    : order_(order), term_of_(static_cast<std::size_t>(order) * order * order, -1) {
  const int reach = (order - 1) * (order - 1) + 1;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order && i * i + j * j <= reach; ++j) {
      int k = 0;
      for (; k < order && i * i + j * j + k * k <= reach; ++k) {
        term_of_[(i * order + j) * order + k] = size();
        terms_.push_back({i, j, k});
      }
      runs_.push_back({i, j, k});
    }
  }
  stride_ = kernels::padded_row(size());
  for (int axis = 0; axis < 3; ++axis) {
    shifts_[axis] = {along(axis, shift_matrix(order, 0)), along(axis, shift_matrix(order, 1))};
    derivatives_[axis] = along(axis, derivative_matrix(order));
  }
}

// Ordered by how far they reach down, so that neighbouring links write to different terms.
Basis::Links Basis::along(int axis, const std::vector<double>& matrix) const {
  Links links;
  for (int drop = 0; drop < order_; ++drop) {
    for (int high = 0; high < size(); ++high) {
      Degrees low = terms_[high];
      low[axis] -= drop;
      const double value = low[axis] < 0 ? 0 : matrix[terms_[high][axis] * order_ + low[axis]];
      if (value != 0) {
        links.push_back({high, term(low), value});
      }
    }
  }
  return links;
}

void Basis::evaluate(const Cluster& box, const Vec3& point, double* values) const {
  const Vec3 local = inverse_half_width(box) * (point - box.centre);
  std::array<std::array<double, max_order>, 3> factors;
  chebyshev_values(local.x, order_, factors[0].data());
  chebyshev_values(local.y, order_, factors[1].data());
  chebyshev_values(local.z, order_, factors[2].data());
  for (const auto& [i, j, length] : runs_) {
    const double product = factors[0][i] * factors[1][j];
    for (int k = 0; k < length; ++k) {
      values[k] = product * factors[2][k];
    }
    values += length;
  }
}

template <bool Upward>
void Basis::shift(const Cluster& child, int channels, const double* from, double* to) const {
  const std::ptrdiff_t length = std::ptrdiff_t{channels} * stride_;
  std::vector<double> stages(2 * length);
  const std::array<const double*, 3> inputs{from, stages.data(), stages.data() + length};
  const std::array<double*, 3> outputs{stages.data(), stages.data() + length, to};
  for (int axis = 0; axis < 3; ++axis) {
    for (std::ptrdiff_t first = 0; first < length; first += stride_) {
      const double* in = inputs[axis] + first;
      double* out = outputs[axis] + first;
      for (const auto& [high, low, value] : shifts_[axis][child.position[axis] & 1]) {
        out[Upward ? high : low] += value * in[Upward ? low : high];
      }
    }
  }
}

void Basis::add_to_parent(const Cluster& child, int channels, const double* from,
                          double* to) const {
  shift<true>(child, channels, from, to);
}

void Basis::add_to_child(const Cluster& child, int channels, const double* from, double* to) const {
  shift<false>(child, channels, from, to);
}

void Basis::add_derivative_moments(const Cluster& box, int axis, double factor, const double* from,
                                   double* to) const {
  const double scale = factor * inverse_half_width(box);
  for (const auto& [high, low, value] : derivatives_[axis]) {
    to[high] += scale * value * from[low];
  }
}

void Basis::add_derivative(const Cluster& box, int axis, double factor, const double* from,
                           double* to) const {
  const double scale = factor * inverse_half_width(box);
  for (const auto& [high, low, value] : derivatives_[axis]) {
    to[low] += scale * value * from[high];
  }
}

}  // namespace betti::fmm
