#include <deque>
#include <mutex>

#include "curved/curved_block.hpp"
#include "curved/curved_pairs.hpp"
#include "engine/operators/close_moments.hpp"
#include "engine/operators/close_table.hpp"
#include "engine/operators/element_kernel.hpp"

namespace betti::engine {
namespace {

using kernels::CurvedCell;
using kernels::CurvedElement;

// Pairs within this many radii are kept: those that touch, and those across a thin wall.
constexpr double dear_radii = 0.1;
constexpr double most_kept_radii = 1.5;

struct CurvedPair {
  kernels::PairMoments moments;
  int test = 0, source = 0;
};

class CurvedKernel final : public ElementKernel {
 public:
  explicit CurvedKernel(const Layout& layout)
      : layout_(layout), integrator_(layout.accuracy.curved_tolerance), table_(layout) {}

  void keep_close_pairs(const CloseMoments* known, const Control& control) override {
    table_.fill([&](const auto&... arguments) { return pairs_among(known, arguments...); },
                control);
  }
  [[nodiscard]] std::size_t bytes() const override { return table_.bytes(); }
  [[nodiscard]] double usual_bytes() const override {
    const double pairs = 2 * std::pow(2 + kept_radii(), 2);
    return (pairs * sizeof(CurvedPair) + sizeof(CurvedElement)) *
           layout_.grid.mesh().triangle_count();
  }

  void assemble(const ElementBlock& block, float* values) const override {
    std::deque<CurvedElement> sides;
    const std::vector<CurvedCell> tests = cells_of(block.tests, sides);
    const std::vector<CurvedCell> sources = cells_of(block.sources, sides);
    const auto moments = [this](const CurvedCell& test, const CurvedCell& source) {
      return table_.in_order(test.triangle, source.triangle)
                 ? moments_in_order(test, source)
                 : moments_in_order(source, test).swapped();
    };
    kernels::assemble({block.shape, tests, sources, layout_.accuracy.close_radii, moments},
                      layout_.grid.surface.materials[block.region], values);
  }

 private:
  // Beside a dense matrix, a wide near field or their known cubic moments, all close pairs take
  // little room.
  [[nodiscard]] double kept_radii(bool are_known = false) const {
    return are_known || layout_.kind == OperatorKind::dense || layout_.accuracy.is_thin
               ? std::min(layout_.accuracy.close_radii, most_kept_radii)
               : dear_radii;
  }

  // Made at the first use, as a plan asks only for sizes.
  [[nodiscard]] const CurvedElement& element(int triangle) const {
    std::call_once(elements_made_, [this] {
      elements_.reserve(layout_.grid.mesh().triangles.size());
      for (int t = 0; t < layout_.grid.mesh().triangle_count(); ++t) {
        elements_.emplace_back(kernels::CurvedPart{layout_.grid.mesh().shape(t)});
      }
    });
    return elements_[triangle];
  }

  [[nodiscard]] std::vector<CurvedCell> cells_of(std::span<const kernels::Carrier> carriers,
                                                 std::deque<CurvedElement>& sides) const {
    std::vector<CurvedCell> cells;
    cells.reserve(carriers.size());
    for (const kernels::Carrier& carrier : carriers) {
      const CurvedElement& whole = element(carrier.triangle);
      cells.push_back({carrier, carrier.side < 0 ? &whole
                                                 : &sides.emplace_back(kernels::CurvedPart{
                                                       whole.part.shape, carrier.side})});
    }
    return cells;
  }

  // Always one way round, so that every block gets the same values.
  [[nodiscard]] kernels::PairMoments moments_in_order(const CurvedCell& first,
                                                      const CurvedCell& second) const {
    const CurvedPair* held =
        first.side < 0 && second.side < 0 ? table_.find(first.triangle, second.triangle) : nullptr;
    return held != nullptr ? held->moments
                           : integrator_.integrate(first.element->part, second.element->part);
  }

  [[nodiscard]] std::vector<CurvedPair> pairs_among(const CloseMoments* known,
                                                    const std::vector<int>& tests,
                                                    const std::vector<int>& sources,
                                                    std::size_t most) const {
    std::vector<kernels::Ball> balls;
    balls.reserve(tests.size());
    for (const int test : tests) {
      balls.push_back(element(test).ball);
    }
    if (balls.empty()) {
      return {};
    }
    kernels::Ball around = balls[balls.size() / 2];
    double largest = 0;
    for (const kernels::Ball& ball : balls) {
      around.radius = std::max(around.radius, norm(ball.centre - around.centre) + ball.radius);
      largest = std::max(largest, ball.radius);
    }
    const double radii = kept_radii(known != nullptr);
    std::vector<std::array<int, 2>> dear;
    for (const int source : sources) {
      const kernels::Ball& ball = element(source).ball;
      if (norm(ball.centre - around.centre) >
          around.radius + ball.radius + radii * std::max(ball.radius, largest)) {
        continue;
      }
      for (std::size_t i = 0; i < tests.size(); ++i) {
        if (ball.is_within(radii, balls[i]) && table_.in_order(tests[i], source)) {
          dear.push_back({tests[i], source});
        }
      }
    }
    std::ranges::sort(dear);
    std::vector<CurvedPair> pairs(dear.size() > most ? 0 : dear.size());
    tbb::parallel_for(std::size_t{0}, pairs.size(), [&](std::size_t i) {
      const auto [test, source] = dear[i];
      const auto found = known != nullptr
                             ? known->of_quadratics(test, source, layout_.accuracy.curved_tolerance)
                             : std::nullopt;
      pairs[i] = {found ? *found : integrator_.integrate(element(test).part, element(source).part),
                  test, source};
    });
    return pairs;
  }

  const Layout& layout_;
  kernels::CurvedIntegrator integrator_;
  CloseTable<CurvedPair> table_;
  mutable std::once_flag elements_made_;
  mutable std::vector<CurvedElement> elements_;
};

}  // namespace

std::unique_ptr<ElementKernel> curved_kernel(const Layout& layout) {
  return std::make_unique<CurvedKernel>(layout);
}

}  // namespace betti::engine
