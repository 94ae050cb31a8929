#include "fmm/basis.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "dense/dense.hpp"

namespace betti::fmm {
namespace {

// Row k: the coefficients of a parent's U_k on one half of it.
AxisMap::Matrix shift_matrix(int order, int half) {
  AxisMap::Matrix matrix{};
  std::array<double, max_order> parent{};
  for (const ProjectionPoint& point : projection_rule(order)) {
    chebyshev_values(0.5 * point.x + (half - 0.5) / stretch, order, parent.data());
    for (int k = 0; k < order; ++k) {
      for (int l = 0; l <= k; ++l) {
        matrix[k][l] += parent[k] * point.weights[l];
      }
    }
  }
  return matrix;
}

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
    : order_(order),
      term_of_(static_cast<std::size_t>(order) * order * order, -1),
      shifts_{shift_matrix(order, 0), shift_matrix(order, 1)} {
  const int reach = (order - 1) * (order - 1) + 1;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < order && i * i + j * j <= reach; ++j) {
      for (int k = 0; k < order && i * i + j * j + k * k <= reach; ++k) {
        if (k % TermBlock::length == 0) {
          blocks_.push_back({i, j, k, size()});
        }
        term_of_[(i * order + j) * order + k] = size();
        terms_.push_back({i, j, k});
      }
    }
  }
  std::erase_if(blocks_,
                [&](const TermBlock& block) { return block.first + TermBlock::length > size(); });
  stride_ = kernels::padded_row(size());
  for (int axis = 0; axis < 3; ++axis) {
    lines_[axis] = lines_along(axis);
  }
  for (int index = 0; index < stride_; ++index) {
    neighbours_.push_back(neighbours_of(index));
  }
}

TermNeighbours Basis::neighbours_of(int index) const {
  TermNeighbours result{};
  for (int axis = 0; axis < 3; ++axis) {
    const int degree = index < size() ? terms_[index][axis] : -1;
    const auto after = [&](int steps) {
      Degrees moved = terms_[index < size() ? index : 0];
      moved[axis] += steps;
      const bool exists =
          degree >= 0 && moved[axis] >= 0 && moved[axis] < order_ && term(moved) >= 0;
      return static_cast<std::int16_t>(exists ? term(moved) : stride_);
    };
    for (int steps = 1; steps <= 2; ++steps) {
      result.below[steps - 1][axis] = after(-steps);
      result.above[steps - 1][axis] = after(steps);
    }
    result.slopes[axis] = 2 * (degree + 1);
  }
  return result;
}

AxisLines Basis::lines_along(int axis) const {
  std::vector<std::vector<int>> found;
  for (Degrees degrees : terms_) {
    if (degrees[axis] == 0) {
      for (found.emplace_back(); degrees[axis] < order_ && term(degrees) >= 0; ++degrees[axis]) {
        found.back().push_back(term(degrees));
      }
    }
  }
  std::ranges::stable_sort(found, {}, &std::vector<int>::size);
  AxisLines lines;
  for (const std::vector<int>& line : found) {
    lines.terms.insert(lines.terms.end(), line.begin(), line.end());
    ++lines.counts[line.size()];
  }
  return lines;
}

void Basis::evaluate_axes(const Cluster& box, const Vec3& point, AxisValues& axes) const {
  const Vec3 local = inverse_half_width(box) * (point - box.centre);
  // The three recurrences overlap in one loop.
  Vec3 previous;
  Vec3 value{1, 1, 1};
  for (int k = 0; k < order_; ++k) {
    axes[0][k] = value.x;
    axes[1][k] = value.y;
    axes[2][k] = value.z;
    previous = std::exchange(
        value, 2 * Vec3{local.x * value.x, local.y * value.y, local.z * value.z} - previous);
  }
}

void Basis::evaluate(const Cluster& box, const Vec3& point, double* values) const {
  AxisValues axes{};
  evaluate_axes(box, point, axes);
  multiply_axes(axes, blocks_, values);
  for (int term = std::max(size() - TermBlock::length, 0); term < size(); ++term) {
    values[term] = axes[0][terms_[term][0]] * axes[1][terms_[term][1]] * axes[2][terms_[term][2]];
  }
}

std::array<AxisMap, 3> Basis::shifts_of(const Cluster& child) const {
  std::array<AxisMap, 3> maps{};
  for (int axis = 0; axis < 3; ++axis) {
    maps[axis] = {&lines_[axis], &shifts_[child.position[axis] & 1]};
  }
  return maps;
}

void Basis::add_to_parent(const Cluster& child, int channels, const double* from,
                          double* to) const {
  map_moments(shifts_of(child), {channels, stride_, from, to});
}

void Basis::add_to_child(const Cluster& child, int channels, const double* from, double* to) const {
  map_coefficients(shifts_of(child), {channels, stride_, from, to});
}

}  // namespace betti::fmm
