#include "engine/system/boundary_operators.hpp"

#include <array>

#include "engine/operators/layer_operator.hpp"
#include "engine/operators/local_terms.hpp"
#include "engine/system/plan.hpp"

namespace betti::engine {
namespace {

FunctionUse use_of(const Discretisation& grid, bool nodes, bool tractions) {
  FunctionUse use(grid);
  for (int function = 0; function < grid.function_count(); ++function) {
    use.active[function] = (grid.is_node(function) ? nodes : tractions) ? 1 : 0;
  }
  return use;
}

// The matrix between nodes, between tractions, or between all items.
struct OperatorPart {
  OperatorPart(const Discretisation& grid, const SolverOptions& options, bool nodes, bool tractions)
      : layout(make_layout(grid, options, use_of(grid, nodes, tractions))) {}

  void assemble(const SolverOptions& options, const Control& control) {
    const SystemPlan plan = make_plan(layout, options, 3 * count_of(layout.active));
    require_fit(layout, plan, options);
    // Nothing corrects these operators on rigid motions, so they get a higher order.
    const int order = options.fmm_order > 0 ? options.fmm_order : plan.used.fmm_order + 1;
    auto made =
        std::make_unique<LayerOperator>(layout, order, plan.used.near_field == NearField::stored);
    TaskGraph graph;
    graph.add({}, [&] { made->assemble_far(control); });
    graph.add({}, [&] { made->assemble_near(layout.active, nullptr, {}, nullptr, control); });
    graph.run();
    matrix = std::move(made);
  }

  Layout layout;
  std::unique_ptr<LayerOperator> matrix;
};

}  // namespace

class BoundaryOperators::Parts {
 public:
  Parts(const Surface& surface, const SolverOptions& options)
      : grid_(surface, true), options_(options) {
    options_.method = Method::galerkin;
  }

  std::vector<Vec3> apply(BoundaryOperator which, std::span<const Vec3> input,
                          const Control& control) {
    const int node_sides = (takes_nodes(which) ? 1 : 0) + (gives_nodes(which) ? 1 : 0);
    OperatorPart& part = part_for(node_sides);
    const Layout& layout = part.layout;
    const auto items = [&](bool nodes) {
      const std::span all(layout.item_of_function);
      return nodes ? all.first(grid_.mesh().node_count()) : all.subspan(grid_.mesh().node_count());
    };
    ItemVector x = layout.zeros();
    ItemVector y = layout.zeros();
    for (std::size_t i = 0; const int item : items(takes_nodes(which))) {
      add_at(x, item, input[i++]);
    }
    if (which == BoundaryOperator::mass) {
      add_mass_on_tractions(layout, 1, x, y);
    } else if (which == BoundaryOperator::mass_transposed) {
      add_mass_on_nodes(layout, 1, x, y);
    } else {
      if (!part.matrix) {
        part.assemble(options_, control);
      }
      part.matrix->apply(x, y, control);
    }
    // V is a volume over a modulus; each side of nodes multiplies by a modulus over a length.
    const double factor = (which == BoundaryOperator::single_layer ? -1 : 1) *
                          std::pow(grid_.length, 3 - node_sides) *
                          std::pow(grid_.modulus, node_sides - 1);
    std::vector<Vec3> output;
    for (const int item : items(gives_nodes(which))) {
      output.push_back(factor * value_at(y, item));
    }
    return output;
  }

 private:
  OperatorPart& part_for(int node_sides) {
    std::unique_ptr<OperatorPart>& part = parts_[node_sides];
    if (!part) {
      part = std::make_unique<OperatorPart>(grid_, options_, node_sides > 0, node_sides < 2);
    }
    return *part;
  }

  Discretisation grid_;
  SolverOptions options_;
  std::array<std::unique_ptr<OperatorPart>, 3> parts_;
};

BoundaryOperators::BoundaryOperators(const Surface& surface, const SolverOptions& options)
    : parts_(std::make_unique<Parts>(surface, options)) {}

BoundaryOperators::~BoundaryOperators() = default;

std::vector<Vec3> BoundaryOperators::apply(BoundaryOperator which, std::span<const Vec3> input,
                                           const Control& control) {
  return parts_->apply(which, input, control);
}

}  // namespace betti::engine
