#include "fmm/kernel_expansion.hpp"

#include <algorithm>
#include <numeric>

#include "dense/dense.hpp"
#include "kernels/kelvin.hpp"

namespace betti::fmm {
namespace {

using kernels::multiply_add;

// Entry (test, source), with test <= source, at the target's place minus the source's.
double kernel_entry(Kernel kernel, const kernels::Material& material, int test, int source,
                    const Vec3& x, double inverse_r) {
  if (kernel == Kernel::laplace) {
    return kernels::inverse_4pi * inverse_r;
  }
  const kernels::KelvinFactors k(material);
  const double cube = inverse_r * inverse_r * inverse_r;
  if (source == pressure_channel) {
    return test == source ? 0 : material.lambda * (k.iso - k.dyad) * x[test] * cube;
  }
  return (test == source ? k.iso * inverse_r : 0) + k.dyad * x[test] * x[source] * cube;
}

// The kernel depends on z = (a - b) / 2 alone, per axis, so it is interpolated in z and then turned
// into coefficients of U_i(a) U_j(b), one axis at a time.
class DifferenceGrid {
 public:
  explicit DifferenceGrid(int order)
      : order_(order),
        nodes_(order + 7),
        width_(kernels::padded_row(order * order)),
        rule_(projection_rule(nodes_)),
        weights_(static_cast<std::size_t>(nodes_) * width_) {
    std::vector<double> at_z(nodes_);
    for (const ProjectionPoint& a : rule_) {
      for (const ProjectionPoint& b : rule_) {
        chebyshev_values(0.5 * (a.x - b.x), nodes_, at_z.data());
        for (int m = 0; m < nodes_; ++m) {
          const double lagrange =
              std::inner_product(at_z.begin(), at_z.end(), rule_[m].weights.begin(), 0.0);
          for (int i = 0; i < order; ++i) {
            for (int j = 0; j < order; ++j) {
              weights_[m * width_ + i * order + j] += lagrange * a.weights[i] * b.weights[j];
            }
          }
        }
      }
    }
  }

  [[nodiscard]] std::vector<Vec3> points(const std::array<int, 3>& offset) const {
    std::vector<double> z(nodes_);
    for (int m = 0; m < nodes_; ++m) {
      z[m] = stretch * rule_[m].x;
    }
    std::vector<Vec3> result;
    for (const double x : z) {
      for (const double y : z) {
        for (const double last : z) {
          result.push_back({offset[0] + x, offset[1] + y, offset[2] + last});
        }
      }
    }
    return result;
  }

  void transform(const std::vector<double>& values, std::vector<double>& coefficients) const {
    const int pairs = order_ * order_;
    const std::size_t plane = static_cast<std::size_t>(pairs) * width_;
    const kernels::Strided<double> transposed{weights_.data(), 1, width_};
    std::vector<double> one_axis(static_cast<std::size_t>(nodes_) * nodes_ * width_);
    multiply_add({nodes_ * nodes_, nodes_, width_}, {values.data(), nodes_}, weights_.data(),
                 one_axis.data());
    std::vector<double> two_axes(nodes_ * plane);
    for (std::ptrdiff_t m = 0; m < nodes_; ++m) {
      multiply_add({pairs, nodes_, width_}, transposed, &one_axis[m * nodes_ * width_],
                   &two_axes[m * plane]);
    }
    coefficients.assign(pairs * plane, 0);
    multiply_add({pairs, nodes_, pairs * width_}, transposed, two_axes.data(), coefficients.data());
  }

  // A coefficient lies at order * place(test term) + place(source term).
  [[nodiscard]] int place(const Basis::Degrees& d) const {
    return (d[0] * order_ * order_ + d[1]) * width_ + d[2];
  }

 private:
  int order_, nodes_, width_;
  std::vector<ProjectionPoint> rule_;
  std::vector<double> weights_;  // By node, then by (i, j).
};

}  // namespace

std::vector<double> expand_kernel(Kernel kernel, const kernels::Material& material,
                                  const Basis& basis, const std::vector<Entry>& entries,
                                  const std::array<int, 3>& offset) {
  const DifferenceGrid grid(basis.order());
  const std::vector<Vec3> points = grid.points(offset);
  const std::size_t size = entries.size();
  // Per channel: the index of each entry, and the place of its term.
  std::array<std::vector<std::pair<std::size_t, int>>, 4> places;
  for (std::size_t i = 0; i < size; ++i) {
    places[entries[i].channel].emplace_back(i, grid.place(basis.degrees(entries[i].term)));
  }
  std::vector<double> inverse_distances(points.size());
  std::ranges::transform(points, inverse_distances.begin(),
                         [](const Vec3& x) { return 1 / norm(x); });
  std::vector<double> matrix(size * size);
  std::vector<double> values(points.size());
  std::vector<double> coefficients;
  for (int test = 0; test < std::min(channel_count(kernel), pressure_channel); ++test) {
    for (int source = test; source < channel_count(kernel); ++source) {
      for (std::size_t i = 0; i < points.size(); ++i) {
        values[i] = kernel_entry(kernel, material, test, source, points[i], inverse_distances[i]);
      }
      grid.transform(values, coefficients);
      const auto copy_block = [&](int row_channel, int column_channel, double sign) {
        for (const auto& [row, row_place] : places[row_channel]) {
          const double* from = &coefficients[std::ptrdiff_t{basis.order()} * row_place];
          for (const auto& [column, column_place] : places[column_channel]) {
            matrix[row * size + column] = sign * from[column_place];
          }
        }
      };
      copy_block(test, source, 1);
      if (source != test) {
        copy_block(source, test, source == pressure_channel ? -1 : 1);
      }
    }
  }
  return matrix;
}

}  // namespace betti::fmm
