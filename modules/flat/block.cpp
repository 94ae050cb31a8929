#include "flat/block.hpp"

#include "kernels/plain_pair.hpp"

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

void add_plain_pair(const Material& material, const PairIntegrals& integrals,
                    const BlockShape& shape, const Cell& test, const Cell& source,
                    std::vector<double>& block) {
  const PlainPair pair(material, integrals.dyad);
  const auto add = [&](int row, int column, const auto& response) {
    add_response(shape, row, column, response, block);
  };
  const int row = test.traction_slot < 0 ? -1 : shape.first_traction_row() + test.traction_slot;
  add(row, source.traction_slot, [&](const Vec3& t) { return -pair.single_layer(t); });
  for (int a = 0; a < 3; ++a) {
    add(row, source.node_slots[a], [&](const Vec3& u) {
      return pair.double_layer(u, source.curls[a], integrals.source_layer[a]);
    });
    add(test.node_slots[a], source.traction_slot,
        [&](const Vec3& t) { return pair.adjoint(t, test.curls[a], integrals.test_layer[a]); });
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
      add_plain_pair(material, integrate(test, source), shape, test, source, block);
    }
  }
  return block;
}

}  // namespace betti::kernels
