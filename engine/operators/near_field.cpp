#include "engine/operators/near_field.hpp"

#include <tbb/concurrent_queue.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "engine/operators/carriers.hpp"
#include "engine/operators/traction_product.hpp"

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

// Works on some groups in parallel, and runs what that returns in their order.
void for_each_group(parallel::Range groups, const std::function<Commit(int group)>& work) {
  constexpr auto in_order = tbb::filter_mode::serial_in_order;
  int next = groups.begin;
  const auto number = [&](tbb::flow_control& flow) {
    if (next == groups.end) {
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

// Per group, whether it is this rank's to take, and its strip can meet a value of x that is not
// zero.
ItemMask groups_reached(const Layout& layout, std::span<const double> x,
                        const NearStrips::Selection& selection) {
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
  for (int group = 0; group < layout.group_count(); ++group) {
    if (selection.dealt ? group % layout.ranks().size() != layout.ranks().rank()
                        : !layout.shares.own().contains(group)) {
      continue;
    }
    for (const auto& [begin, end] : layout.near_ranges(group, selection.mirrored)) {
      groups[group] |= before[end] > before[begin] ? 1 : 0;
    }
  }
  return groups;
}

bool is_formed(const NearStrips::Selection& selection, int item) {
  return selection.formed == nullptr || (*selection.formed)[item] != 0;
}

// Lends each strip the room of an earlier one, whose pages are mapped and likely in the cache.
class Rooms {
 public:
  void lend(Strip& strip) { free_.try_pop(strip.values); }
  void take_back(Strip& strip) { free_.push(std::exchange(strip.values, {})); }

 private:
  tbb::concurrent_queue<kernels::Table<float>> free_;
};

void clear_values(Strip& strip) {
  strip.values.clear();
  strip.values.resize(strip.start(strip.columns.size(), 0));
  std::ranges::fill(strip.values, 0.0F);
}

}  // namespace

NearStrips::NearStrips(const Layout& layout) : layout_(layout), kernel_(element_kernel(layout)) {}

void NearStrips::add_tests(const Selection& selection, Block& block) const {
  Strip& strip = block.strip;
  kernels::BlockShape& shape = block.shape;
  const Group& group = layout_.groups[strip.group];
  const auto is_node_row = [&](int item) {
    return layout_.items[item].is_node && layout_.method == Method::galerkin;
  };
  for (int item = group.begin; item < group.end; ++item) {
    if (selection.rows[item] != 0 && is_formed(selection, item)) {
      ++(is_node_row(item) ? shape.node_rows : shape.traction_rows);
    }
  }
  const int first_traction = shape.first_traction_row();
  block.rows.assign(first_traction + shape.traction_rows, -1);
  CarrierList list(layout_.grid);
  for (int item = group.begin, nodes = 0, tractions = 0; item < group.end; ++item) {
    if (selection.rows[item] == 0) {
      continue;
    }
    int slot = static_cast<int>(block.rows.size()) - first_traction;
    if (is_formed(selection, item)) {
      slot = is_node_row(item) ? nodes++ : tractions++;
      block.rows[is_node_row(item) ? slot : first_traction + slot] = item;
    } else {
      block.rows.push_back(item);
    }
    if (layout_.method == Method::collocation) {
      block.points.push_back(
          kernels::point_cell(layout_.point_of(item), layout_.collocation_weight(item)));
      block.points.back().traction_slot = slot;
    } else {
      list.add(layout_.items[item].function, slot);
    }
  }
  strip.rows.assign(block.rows.begin(), block.rows.begin() + first_traction + shape.traction_rows);
  strip.rows.resize(shape.height(), -1);
  block.tests = std::move(list).finish();
}

// `fmm_lines` splits near from far by triangles, which cuts through shape functions. The others
// split by whole functions.
void NearStrips::add_sources(const Selection& selection, Block& block) const {
  const ItemMask& mask = selection.columns;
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
  const std::ptrdiff_t cut = std::ssize(strip.columns);
  std::ranges::sort(strip.columns);
  std::ranges::copy_if(whole, std::back_inserter(strip.columns),
                       [&](int item) { return is_formed(selection, item); });
  std::inplace_merge(strip.columns.begin(), strip.columns.begin() + cut, strip.columns.end());
  strip.columns.erase(std::unique(strip.columns.begin(), strip.columns.end()), strip.columns.end());
  block.columns = strip.columns;
  CarrierList list(grid);
  for (const auto& [triangle, corner, item] : parts) {
    list.add_node_part(triangle, corner, column_of(strip, item));
  }
  for (const int item : whole) {
    if (is_formed(selection, item)) {
      list.add(layout_.items[item].function, column_of(strip, item));
    } else {
      list.add(layout_.items[item].function, static_cast<int>(block.columns.size()));
      block.columns.push_back(item);
    }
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
  add_tests(selection, block);
  if (!block.rows.empty()) {
    add_sources(selection, block);
  }
  return block;
}

void NearStrips::compute(Block& block, std::span<const kernels::BlockProducts> products) const {
  Strip& strip = block.strip;
  clear_values(strip);
  if (products.empty()) {
    kernel_->assemble(block, strip.values.data());
  } else {
    kernel_->multiply_tractions(block, products, strip.values.data());
  }
  if (layout_.method == Method::collocation) {
    add_free_terms(strip);
  }
  if (layout_.grid.surface.conducts()) {
    strip.narrow();
  }
  // The mirror image holds the group's own columns too.
  const auto own = std::ranges::lower_bound(strip.columns, layout_.groups[strip.group].end);
  std::for_each_n(strip.values.begin(),
                  strip.start(strip.mirrored ? own - strip.columns.begin() : 0, 0),
                  [](float& value) { value *= 0.5F; });
  if (layout_.has_short_entries()) {
    kernels::round_to_short(strip.values, strip.row_units(layout_));
  }
}

Strip NearStrips::strip_of(int group, const Selection& selection) const {
  Block block = block_of(group, selection);
  compute(block);
  return std::move(block.strip);
}

void NearStrips::sweep(const Selection& selection, const Visitor& visitor,
                       const Products& products) const {
  std::vector<TractionLoad> loads;
  for (std::size_t k = 0; k < products.xs.size() && selection.formed != nullptr; ++k) {
    loads.emplace_back(layout_, products.xs[k], selection.formed);
  }
  Rooms rooms;
  for_each_group(layout_.shares.own(), [&](int group) -> Commit {
    Block block = block_of(group, selection);
    rooms.lend(block.strip);
    std::vector<TractionProduct> unformed;
    std::vector<kernels::BlockProducts> requests;
    unformed.reserve(loads.size());
    for (const TractionLoad& load : loads) {
      unformed.emplace_back(load, block.strip, block.rows, block.columns).request(requests);
    }
    compute(block, requests);
    StripProduct formed;
    formed.compute_all(block.strip, products.xs);
    Commit commit = visitor(block.strip);
    rooms.take_back(block.strip);
    return [&products, commit = std::move(commit), strip = std::move(block.strip),
            formed = std::move(formed), unformed = std::move(unformed)] {
      commit();
      for (std::size_t k = 0; k < products.ys.size(); ++k) {
        formed.add_to(strip, products.ys[k], k);
      }
      for (std::size_t k = 0; k < unformed.size(); ++k) {
        unformed[k].add_to(products.ys[k]);
      }
    };
  });
}

void NearStrips::add_product(const Selection& selection, std::span<const double> x,
                             std::span<double> y, const Control& control) const {
  const ItemMask reached = groups_reached(layout_, x, selection);
  Rooms rooms;
  for_each_group({0, layout_.group_count()}, [&](int group) -> Commit {
    control.check();
    if (reached[group] == 0) {
      return [] {};
    }
    Block block = block_of(group, selection);
    rooms.lend(block.strip);
    compute(block);
    StripProduct product;
    product.compute(block.strip, x);
    rooms.take_back(block.strip);
    return [y, product = std::move(product), strip = std::move(block.strip)] {
      product.add_to(strip, y);
    };
  });
}

void NearStrips::add_traction_product(const Selection& selection, std::span<const double> x,
                                      std::span<double> y, const Control& control) const {
  if (!kernel_->multiplies_tractions()) {
    add_product(selection, x, y, control);
    return;
  }
  const ItemMask reached = groups_reached(layout_, x, selection);
  const TractionLoad load(layout_, x, nullptr);
  for_each_group({0, layout_.group_count()}, [&](int group) -> Commit {
    control.check();
    if (reached[group] == 0) {
      return [] {};
    }
    const Block block = block_of(group, selection);
    TractionProduct product(load, block.strip, block.rows, block.columns);
    std::vector<kernels::BlockProducts> requests;
    product.request(requests);
    kernel_->multiply_tractions(block, requests, nullptr);
    return [y, product = std::move(product)] { product.add_to(y); };
  });
}

}  // namespace betti::engine
