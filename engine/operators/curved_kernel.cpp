#include "engine/operators/close_table.hpp"
#include "engine/operators/element_kernel.hpp"
#include "engine/operators/kept_entries.hpp"
#include "kernels/curved_block.hpp"
#include "kernels/curved_pairs.hpp"

namespace betti::engine {
namespace {

using kernels::CurvedCell;

// Pairs within this many radii are kept: those that touch, and those across a thin wall.
constexpr double dear_radii = 0.1;
constexpr double usual_dear_pairs = 9;

struct CurvedPair {
  kernels::PairMoments moments;
  int test = 0, source = 0;
};

class CurvedKernel final : public ElementKernel {
 public:
  explicit CurvedKernel(const Layout& layout)
      : layout_(layout), integrator_(layout.accuracy.curved_tolerance), table_(layout) {}

  void keep_close_pairs(const KeptEntries* kept, const Control& control) override {
    table_.fill([&](const auto&... arguments) { return pairs_among(kept, arguments...); }, control);
  }
  [[nodiscard]] std::size_t bytes() const override { return table_.bytes(); }
  [[nodiscard]] double usual_bytes() const override {
    return usual_dear_pairs * sizeof(CurvedPair) * layout_.grid.mesh().triangle_count();
  }

  void assemble(const ElementBlock& block, float* values) const override {
    const std::vector<CurvedCell> tests = cells_of(block.tests);
    const std::vector<CurvedCell> sources = cells_of(block.sources);
    const auto moments = [this](const CurvedCell& test, const CurvedCell& source) {
      return table_.in_order(test.triangle, source.triangle)
                 ? moments_in_order(test, source)
                 : moments_in_order(source, test).swapped();
    };
    kernels::assemble({block.shape, tests, sources, layout_.accuracy.close_radii, moments},
                      layout_.grid.surface.materials[block.region], values);
  }

 private:
  [[nodiscard]] std::vector<CurvedCell> cells_of(std::span<const kernels::Carrier> carriers) const {
    std::vector<CurvedCell> cells;
    cells.reserve(carriers.size());
    for (const kernels::Carrier& carrier : carriers) {
      cells.emplace_back(layout_.grid.mesh(), carrier);
    }
    return cells;
  }

  // Always one way round, so that every block gets the same values.
  [[nodiscard]] kernels::PairMoments moments_in_order(const CurvedCell& first,
                                                      const CurvedCell& second) const {
    const CurvedPair* held =
        first.side < 0 && second.side < 0 ? table_.find(first.triangle, second.triangle) : nullptr;
    return held != nullptr ? held->moments : integrator_.integrate(first.part(), second.part());
  }

  [[nodiscard]] std::vector<CurvedPair> pairs_among(const KeptEntries* kept,
                                                    const std::vector<int>& tests,
                                                    const std::vector<int>& sources,
                                                    std::size_t most) const {
    const geometry::Mesh& mesh = layout_.grid.mesh();
    std::vector<kernels::Ball> balls;
    balls.reserve(tests.size());
    for (const int test : tests) {
      balls.emplace_back(mesh.shape(test));
    }
    std::vector<std::array<int, 2>> dear;
    for (const int source : sources) {
      const kernels::Ball ball(mesh.shape(source));
      for (std::size_t i = 0; i < tests.size(); ++i) {
        if (ball.is_within(dear_radii, balls[i]) && table_.in_order(tests[i], source) &&
            !(kept != nullptr && kept->has_stayed(tests[i]) && kept->has_stayed(source))) {
          dear.push_back({tests[i], source});
        }
      }
    }
    std::ranges::sort(dear);
    std::vector<CurvedPair> pairs(dear.size() > most ? 0 : dear.size());
    tbb::parallel_for(std::size_t{0}, pairs.size(), [&](std::size_t i) {
      const auto [test, source] = dear[i];
      pairs[i] = {integrator_.integrate({mesh.shape(test)}, {mesh.shape(source)}), test, source};
    });
    return pairs;
  }

  const Layout& layout_;
  kernels::CurvedIntegrator integrator_;
  CloseTable<CurvedPair> table_;
};

}  // namespace

std::unique_ptr<ElementKernel> curved_kernel(const Layout& layout) {
  return std::make_unique<CurvedKernel>(layout);
}

}  // namespace betti::engine
