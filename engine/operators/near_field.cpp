#include "engine/operators/near_field.hpp"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "engine/operators/carriers.hpp"

namespace betti::engine {
namespace {

// -1 if the strip has no such column.
int column_of(const Strip& strip, int item) {
  const auto place = std::ranges::lower_bound(strip.columns, item);
  return place != strip.columns.end() && *place == item
             ? static_cast<int>(place - strip.columns.begin())
             : -1;
}

using Commit = std::function<void()>;

// Works on the own groups in parallel, and runs what that returns in their order.
void for_each_group(const Layout& layout, const std::function<Commit(int group)>& work) {
  constexpr auto in_order = tbb::filter_mode::serial_in_order;
  const parallel::Range own = layout.shares.own();
  int next = own.begin;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == own.end) {
      flow.stop();
    }
    return next++;
  };
  tbb::parallel_pipeline(
      16 * static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()),
      tbb::make_filter<void, int>(in_order, number) &
          tbb::make_filter<int, Commit>(tbb::filter_mode::parallel, work) &
          tbb::make_filter<Commit, void>(in_order, [](const Commit& commit) { commit(); }));
}

// Per group, whether its strip can meet a value of x that is not zero.
ItemMask groups_reached(const Layout& layout, std::span<const double> x, bool mirrored) {
  const ItemMask support = support_of(x);
  std::vector<int> before(support.size() + 1);
  for (int item = 0; item < layout.size(); ++item) {
    bool reached = support[item] != 0;
    // `fmm_lines` takes in the corners of near triangles.
    for (int k = 0; k < 3 && !layout.items[item].is_node && layout.kind == OperatorKind::fmm_lines;
         ++k) {
      const int node =
          layout.item_of_function[layout.grid.mesh().triangles[layout.triangle_of(item)][k]];
      reached = reached || (node >= 0 && support[node] != 0);
    }
    before[item + 1] = before[item] + (reached ? 1 : 0);
  }
  ItemMask groups(layout.groups.size());
  for (int group = layout.shares.own().begin; group < layout.shares.own().end; ++group) {
    for (const auto& [begin, end] : layout.near_ranges(group, mirrored)) {
      groups[group] |= before[end] > before[begin] ? 1 : 0;
    }
  }
  return groups;
}

std::vector<Vec3> values_on(std::span<const int> items, std::span<const double> x, double unit) {
  std::vector<Vec3> values(items.size());
  std::ranges::transform(items, values.begin(),
                         [&](int item) { return item < 0 ? Vec3{} : value_at(x, item) / unit; });
  return values;
}

void add_on(std::span<const int> items, std::span<const Vec3> values, double unit,
            std::span<double> y) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (items[i] >= 0) {
      add_at(y, items[i], unit * values[i]);
    }
  }
}

}  // namespace

NearStrips::NearStrips(const Layout& layout) : layout_(layout), kernel_(element_kernel(layout)) {}

void NearStrips::add_tests(const ItemMask& mask, Block& block) const {
  Strip& strip = block.strip;
  kernels::BlockShape& shape = block.shape;
  const Group& group = layout_.groups[strip.group];
  CarrierList list(layout_.grid);
  std::vector<int> traction_rows;
  for (int item = group.begin; item < group.end; ++item) {
    if (mask[item] == 0) {
      continue;
    }
    if (layout_.method == Method::collocation) {
      block.points.push_back(
          kernels::point_cell(layout_.point_of(item), layout_.collocation_weight(item)));
      block.points.back().traction_slot = shape.traction_rows++;
      traction_rows.push_back(item);
    } else if (layout_.items[item].is_node) {
      list.add(layout_.items[item].function, shape.node_rows++);
      strip.rows.push_back(item);
    } else {
      list.add(layout_.items[item].function, shape.traction_rows++);
      traction_rows.push_back(item);
    }
  }
  strip.rows.resize(shape.first_traction_row(), -1);
  strip.rows.insert(strip.rows.end(), traction_rows.begin(), traction_rows.end());
  strip.rows.resize(shape.height(), -1);
  block.tests = std::move(list).finish();
}

// `fmm_lines` splits near from far by triangles, which cuts through shape functions. The others
// split by whole functions.
void NearStrips::add_sources(const ItemMask& mask, Block& block) const {
  Strip& strip = block.strip;
  const Discretisation& grid = layout_.grid;
  const auto is_cut = [&](int node) {
    return layout_.kind == OperatorKind::fmm_lines && grid.roles[node] == NodeRole::inner;
  };
  std::vector<int> whole;
  std::vector<std::array<int, 3>> parts;  // Triangle, corner, item.
  for (const auto& [begin, end] : layout_.near_ranges(strip.group, strip.mirrored)) {
    for (int item = begin; item < end; ++item) {
      const Item& source = layout_.items[item];
      if (mask[item] != 0 && !(source.is_node && is_cut(source.function))) {
        whole.push_back(item);
      }
      for (int k = 0; k < 3 && !source.is_node && layout_.kind == OperatorKind::fmm_lines; ++k) {
        const int node = grid.mesh().triangles[layout_.triangle_of(item)][k];
        if (is_cut(node) && mask[layout_.item_of_function[node]] != 0) {
          parts.push_back({layout_.triangle_of(item), k, layout_.item_of_function[node]});
          strip.columns.push_back(parts.back()[2]);
        }
      }
    }
  }
  strip.columns.insert(strip.columns.end(), whole.begin(), whole.end());
  std::ranges::sort(strip.columns);
  strip.columns.erase(std::unique(strip.columns.begin(), strip.columns.end()), strip.columns.end());
  CarrierList list(grid);
  for (const auto& [triangle, corner, item] : parts) {
    list.add_node_part(triangle, corner, column_of(strip, item));
  }
  for (const int item : whole) {
    list.add(layout_.items[item].function, column_of(strip, item));
  }
  block.sources = std::move(list).finish();
  block.shape.columns = static_cast<int>(strip.columns.size());
}

void NearStrips::add_free_terms(Strip& strip) const {
  for (int row = 0; row < strip.height() && strip.rows[row] >= 0; ++row) {
    const auto add = [&](int node, double share) {
      const int column = column_of(strip, layout_.item_of_function[node]);
      for (int i = 0; i < 3 && column >= 0; ++i) {
        strip.values[strip.start(column, i) + std::ptrdiff_t{i} * strip.height() + row] +=
            static_cast<float>(share * layout_.collocation_weight(strip.rows[row]));
      }
    };
    const Item& item = layout_.items[strip.rows[row]];
    if (item.is_node) {
      add(item.function, layout_.grid.free_term(item.function));
      continue;
    }
    for (const int node : layout_.grid.mesh().triangles[layout_.triangle_of(strip.rows[row])]) {
      add(node, 0.5 / 3);
    }
  }
}

NearStrips::Block NearStrips::block_of(int group, const Selection& selection) const {
  Block block;
  block.region = layout_.groups[group].region;
  block.strip = {group, selection.mirrored, {}, {}, {}};
  add_tests(selection.rows, block);
  if (!block.strip.rows.empty()) {
    add_sources(selection.columns, block);
  }
  return block;
}

int NearStrips::halved_columns(const Strip& strip) const {
  const auto own = std::ranges::lower_bound(strip.columns, layout_.groups[strip.group].end);
  return strip.mirrored ? static_cast<int>(own - strip.columns.begin()) : 0;
}

Strip NearStrips::compute(int group, const Selection& selection) const {
  Block block = block_of(group, selection);
  Strip& strip = block.strip;
  strip.values.resize(block.shape.size());
  kernel_->assemble(block, strip.values.data());
  if (layout_.method == Method::collocation) {
    add_free_terms(strip);
  }
  std::for_each_n(strip.values.begin(), strip.start(halved_columns(strip), 0),
                  [](float& value) { value *= 0.5F; });
  return std::move(strip);
}

Strip NearStrips::compute(int group, const Selection& selection, KeptEntries& kept) const {
  Strip strip = compute(group, {kept.fresh(), selection.columns, true});
  if (const Strip known = compute(group, {kept.known(), kept.fresh(), true}); !known.rows.empty()) {
    const Strip fresh = std::exchange(strip, block_of(group, selection).strip);
    strip.values.resize(strip.start(strip.columns.size(), 0));
    strip.take(fresh);
    strip.take(known);
  }
  kept.complete(strip);
  return strip;
}

void NearStrips::sweep(const Selection& selection, KeptEntries* kept,
                       const Visitor& visitor) const {
  for_each_group(layout_, [&](int group) {
    return visitor(kept != nullptr ? compute(group, selection, *kept) : compute(group, selection));
  });
}

void NearStrips::add_product(const Selection& selection, std::span<const double> x,
                             std::span<double> y, const Control& control) const {
  const ItemMask reached = groups_reached(layout_, x, selection.mirrored);
  for_each_group(layout_, [&](int group) -> Commit {
    control.check();
    if (reached[group] == 0) {
      return [] {};
    }
    Strip strip = compute(group, selection);
    StripProduct product;
    product.compute(strip, x);
    strip.values = kernels::Aligned<float>();
    return
        [y, product = std::move(product), strip = std::move(strip)] { product.add_to(strip, y); };
  });
}

void NearStrips::add_traction_product(const Selection& selection, std::span<const double> x,
                                      std::span<double> y, const Control& control) const {
  if (!kernel_->multiplies_tractions()) {
    add_product(selection, x, y, control);
    return;
  }
  const ItemMask reached = groups_reached(layout_, x, selection.mirrored);
  // The kernel works in single precision, whatever the size of the load.
  const double unit = std::abs(std::ranges::max(x, {}, [](double v) { return std::abs(v); }));
  for_each_group(layout_, [&](int group) -> Commit {
    control.check();
    if (reached[group] == 0) {
      return [] {};
    }
    Block block = block_of(group, selection);
    Strip& strip = block.strip;
    std::vector<Vec3> at_columns = values_on(strip.columns, x, unit);
    const std::vector<Vec3> at_rows =
        strip.mirrored ? values_on(strip.rows, x, unit) : std::vector<Vec3>();
    std::vector<Vec3> on_rows(strip.rows.size());
    std::vector<Vec3> on_columns(strip.mirrored ? strip.columns.size() : 0);
    const auto halve = [](Vec3& value) { value = 0.5 * value; };
    std::for_each_n(at_columns.begin(), halved_columns(strip), halve);
    kernel_->multiply_tractions(block, {at_columns, on_rows, at_rows, on_columns});
    std::for_each_n(on_columns.begin(), halved_columns(strip), halve);
    return [y, unit, strip = std::move(strip), on_rows = std::move(on_rows),
            on_columns = std::move(on_columns)] {
      add_on(strip.rows, on_rows, unit, y);
      add_on(strip.columns, on_columns, unit, y);
    };
  });
}

}  // namespace betti::engine
