#include "dense/dense.hpp"
#include "dense/short_entries.hpp"
#include "flat/pair_integrals.hpp"
#include "potentials/layer_field.hpp"
#include "tests/support/cells.hpp"
#include "tests/support/meshes.hpp"

namespace betti::kernels {
namespace {

template <class A, class B>
double largest_difference(const std::vector<A>& a, const std::vector<B>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double difference = std::abs(static_cast<double>(a[i]) - b[i]);
    largest = difference <= largest ? largest : difference;
  }
  return largest;
}

std::vector<Cell> cells_of(const geometry::Mesh& mesh, int first_traction_slot) {
  std::vector<Cell> cells;
  for (int triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    cells.push_back(triangle_cell(mesh.corners(triangle)));
    cells.back().node_slots = mesh.triangles[triangle];
    cells.back().traction_slot = first_traction_slot + triangle;
  }
  return cells;
}

void check_block(const BlockShape& shape, const std::vector<Cell>& tests,
                 const std::vector<Cell>& sources) {
  const Material material{1.3, 0.7};
  const std::vector<double> plain =
      plain_block(material, shape, tests, sources, [](const Cell& test, const Cell& source) {
        return integrate_adaptively(test, source, 1e-5);
      });
  const double size = largest_difference(plain, std::vector<double>(plain.size()));
  const CloseIntegrator integrator(1e-4);
  support::for_each_vector_target([&] {
    const BlockKernel kernel(tests, sources, {});
    std::vector<ClosePair> close = kernel.close_pairs();
    integrator.integrate(tests, sources, close);
    std::vector<float> block(shape.size());
    kernel.assemble(material, shape, close, block.data());
    CHECK(largest_difference(block, plain) < 1e-4 * size);
  });
}

}  // namespace

TEST_CASE("the surface terms of K and D have their reference values") {
  const support::ReferencePair pair;
  const std::vector<double> block =
      plain_block(pair.material, pair.shape, std::array{support::slotted_triangle(pair.test, 0)},
                  std::array{support::slotted_triangle(pair.source, 3)},
                  [](const Cell& test, const Cell& source) {
                    return integrate_by_rule(test, source, quadrature::product_rule(20));
                  });
  CHECK(norm(pair.double_layer(block) - Vec3{-0.01271455, -0.00881485, -0.02223241}) < 1e-8);
  CHECK(std::abs(pair.hypersingular(block) - 0.2168658050738) < 1e-12);
}

TEST_CASE("each vector target assembles the block of the plain twin") {
  const geometry::Mesh mesh = support::box({6, 1, 1}, {6, 1, 1});
  const int nodes = mesh.node_count();
  const int triangles = mesh.triangle_count();
  const std::vector<Cell> sources = cells_of(mesh, nodes);
  std::vector<Cell> tests = cells_of(mesh, 0);
  tests.resize(20);
  check_block({nodes, 20, nodes + triangles}, tests, sources);

  std::vector<Cell> points;
  for (int i = 0; i < 18; ++i) {
    points.push_back(point_cell(i % 2 == 0 ? mesh.nodes[i] : sources[i].centre, 0.5));
    points.back().traction_slot = i;
  }
  check_block({0, 18, nodes + triangles}, points, sources);
}

TEST_CASE("each vector target sums the field of the closed forms") {
  std::mt19937 random(3);
  const Material material{1.5, 1};
  std::vector<LayerSource> sources;
  for (const Cell& cell : cells_of(support::box({9, 1, 1}, {9, 1, 1}), 0)) {
    sources.emplace_back(cell, support::random_vector(random),
                         std::array{support::random_vector(random), support::random_vector(random),
                                    support::random_vector(random)});
  }
  const Vec3 x{0.4, 0.3, 0.2};
  LayerField plain;
  for (const LayerSource& source : sources) {
    plain.add(exact_field(material, source, x));
  }
  support::for_each_vector_target([&] {
    const LayerField field = LayerSources<LayerSource>(material, sources).field_at(x);
    CHECK(norm(field.displacement - plain.displacement) < 1e-5);
    for (int i = 0; i < 3; ++i) {
      CHECK(norm(field.gradient[i] - plain.gradient[i]) < 1e-5);
    }
  });
}

TEST_CASE("each vector target multiplies matrices as plain loops do") {
  std::mt19937 random(4);
  for (const ProductSize size : {ProductSize{1, 7, 8}, {15, 13, 56}, {10, 5, 32}, {21, 9, 24}}) {
    const auto filled = [&](int count) {
      std::vector<double> values(count);
      std::ranges::generate(values,
                            [&] { return static_cast<float>(support::random_vector(random).x); });
      return values;
    };
    const std::vector<double> a = filled(size.rows * size.inner);
    const std::vector<double> b = filled(size.inner * size.width);
    const std::vector<float> narrow(b.begin(), b.end());
    const std::vector<double> start = filled(size.rows * size.width);
    std::vector<double> plain = start;
    std::vector<double> plain_dots(a.size());
    for (int entry = 0; entry < size.rows * size.width; ++entry) {
      const int j = entry % size.width;
      for (int k = 0; k < size.inner; ++k) {
        plain[entry] += a[entry / size.width * size.inner + k] * b[k * size.width + j];
        plain_dots[entry / size.width * size.inner + k] += b[k * size.width + j] * start[entry];
      }
    }
    std::vector<float> packed(b.size());
    for (int entry = 0; entry < size.inner * size.width; ++entry) {
      packed[packed_index(size.inner, entry / size.width, entry % size.width)] = narrow[entry];
    }
    const auto packed_product = [&]<class Real>(const std::vector<Real>& left) {
      std::vector<Real> product(start.size(), 7);
      multiply_packed(size, {left.data(), size.inner}, packed.data(), product.data());
      std::vector<double> sum(start.size());
      std::ranges::transform(start, product, sum.begin(), std::plus());
      return sum;
    };
    support::for_each_vector_target([&] {
      CHECK(largest_difference(packed_product(a), plain) < 1e-13);
      CHECK(largest_difference(packed_product(std::vector<float>(a.begin(), a.end())), plain) <
            1e-6);
      std::vector<double> wide_result = start;
      std::vector<double> narrow_result = start;
      multiply_add(size, {a.data(), size.inner}, b.data(), wide_result.data());
      multiply_add(size, {a.data(), size.inner}, narrow.data(), narrow_result.data());
      CHECK(largest_difference(wide_result, plain) < 1e-13);
      CHECK(largest_difference(narrow_result, plain) < 1e-13);
      std::vector<double> dots(a.size());
      multiply_add_transposed(size, start.data(), narrow.data(), dots.data(), size.inner);
      CHECK(largest_difference(dots, plain_dots) < 1e-13);
      dots.assign(size.inner, 0);
      std::vector<double> sum(start.begin(), start.begin() + size.width);
      multiply_rows(narrow.data(), size.inner, size.width,
                    {start.data(), dots.data(), a.data(), sum.data()});
      CHECK(largest_difference(dots, plain_dots) < 1e-13);
      CHECK(largest_difference(sum, plain) < 1e-13);
    });
  }
}

TEST_CASE("short entries lie within 2^-23 of their column's largest, and multiply as floats do") {
  constexpr int length = 24;
  constexpr int count = 11;
  std::mt19937 random(9);
  std::vector<float> units(length);
  std::vector<float> given(std::size_t{length} * count);
  std::vector<float> largest(count);
  for (int i = 0; i < length; ++i) {
    units[i] = std::ldexp(1.0F, -i);
  }
  // The first column stays zero.
  for (int k = length; k < length * count; ++k) {
    const int column = k / length;
    const auto value =
        static_cast<float>(std::pow(support::random_vector(random).x, 5) * std::pow(0.1, column));
    given[k] = value * units[k % length];
    largest[column] = std::max(largest[column], std::abs(value));
  }
  support::for_each_vector_target([&] {
    std::vector<float> rounded = given;
    round_to_short(rounded, units);
    const ShortEntries shorts(rounded, units, nullptr);
    // Products with the identity bring out each entry.
    std::vector<double> identity(std::size_t{length} * length);
    for (int i = 0; i < length; ++i) {
      identity[i * length + i] = 1;
    }
    std::vector<double> by_columns(given.size());
    std::vector<double> by_rows(given.size());
    std::vector<double> one_row(count);
    multiply_add({count, count, length}, {identity.data(), length}, shorts.values.data(),
                 by_columns.data());
    multiply_add_transposed({length, count, length}, identity.data(), shorts.values.data(),
                            by_rows.data(), count);
    multiply_rows(shorts.values.data(), count, length, {identity.data(), one_row.data()});
    for (int k = 0; k < length * count; ++k) {
      const int i = k % length;
      const int j = k / length;
      CHECK(std::abs(rounded[k] - given[k]) <= 0x1.00001p-23 * largest[j] * units[i]);
      CHECK(by_columns[k] * units[i] * shorts.column_units[j] == rounded[k]);
      CHECK(by_rows[i * count + j] == by_columns[k]);
      CHECK((i > 0 || one_row[j] == by_columns[k]));
    }
  });
}

}  // namespace betti::kernels
