#include "kernels/block.hpp"

#include "kernels/kelvin.hpp"

namespace betti::kernels {
namespace {

// `slot` gives the float that holds a value: the value itself, or one lane of it.
template <class Value, class Slot>
void sample(const Cell& cell, const Vec3& origin, BlockKernel::Samples<Value>& to, Slot slot) {
  const auto put = [&](std::array<Value, 3>& vector, const Vec3& v) {
    slot(vector[0]) = static_cast<float>(v.x);
    slot(vector[1]) = static_cast<float>(v.y);
    slot(vector[2]) = static_cast<float>(v.z);
  };
  put(to.centre, cell.centre - origin);
  put(to.normal, cell.normal);
  slot(to.radius) = static_cast<float>(cell.radius);
  const CellRule& rule = cell_rule(cell.kind);
  const Vec3 first = cell.corners[0] - origin;
  const Vec3 along_s = cell.corners[1] - cell.corners[0];
  const Vec3 along_t = cell.corners[2] - cell.corners[0];
  for (int p = 0; p < BlockKernel::points; ++p) {
    put(to.position[p], first + rule[p].s * along_s + rule[p].t * along_t);
    slot(to.weight[p]) = static_cast<float>(cell.weight * rule[p].weight);
  }
}

// One pair's share of the block, by the formulas of docs/theory.md.
class PlainPair {
 public:
  PlainPair(const Material& material, const PairIntegrals& integrals)
      : mu_(material.mu), laplace_(inverse_4pi * integrals.trace()), integrals_(integrals) {
    const KelvinFactors factors(material);
    for (int c = 0; c < 6; ++c) {
      kelvin_[c] = factors.dyad * integrals.dyad[c] + (c < 3 ? factors.iso * integrals.trace() : 0);
    }
  }

  [[nodiscard]] Vec3 single_layer(const Vec3& t) const { return times(kelvin_, t); }
  [[nodiscard]] Vec3 double_layer(const Vec3& u, const Cell& source, int b) const {
    return mixed(cross(source.curls[b], u)) + inverse_4pi * integrals_.source_layer[b] * u;
  }
  [[nodiscard]] Vec3 adjoint(const Vec3& t, const Cell& test, int a) const {
    return cross(mixed(t), test.curls[a]) + inverse_4pi * integrals_.test_layer[a] * t;
  }
  [[nodiscard]] Vec3 hypersingular(const Vec3& u, const Vec3& s_a, const Vec3& s_b) const {
    return mu_ * laplace_ * (2 * dot(s_a, s_b) * u - dot(s_b, u) * s_a) -
           2 * mu_ * cross(mixed(cross(s_b, u)), s_a);
  }

 private:
  // (2 mu U - G I) v
  [[nodiscard]] Vec3 mixed(const Vec3& v) const {
    return 2 * mu_ * times(kelvin_, v) - laplace_ * v;
  }

  double mu_;
  double laplace_;
  Symmetric kelvin_{};
  PairIntegrals integrals_;
};

void add_plain_pair(const PlainPair& pair, const BlockShape& shape, const Cell& test,
                    const Cell& source, std::vector<double>& block) {
  const auto add = [&](int row, int column, const auto& response) {
    for (int j = 0; j < 3 && row >= 0 && column >= 0; ++j) {
      const Vec3 value = response(geometry::unit_vector(j));
      for (int i = 0; i < 3; ++i) {
        block[shape.index(row, i, column, j)] += value[i];
      }
    }
  };
  const int row = test.traction_slot < 0 ? -1 : shape.first_traction_row() + test.traction_slot;
  add(row, source.traction_slot, [&](const Vec3& t) { return -pair.single_layer(t); });
  for (int a = 0; a < 3; ++a) {
    add(row, source.node_slots[a], [&](const Vec3& u) { return pair.double_layer(u, source, a); });
    add(test.node_slots[a], source.traction_slot,
        [&](const Vec3& t) { return pair.adjoint(t, test, a); });
    for (int b = 0; b < 3; ++b) {
      add(test.node_slots[a], source.node_slots[b],
          [&](const Vec3& u) { return pair.hypersingular(u, test.curls[a], source.curls[b]); });
    }
  }
}

}  // namespace

BlockKernel::BlockKernel(std::span<const Cell> tests, std::span<const Cell> sources,
                         RuleDistances distances) {
  layout_.tests = tests;
  layout_.sources = sources;
  layout_.distances = distances;
  if (tests.empty()) {
    return;
  }
  const Vec3 origin = tests[0].centre;
  layout_.test_samples.resize(tests.size());
  for (std::size_t i = 0; i < tests.size(); ++i) {
    sample(tests[i], origin, layout_.test_samples[i], [](float& value) -> float& { return value; });
  }
  // Spare lanes repeat the last source.
  layout_.source_samples.resize((sources.size() + max_lanes - 1) / max_lanes);
  for (std::size_t i = 0; i < layout_.source_samples.size() * max_lanes; ++i) {
    sample(sources[std::min(i, sources.size() - 1)], origin, layout_.source_samples[i / max_lanes],
           [i](LaneArray& lanes) -> float& { return lanes[i % max_lanes]; });
  }
  const CellRule& rule = cell_rule(CellKind::triangle);
  for (int p = 0; p < points; ++p) {
    layout_.shapes[p] = {static_cast<float>(1 - rule[p].s - rule[p].t),
                         static_cast<float>(rule[p].s), static_cast<float>(rule[p].t)};
  }
}

std::vector<double> plain_block(
    const Material& material, const BlockShape& shape, std::span<const Cell> tests,
    std::span<const Cell> sources,
    const std::function<PairIntegrals(const Cell&, const Cell&)>& integrate) {
  std::vector<double> block(shape.size());
  for (const Cell& source : sources) {
    for (const Cell& test : tests) {
      add_plain_pair(PlainPair(material, integrate(test, source)), shape, test, source, block);
    }
  }
  return block;
}

}  // namespace betti::kernels
