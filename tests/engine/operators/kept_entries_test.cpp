#include "engine/model/model.hpp"
#include "engine/operators/layer_operator.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/cells.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

namespace betti::engine {
namespace {

ItemVector seeded_product_with(const Layout& layout, KeptEntries* kept) {
  LayerOperator matrix(layout, 0, true);
  matrix.assemble_far({});
  matrix.assemble_near(layout.active, nullptr, {}, kept, {});
  std::mt19937 random(3);
  ItemVector x = layout.zeros();
  for (int item = 0; item < layout.size(); ++item) {
    add_at(x, item, support::random_vector(random) / (layout.items[item].is_node ? 1 : 0.1));
  }
  ItemVector y = layout.zeros();
  matrix.apply(x, y, {});
  return y;
}

TEST_CASE("kept entries give the matrix that is integrated anew") {
  KeptEntries kept;
  // One end moves, so the part's scale changes, and so does the order of its items.
  for (const double stretch : {0.0, 0.3, -0.2}) {
    const geometry::Mesh mesh = support::mapped(
        geometry::with_straight_middles(support::box({3, 1, 1}, {6, 2, 2})), [&](const Vec3& p) {
          return p + Vec3{stretch * std::max(p.x - 2, 0.0), 0, 0};
        });
    const Discretisation grid(build_model(support::problem_on(mesh)).surface);
    FunctionUse use(grid);
    std::ranges::fill(use.active, 1);
    SolverOptions options;
    options.operator_kind = OperatorKind::dense;
    const Layout layout(grid, options, Accuracy(grid, options), use);
    const ItemVector plain = seeded_product_with(layout, nullptr);
    const ItemVector quick = seeded_product_with(layout, &kept);
    CHECK((2 * count_of(kept.known()) > layout.size()) == (stretch != 0));
    // The rows of nodes are far larger than those of tractions.
    for (const bool nodes : {true, false}) {
      double gaps = 0;
      double squares = 0;
      for (std::size_t i = 0; i < plain.size(); ++i) {
        const double weight = layout.items[i / 3].is_node == nodes ? 1 : 0;
        gaps += weight * std::pow(quick[i] - plain[i], 2);
        squares += weight * plain[i] * plain[i];
      }
      CHECK(std::sqrt(gaps / squares) < 1e-5);
    }
  }
}

}  // namespace
}  // namespace betti::engine
