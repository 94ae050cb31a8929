#include "engine/operators/near_field.hpp"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "engine/operators/strip_cells.hpp"
#include "line_integrals/line_integrals.hpp"

namespace betti::engine {
namespace {

using kernels::BlockShape;
using kernels::Cell;

// -1 if the strip has no such column.
int column_of(const Strip& strip, int item) {
  const auto place = std::ranges::lower_bound(strip.columns, item);
  return place != strip.columns.end() && *place == item
             ? static_cast<int>(place - strip.columns.begin())
             : -1;
}

}  // namespace

NearStrips::NearStrips(const Layout& layout)
    : layout_(layout), integrator_(layout.accuracy.close_tolerance) {}

std::vector<Cell> NearStrips::test_cells(const ItemMask& mask, Strip& strip,
                                         BlockShape& shape) const {
  const Group& group = layout_.groups[strip.group];
  CellList list(layout_.grid);
  std::vector<Cell> points;
  std::vector<int> traction_rows;
  for (int item = group.begin; item < group.end; ++item) {
    if (mask[item] == 0) {
      continue;
    }
    if (layout_.method == Method::collocation) {
      points.push_back(
          kernels::point_cell(layout_.point_of(item), layout_.collocation_weight(item)));
      points.back().traction_slot = shape.traction_rows++;
      traction_rows.push_back(item);
    } else if (layout_.items[item].is_node) {
      list.add_node(layout_.items[item].index, shape.node_rows++);
      strip.rows.push_back(item);
    } else {
      list.add_traction(layout_.items[item].index, shape.traction_rows++);
      traction_rows.push_back(item);
    }
  }
  strip.rows.resize(shape.first_traction_row(), -1);
  strip.rows.insert(strip.rows.end(), traction_rows.begin(), traction_rows.end());
  strip.rows.resize(shape.height(), -1);
  return layout_.method == Method::collocation ? points : std::move(list).finish();
}

// `fmm_lines` splits near from far by triangles, which cuts through shape functions. The others
// split by whole functions.
std::vector<Cell> NearStrips::source_cells(const ItemMask& mask, Strip& strip) const {
  const Discretisation& grid = layout_.grid;
  const auto is_cut = [&](int node) {
    return layout_.kind == OperatorKind::fmm_lines && grid.roles[node] == NodeRole::inner;
  };
  std::vector<int> whole;
  std::vector<std::array<int, 3>> parts;  // Triangle, corner, item.
  for (const auto& [begin, end] : layout_.near_ranges(strip.group, strip.mirrored)) {
    for (int item = begin; item < end; ++item) {
      const Item& source = layout_.items[item];
      if (mask[item] != 0 && !(source.is_node && is_cut(source.index))) {
        whole.push_back(item);
      }
      for (int k = 0; k < 3 && !source.is_node && layout_.kind == OperatorKind::fmm_lines; ++k) {
        const int node = grid.mesh().triangles[source.index][k];
        if (is_cut(node) && mask[layout_.item_of_node[node]] != 0) {
          parts.push_back({source.index, k, layout_.item_of_node[node]});
          strip.columns.push_back(parts.back()[2]);
        }
      }
    }
  }
  strip.columns.insert(strip.columns.end(), whole.begin(), whole.end());
  std::ranges::sort(strip.columns);
  strip.columns.erase(std::unique(strip.columns.begin(), strip.columns.end()), strip.columns.end());
  CellList list(grid);
  for (const auto& [triangle, corner, item] : parts) {
    list.add_node_part(triangle, corner, column_of(strip, item));
  }
  for (const int item : whole) {
    if (layout_.items[item].is_node) {
      list.add_node(layout_.items[item].index, column_of(strip, item));
    } else {
      list.add_traction(layout_.items[item].index, column_of(strip, item));
    }
  }
  return std::move(list).finish();
}

void NearStrips::add_free_terms(Strip& strip) const {
  for (int row = 0; row < strip.height() && strip.rows[row] >= 0; ++row) {
    const auto add = [&](int node, double share) {
      const int column = column_of(strip, layout_.item_of_node[node]);
      for (int i = 0; i < 3 && column >= 0; ++i) {
        strip.values[strip.start(column, i) + std::ptrdiff_t{i} * strip.height() + row] +=
            static_cast<float>(share * layout_.collocation_weight(strip.rows[row]));
      }
    };
    const Item& item = layout_.items[strip.rows[row]];
    if (item.is_node) {
      add(item.index, layout_.grid.free_term(item.index));
      continue;
    }
    for (const int node : layout_.grid.mesh().triangles[item.index]) {
      add(node, 0.5 / 3);
    }
  }
}

Strip NearStrips::compute(int group, const Selection& selection) const {
  Strip strip{group, selection.mirrored, {}, {}, {}};
  BlockShape shape;
  const std::vector<Cell> tests = test_cells(selection.rows, strip, shape);
  if (tests.empty()) {
    return strip;
  }
  const std::vector<Cell> sources = source_cells(selection.columns, strip);
  shape.columns = static_cast<int>(strip.columns.size());

  const kernels::BlockKernel kernel(tests, sources, layout_.accuracy.distances);
  std::vector<kernels::ClosePair> close = kernel.close_pairs();
  integrator_.integrate(tests, sources, close);
  const Surface& surface = layout_.grid.surface;
  const auto end_rule = surface.rim == Rim::line_integrals_gauss ? line_integrals::EndRule::gauss
                                                                 : line_integrals::EndRule::paget;
  for (kernels::ClosePair& pair : close) {
    if (tests[pair.test].kind == kernels::CellKind::edge ||
        sources[pair.source].kind == kernels::CellKind::edge) {
      pair.set(line_integrals::integrate(tests[pair.test], sources[pair.source], end_rule));
    }
  }
  strip.values.resize(shape.size());
  kernel.assemble(surface.material, shape, close, strip.values.data());

  if (layout_.method == Method::collocation) {
    add_free_terms(strip);
  }
  if (strip.mirrored) {
    const auto own = std::ranges::lower_bound(strip.columns, layout_.groups[group].end);
    std::for_each_n(strip.values.begin(), strip.start(own - strip.columns.begin(), 0),
                    [](float& value) { value *= 0.5F; });
  }
  return strip;
}

void NearStrips::sweep(const Selection& selection, const Visitor& visitor) const {
  using Commit = std::function<void()>;
  constexpr auto in_order = tbb::filter_mode::serial_in_order;
  int next = 0;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == layout_.group_count()) {
      flow.stop();
    }
    return next++;
  };
  const auto work = [&](int group) { return visitor(compute(group, selection)); };
  tbb::parallel_pipeline(
      16 * static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()),
      tbb::make_filter<void, int>(in_order, number) &
          tbb::make_filter<int, Commit>(tbb::filter_mode::parallel, work) &
          tbb::make_filter<Commit, void>(in_order, [](const Commit& commit) { commit(); }));
}

void NearStrips::add_product(const Selection& selection, std::span<const double> x,
                             std::span<double> y, const Control& control) const {
  sweep(selection, [&](Strip strip) -> std::function<void()> {
    control.check();
    StripProduct product;
    product.compute(strip, x);
    strip.values = kernels::Aligned<float>();
    return
        [y, product = std::move(product), strip = std::move(strip)] { product.add_to(strip, y); };
  });
}

}  // namespace betti::engine
