#include "engine/operators/close_table.hpp"
#include "engine/operators/element_kernel.hpp"
#include "line_integrals/line_integrals.hpp"

namespace betti::engine {
namespace {

using kernels::Cell;
using kernels::ClosePair;

class FlatKernel final : public ElementKernel {
 public:
  explicit FlatKernel(const Layout& layout)
      : layout_(layout), integrator_(layout.accuracy.close_tolerance), table_(layout) {}

  void keep_close_pairs(const CloseMoments* /*known*/, const Control& control) override {
    if (layout_.method == Method::galerkin) {
      table_.fill([this](const auto&... arguments) { return pairs_among(arguments...); }, control);
    }
  }
  [[nodiscard]] std::size_t bytes() const override { return table_.bytes(); }
  [[nodiscard]] double usual_bytes() const override {
    // Half of the triangles within (close + 1) radii.
    const double pairs = 1.7 * std::pow(layout_.accuracy.distances.close + 1, 2);
    return layout_.method == Method::galerkin
               ? pairs * sizeof(ClosePair) * layout_.grid.mesh().triangle_count()
               : 0;
  }

  void assemble(const ElementBlock& block, float* values) const override {
    multiply_tractions(block, {}, values);
  }
  [[nodiscard]] bool multiplies_tractions() const override { return true; }
  void multiply_tractions(const ElementBlock& block,
                          std::span<const kernels::BlockProducts> products,
                          float* values) const override {
    const std::vector<Cell> tests = block.points.empty() ? cells_of(block.tests) : block.points;
    const std::vector<Cell> sources = cells_of(block.sources);
    const kernels::BlockKernel kernel(tests, sources, layout_.accuracy.distances);
    std::vector<ClosePair> close = kernel.close_pairs();
    fill_in(tests, sources, close);
    kernel.assemble(layout_.grid.surface.materials[block.region], block.shape, close, values,
                    products);
  }

 private:
  [[nodiscard]] Cell cell_of(int triangle) const {
    Cell cell = kernels::triangle_cell(layout_.grid.mesh().corners(triangle));
    cell.triangle = triangle;
    return cell;
  }

  // A side becomes one cell for each of its ends.
  [[nodiscard]] std::vector<Cell> cells_of(std::span<const kernels::Carrier> carriers) const {
    std::vector<Cell> cells;
    cells.reserve(carriers.size());
    for (const auto& [triangle, side, node_slots, traction_slots] : carriers) {
      if (side < 0) {
        Cell& cell = cells.emplace_back(cell_of(triangle));
        std::copy_n(node_slots.begin(), 3, cell.node_slots.begin());
        cell.traction_slot = traction_slots[0];
        continue;
      }
      const geometry::Corners corners = layout_.grid.mesh().corners(triangle);
      for (int end = 0; end < 2; ++end) {
        if (const int slot = node_slots[(side + end) % 3]; slot >= 0) {
          cells.push_back(kernels::edge_cell(corners[side], corners[(side + 1) % 3], end));
          cells.back().node_slots[0] = slot;
        }
      }
    }
    return cells;
  }

  [[nodiscard]] std::vector<ClosePair> pairs_among(const std::vector<int>& test_triangles,
                                                   const std::vector<int>& source_triangles,
                                                   std::size_t most) const {
    std::vector<Cell> tests(test_triangles.size());
    std::vector<Cell> sources(source_triangles.size());
    std::ranges::transform(test_triangles, tests.begin(), [&](int t) { return cell_of(t); });
    std::ranges::transform(source_triangles, sources.begin(), [&](int t) { return cell_of(t); });
    std::vector<ClosePair> pairs =
        kernels::BlockKernel(tests, sources, layout_.accuracy.distances).close_pairs();
    std::erase_if(pairs, [&](const ClosePair& pair) {
      return !table_.in_order(test_triangles[pair.test], source_triangles[pair.source]);
    });
    if (pairs.size() > most) {
      return {};
    }
    integrator_.integrate(tests, sources, pairs);
    for (ClosePair& pair : pairs) {
      pair.test = test_triangles[pair.test];
      pair.source = source_triangles[pair.source];
    }
    return pairs;
  }

  void look_up(int test, int source, ClosePair& pair) const {
    const bool in_order = table_.in_order(test, source);
    if (const ClosePair* held = table_.find(in_order ? test : source, in_order ? source : test)) {
      pair.values = held->values;
      if (!in_order) {
        std::swap_ranges(&pair.values[6], &pair.values[9], &pair.values[9]);
      }
    }
  }

  void fill_in(std::span<const Cell> tests, std::span<const Cell> sources,
               std::span<ClosePair> close) const {
    const auto end_rule = layout_.grid.surface.rim == Rim::line_integrals_gauss
                              ? line_integrals::EndRule::gauss
                              : line_integrals::EndRule::paget;
    for (ClosePair& pair : close) {
      const Cell& test = tests[pair.test];
      const Cell& source = sources[pair.source];
      if (test.kind == kernels::CellKind::edge || source.kind == kernels::CellKind::edge) {
        pair.set(line_integrals::integrate(test, source, end_rule));
      } else if (test.triangle >= 0) {
        look_up(test.triangle, source.triangle, pair);
      }
    }
    integrator_.integrate(tests, sources, close);
  }

  const Layout& layout_;
  kernels::CloseIntegrator integrator_;
  CloseTable<ClosePair> table_;
};

}  // namespace

std::unique_ptr<ElementKernel> flat_kernel(const Layout& layout) {
  return std::make_unique<FlatKernel>(layout);
}

}  // namespace betti::engine
