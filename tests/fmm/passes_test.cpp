#include "fmm/passes.hpp"

#include <numeric>

#include "fmm/mixing.hpp"
#include "fmm/point_sums.hpp"
#include "kernels/kelvin.hpp"
#include "tests/support/cells.hpp"

namespace betti::fmm {
namespace {

// Points that crowd towards a corner, so that the tree is uneven.
std::vector<geometry::ClusterItem> crowded_points(int count, std::mt19937& random) {
  std::vector<geometry::ClusterItem> items(count);
  for (geometry::ClusterItem& item : items) {
    const Vec3 p = support::random_vector(random);
    item.anchor = {p.x * p.x, p.y * p.y, 0.2 * p.z * p.z};
    item.support.include(item.anchor);
  }
  return items;
}

// Forces through Kelvin's kernel, and their first components through Laplace's.
struct PointSum {
  static constexpr int count = 600;
  std::mt19937 random{5};
  kernels::Material material{1.3, 0.7};
  std::vector<geometry::ClusterItem> items = crowded_points(count, random);
  geometry::ClusterTree tree = geometry::build_cluster_tree(items, {12, 20, 0, 0.1, 4});
  std::vector<Vec3> forces;
  using Fields = std::vector<std::array<double, 4>>;

  PointSum() {
    std::generate_n(std::back_inserter(forces), count,
                    [&] { return support::random_vector(random); });
  }

  [[nodiscard]] Vec3 point(int i) const { return items[tree.order[i]].anchor; }

  void add_direct(int target, int source, Fields& fields) const {
    for (int i = tree.boxes[target].begin; i < tree.boxes[target].end; ++i) {
      for (int j = tree.boxes[source].begin; j < tree.boxes[source].end; ++j) {
        const Vec3 u = kernels::kelvin_displacement(material, point(i) - point(j), forces[j]);
        const double potential = kernels::inverse_4pi * forces[j].x / norm(point(i) - point(j));
        for (int c = 0; c < 4; ++c) {
          fields[i][c] += c < 3 ? u[c] : potential;
        }
      }
    }
  }

  [[nodiscard]] Fields direct_far() const {
    Fields fields(count);
    for (int target = 0; target < std::ssize(tree.boxes); ++target) {
      for (int source = 0; source < std::ssize(tree.boxes); ++source) {
        if (!std::binary_search(tree.near[target].begin(), tree.near[target].end(), source)) {
          add_direct(target, source, fields);
        }
      }
    }
    return fields;
  }

  [[nodiscard]] Fields by_passes(int order) const {
    Passes passes(tree, {order}, material, {Kernel::kelvin, 1},
                  std::vector<std::uint8_t>(tree.boxes.size(), 1));
    const auto for_each_term = [&](int box, const auto& visit) {
      std::vector<double> values(passes.basis().stride());
      for (int i = tree.boxes[box].begin; i < tree.boxes[box].end; ++i) {
        passes.basis().evaluate(tree.boxes[box], point(i), values.data());
        for (int k = 0; k < passes.length(); ++k) {
          visit(i, k / passes.basis().stride(), k, values[k % passes.basis().stride()]);
        }
      }
    };
    Fields fields(count);
    passes.upward([&](int box, double* multipole) {
      for_each_term(box, [&](int i, int c, int k, double value) {
        multipole[k] += value * forces[i][c % 3];
      });
      return true;
    });
    passes.across(passes.all_targets());
    passes.downward(passes.all_targets(), [&](int box, const double* local) {
      for_each_term(box,
                    [&](int i, int c, int k, double value) { fields[i][c] += value * local[k]; });
    });
    return fields;
  }
};

}  // namespace

TEST_CASE("the passes converge to the direct sum over the far pairs") {
  const PointSum sum;
  REQUIRE(sum.tree.boxes_at_depth.size() > 5);
  const PointSum::Fields exact = sum.direct_far();
  const auto error = [&](int order) {
    const PointSum::Fields fields = sum.by_passes(order);
    double gap = 0;
    double size = 0;
    for (int k = 0; k < 4 * PointSum::count; ++k) {
      gap += std::pow(fields[k / 4][k % 4] - exact[k / 4][k % 4], 2);
      size += std::pow(exact[k / 4][k % 4], 2);
    }
    return std::sqrt(gap / size);
  };
  CHECK(error(3) < 5e-2);
  CHECK(error(5) < 4e-3);
  CHECK(error(7) < 4e-4);
}

TEST_CASE("shifts and derivatives of expansions are exact") {
  std::mt19937 random(6);
  const Basis basis(6);
  const Cluster parent{-1, 0, {0, 0, 0}, {0, 0, 0}, 2, {}, 0, 0};
  const Cluster child{0, 1, {1, 0, 1}, {0.5, -0.5, 0.5}, 1, {}, 0, 0};
  const auto moments = [&](const Cluster& box, const Vec3& x) {
    std::vector<double> values(basis.stride());
    basis.evaluate(box, x, values.data());
    return values;
  };
  const Vec3 x = child.centre + 0.5 * support::random_vector(random);
  // Five channels, each a multiple of the moments of that point.
  constexpr int channels = 5;
  const std::ptrdiff_t length = channels * std::ptrdiff_t{basis.stride()};
  const std::vector<double> at_x = moments(child, x);
  const std::vector<double> ahead = moments(child, x + Vec3{0, 1e-6, 0});
  const std::vector<double> behind = moments(child, x - Vec3{0, 1e-6, 0});
  const std::vector<double> direct = moments(parent, x);
  const auto multiple = [&](int k) { return 1 - 0.2 * std::floor(1.0 * k / basis.stride()); };
  std::vector<double> given(length);
  std::vector<double> field(length);
  for (int k = 0; k < length; ++k) {
    given[k] = multiple(k) * at_x[k % basis.stride()];
    field[k] = support::random_vector(random).x;
  }
  Mixing along_y(channels, channels);
  for (int channel = 0; channel < channels; ++channel) {
    along_y.weight(channel, channel, 1) = 1;
  }
  const auto inner = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  support::for_each_vector_target([&] {
    std::vector<double> lifted(length);
    std::vector<double> slopes(length);
    basis.add_to_parent(child, channels, given.data(), lifted.data());
    along_y.add_to_channels(basis, child, {0, channels}, given.data(), slopes.data());
    for (int k = 0; k < length; ++k) {
      const int term = k % basis.stride();
      CHECK(std::abs(lifted[k] - multiple(k) * direct[term]) < 1e-12);
      CHECK(std::abs(slopes[k] - multiple(k) * (ahead[term] - behind[term]) / 2e-6) < 1e-6);
    }
    std::vector<double> on_child(length);
    std::vector<double> derivative(length);
    basis.add_to_child(child, channels, field.data(), on_child.data());
    along_y.add_to_densities(basis, child, {0, channels}, field.data(), derivative.data());
    CHECK(std::abs(inner(on_child, given) - inner(field, lifted)) < 1e-10);
    CHECK(std::abs(inner(derivative, given) - inner(field, slopes)) < 1e-10);
  });
}

TEST_CASE("sums over points agree with the polynomials' own values") {
  std::mt19937 random(8);
  const Cluster box{0, 1, {1, 0, 1}, {0.5, -0.5, 0.5}, 1, {}, 0, 0};
  const std::vector<int> rows{4, 0, 2, 5, 1};
  std::vector<Vec3> points(7);
  std::ranges::generate(points, [&] { return box.centre + 0.5 * support::random_vector(random); });
  std::vector<double> weights(rows.size() * points.size());
  std::ranges::generate(weights, [&] { return support::random_vector(random).x; });
  for (const int order : {2, 5, 8, max_order}) {
    const Basis basis(order);
    const std::size_t stride = basis.stride();
    std::vector<double> plain(6 * stride);
    std::vector<double> values(stride);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      basis.evaluate(box, points[k % points.size()], values.data());
      for (std::size_t term = 0; term < stride; ++term) {
        plain[rows[k / points.size()] * stride + term] += weights[k] * values[term];
      }
    }
    support::for_each_vector_target([&] {
      PointSums sums(basis, box, 6);
      sums.add(points, rows, weights);
      std::vector<float> fast(plain.size(), 1);
      sums.write(0, fast);
      double worst = 0;
      for (std::size_t k = 0; k < plain.size(); ++k) {
        worst = std::max(worst, std::abs(fast[k] - plain[k]) / (1 + std::abs(plain[k])));
      }
      CHECK(worst < 1e-7);
    });
  }
}

}  // namespace betti::fmm
