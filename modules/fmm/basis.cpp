#include "fmm/basis.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <numbers>
#include <utility>

#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

constexpr int max_order = 14;
constexpr int max_terms = max_order * max_order * max_order;

// Row k: the coefficients of a parent's U_k on one half of it.
std::vector<double> shift_matrix(int order, int half) {
  std::vector<double> matrix(static_cast<std::size_t>(order) * order);
  std::array<double, max_order> parent{};
  for (const ProjectionPoint& point : projection_rule(order)) {
    chebyshev_values(0.5 * point.x + (half - 0.5) / stretch, order, parent.data());
    for (int k = 0; k < order; ++k) {
      for (int l = 0; l <= k; ++l) {
        matrix[k * order + l] += parent[k] * point.weights[l];
      }
    }
  }
  return matrix;
}

double inverse_half_width(const Cluster& box) { return 2 / (stretch * box.side); }

}  // namespace

void chebyshev_values(double x, int count, double* values) {
  double previous = 0;
  double value = 1;
  for (int k = 0; k < count; ++k) {
    values[k] = value;
    previous = std::exchange(value, 2 * x * value - previous);
  }
}

std::vector<ProjectionPoint> projection_rule(int count) {
  std::vector<ProjectionPoint> rule;
  for (int m = 1; m <= count; ++m) {
    const double x = std::cos(std::numbers::pi * m / (count + 1));
    std::vector<double> weights(count);
    chebyshev_values(x, count, weights.data());
    for (double& weight : weights) {
      weight *= 2 * (1 - x * x) / (count + 1);
    }
    rule.push_back({x, std::move(weights)});
  }
  return rule;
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
    derivatives_[axis] = steps_down(axis);
  }
}

// Ordered by how far they reach down, so that neighbouring links write to different terms.
Basis::Links Basis::along(int axis, const std::vector<double>& matrix) const {
  Links links;
  for (int drop = 0; drop < order_; ++drop) {
    for (int high = 0; high < size(); ++high) {
      Degrees low = terms_[high];
      low[axis] -= drop;
      if (low[axis] >= 0) {
        links.push_back({high, term(low), matrix[terms_[high][axis] * order_ + low[axis]]});
      }
    }
  }
  return links;
}

// Ordered by degree. Where there is no term two degrees down, a spare one stands in.
std::vector<Basis::Step> Basis::steps_down(int axis) const {
  std::vector<Step> steps;
  for (int degree = 1; degree < order_; ++degree) {
    for (int high = 0; high < size(); ++high) {
      if (Degrees low = terms_[high]; low[axis] == degree) {
        --low[axis];
        const int one_down = term(low);
        steps.push_back({high, one_down, --low[axis] < 0 ? size() : term(low), 2.0 * degree});
      }
    }
  }
  return steps;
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

// Four channels side by side make each link a vector operation.
template <bool Upward>
void Basis::shift(const Cluster& child, int channels, const double* from, double* to) const {
  using Four = Eigen::Array4d;
  std::vector<Four> in(size());
  std::vector<Four> out(size());
  for (std::ptrdiff_t first = 0; first < channels; first += 4) {
    const std::ptrdiff_t count = std::min<std::ptrdiff_t>(4, channels - first);
    for (std::ptrdiff_t c = 0; c < 4; ++c) {
      const double* channel = from + (first + std::min(c, count - 1)) * stride_;
      for (int term = 0; term < size(); ++term) {
        in[term][c] = channel[term];
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      std::ranges::fill(out, Four::Zero());
      const Four* source = in.data();
      Four* target = out.data();
      for (const auto [high, low, value] : shifts_[axis][child.position[axis] & 1]) {
        target[Upward ? high : low] += value * source[Upward ? low : high];
      }
      in.swap(out);
    }
    for (std::ptrdiff_t c = 0; c < count; ++c) {
      double* channel = to + (first + c) * stride_;
      for (int term = 0; term < size(); ++term) {
        channel[term] += in[term][c];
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

// U_k' = U_(k-2)' + 2 k U_(k-1)
void Basis::add_derivative_moments(const Cluster& box, int axis, double factor, const double* from,
                                   double* to) const {
  const double scale = factor * inverse_half_width(box);
  std::array<double, max_terms> slopes;
  std::fill_n(slopes.begin(), size() + 1, 0);
  for (const auto [high, one_down, two_down, value] : derivatives_[axis]) {
    slopes[high] = slopes[two_down] + value * from[one_down];
    to[high] += scale * slopes[high];
  }
}

void Basis::add_derivative(const Cluster& box, int axis, double factor, const double* from,
                           double* to) const {
  const double scale = factor * inverse_half_width(box);
  std::array<double, max_terms> above;
  std::fill_n(above.begin(), size() + 1, 0);
  for (auto step = derivatives_[axis].rbegin(); step != derivatives_[axis].rend(); ++step) {
    const double sum = above[step->high] + from[step->high];
    above[step->two_down] = sum;
    to[step->one_down] += scale * step->value * sum;
  }
}

}  // namespace betti::fmm
