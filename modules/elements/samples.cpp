#include "elements/samples.hpp"

#include "quadrature/gauss.hpp"

namespace betti::elements {
namespace {

// The rule integrates the product of two sample shapes exactly, so they are orthogonal, and
//   L_p(x) = w_p sum_a e_a(x_p) e_a(x)
// for any orthonormal basis e. Gram-Schmidt makes one of the nodes' shapes. Returns L_p at node a.
std::array<NodeValues, sample_count> sample_shapes_at_nodes() {
  const auto at_sample = [](const NodeValues& function, int p) {
    const NodeValues phi = node_shapes(2, sample_place(p));
    double sum = 0;
    for (int a = 0; a < max_nodes; ++a) {
      sum += function[a] * phi[a];
    }
    return sum;
  };
  const auto product = [&](const NodeValues& f, const NodeValues& g) {
    double sum = 0;
    for (int p = 0; p < sample_count; ++p) {
      sum += sample_weight(p) * at_sample(f, p) * at_sample(g, p);
    }
    return sum;
  };
  const auto add = [](NodeValues& to, double factor, const NodeValues& from) {
    for (int a = 0; a < max_nodes; ++a) {
      to[a] += factor * from[a];
    }
  };
  std::array<NodeValues, max_nodes> basis{};
  std::array<NodeValues, sample_count> result{};
  for (int a = 0; a < max_nodes; ++a) {
    basis[a][a] = 1;
    for (int b = 0; b < a; ++b) {
      add(basis[a], -product(basis[a], basis[b]) / product(basis[b], basis[b]), basis[b]);
    }
    for (int p = 0; p < sample_count; ++p) {
      add(result[p], sample_weight(p) * at_sample(basis[a], p) / product(basis[a], basis[a]),
          basis[a]);
    }
  }
  return result;
}

}  // namespace

Local sample_place(int sample) {
  const quadrature::TrianglePoint& point = quadrature::triangle_rule(4)[sample];
  return {point.s, point.t};
}

double sample_weight(int sample) { return quadrature::triangle_rule(4)[sample].weight; }

SampleValues sample_shapes(Local at) {
  static const std::array<NodeValues, sample_count> at_nodes = sample_shapes_at_nodes();
  const NodeValues phi = node_shapes(2, at);
  SampleValues values{};
  for (int p = 0; p < sample_count; ++p) {
    for (int a = 0; a < max_nodes; ++a) {
      values[p] += at_nodes[p][a] * phi[a];
    }
  }
  return values;
}

}  // namespace betti::elements
