#include "fmm/kernel_expansion.hpp"

#include "kernels/dense.hpp"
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
// into coefficients of T_i(a) T_j(b), one axis at a time.
class DifferenceGrid {
 public:
  explicit DifferenceGrid(int order)
      : order_(order),
        nodes_(order + 6),
        width_(kernels::padded_row(order * order)),
        weights_(static_cast<std::size_t>(nodes_) * width_) {
    std::vector<std::vector<double>> at_node(nodes_, std::vector<double>(nodes_));
    for (int m = 0; m < nodes_; ++m) {
      chebyshev_values(chebyshev_node(m, nodes_), nodes_, at_node[m].data());
      at_node[m][0] = 0.5;
    }
    std::vector<double> at_z(nodes_);
    for (int ab = 0; ab < nodes_ * nodes_; ++ab) {
      const std::vector<double>& a = at_node[ab / nodes_];
      const std::vector<double>& b = at_node[ab % nodes_];
      chebyshev_values(0.5 * (a[1] - b[1]), nodes_, at_z.data());
      for (int m = 0; m < nodes_; ++m) {
        double lagrange = 0;
        for (int k = 0; k < nodes_; ++k) {
          lagrange += 8 * at_node[m][k] * at_z[k] / (nodes_ * nodes_ * nodes_);
        }
        for (int ij = 0; ij < order * order; ++ij) {
          weights_[m * width_ + ij] += lagrange * a[ij / order] * b[ij % order];
        }
      }
    }
  }

  [[nodiscard]] std::vector<Vec3> points(const std::array<int, 3>& offset) const {
    std::vector<double> z(nodes_);
    for (int m = 0; m < nodes_; ++m) {
      z[m] = stretch * chebyshev_node(m, nodes_);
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
    const kernels::Strided transposed{weights_.data(), 1, width_};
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
  std::vector<double> weights_;  // By node, then by (i, j).
};

}  // namespace

std::vector<double> expand_kernel(Kernel kernel, const kernels::Material& material,
                                  const Basis& basis, const std::array<int, 3>& offset) {
  const DifferenceGrid grid(basis.order());
  const std::vector<Vec3> points = grid.points(offset);
  const std::size_t terms = basis.size();
  const std::size_t size = terms * channel_count(kernel);
  std::vector<int> places(terms);
  for (int term = 0; term < basis.size(); ++term) {
    places[term] = grid.place(basis.degrees(term));
  }
  std::vector<double> matrix(size * size);
  std::vector<double> values(points.size());
  std::vector<double> coefficients;
  for (int test = 0; test < std::min(channel_count(kernel), pressure_channel); ++test) {
    for (int source = test; source < channel_count(kernel); ++source) {
      for (std::size_t i = 0; i < points.size(); ++i) {
        values[i] = kernel_entry(kernel, material, test, source, points[i], 1 / norm(points[i]));
      }
      grid.transform(values, coefficients);
      const double mirror = source == pressure_channel ? -1 : 1;
      for (std::size_t i = 0; i < terms; ++i) {
        for (std::size_t j = 0; j < terms; ++j) {
          const double value = coefficients[basis.order() * places[i] + places[j]];
          matrix[(source * terms + i) * size + test * terms + j] = mirror * value;
          matrix[(test * terms + i) * size + source * terms + j] = value;
        }
      }
    }
  }
  return matrix;
}

}  // namespace betti::fmm
