#include "engine/operators/layer_operator.hpp"

#include <algorithm>
#include <utility>

namespace betti::engine {
namespace {

template <class Visit>
void for_each_corner(const Layout& layout, const Visit& visit) {
  const Discretisation& grid = layout.grid;
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    for (const int node : grid.mesh().triangles[triangle]) {
      if (layout.item_of_node[node] >= 0) {
        visit(layout.item_of_triangle[triangle], layout.item_of_node[node],
              grid.triangle_areas[triangle] / 3);
      }
    }
  }
}

bool is_within(const ItemMask& part, const ItemMask& whole) {
  return std::ranges::equal(part, whole, [](auto in, auto has) { return in == 0 || has != 0; });
}

}  // namespace

LayerOperator::LayerOperator(const Layout& layout, int order, bool store)
    : layout_(layout), order_(order), store_(store), near_(layout) {
  const TaskGraph::Step near = product_.add({}, [this] { multiply_near(); });
  if (!layout.has_far_field()) {
    return;
  }
  const TaskGraph::Step up = product_.add({}, [this] { far_->upward(x_, Reach::active); });
  const TaskGraph::Step across = product_.add({up}, [this] { far_->across(arithmetic_); });
  const TaskGraph::Step down = product_.add({across}, [this] {
    far_product_.assign(x_.size(), 0);
    far_->downward(far_product_, Reach::active);
  });
  product_.add({near, down},
               [this] { std::ranges::transform(y_, far_product_, y_.begin(), std::plus()); });
}

void LayerOperator::assemble_far(const Control& control) {
  if (layout_.has_far_field()) {
    far_ = std::make_unique<FarField>(layout_, order_, control);
  }
}

void LayerOperator::assemble_near(const ItemMask& mask, const Visitor& visitor,
                                  const Control& control) {
  assembled_ = mask;
  near_.keep_close_pairs(control);
  strips_ = StoredStrips(store_ ? layout_.groups.size() : 0);
  near_.sweep({mask, mask, layout_.is_symmetric()}, [&](Strip whole) -> std::function<void()> {
    const int group = whole.group;
    Strip active = whole.select(layout_.active);
    if (!held_strips_.empty()) {
      const std::size_t first = std::size_t{2} * group;
      held_strips_[first] = whole.select(layout_.active, held_);
      if (whole.mirrored) {
        held_strips_[first + 1] = whole.select(held_, layout_.active);
      }
    }
    std::function<void()> commit = visitor ? visitor(std::move(whole), active) : nullptr;
    if (store_) {
      strips_[group] = std::move(active);
    }
    return [&control, done = (group + 1.0) / layout_.group_count(), commit = std::move(commit)] {
      if (commit) {
        commit();
      }
      control.report("assembly", done);
    };
  });
}

void LayerOperator::store_held_nodes() {
  if (store_) {
    held_ = layout_.held_nodes();
    held_strips_ = StoredStrips(2 * layout_.groups.size());
  }
}

void LayerOperator::multiply_near() {
  std::ranges::fill(y_, 0);
  if (store_) {
    strips_.add_product(x_, y_);
  } else {
    near_.add_product({assembled_, assembled_, layout_.is_symmetric()}, x_, y_, *control_);
  }
}

void LayerOperator::apply(std::span<const double> x, std::span<double> y, const Control& control,
                          fmm::Arithmetic arithmetic) {
  control.check();
  x_ = x;
  y_ = y;
  control_ = &control;
  arithmetic_ = arithmetic;
  product_.run();
}

ItemVector LayerOperator::apply_once(const ItemMask& rows, std::span<const double> x,
                                     const Control& control) {
  ItemVector y = layout_.zeros();
  if (far_) {
    far_->add_product(x, y, Reach::all);
  }
  ItemVector displacements = layout_.zeros();
  ItemVector tractions = layout_.zeros();
  for (int item = 0; item < layout_.size(); ++item) {
    add_at(layout_.items[item].is_node ? displacements : tractions, item, value_at(x, item));
  }
  add_near_displacements(rows, displacements, y, control);
  add_near_tractions(rows, tractions, y, control);
  return y;
}

// A rigid motion leaves no error only with the very entries that its correction was made for.
void LayerOperator::add_near_displacements(const ItemMask& rows, std::span<const double> x,
                                           std::span<double> y, const Control& control) {
  if (!held_strips_.empty() && is_within(rows, layout_.active)) {
    strips_.add_product(x, y);
    held_strips_.add_product(x, y);
  } else if (is_within(rows, assembled_)) {
    near_.add_product({assembled_, assembled_, layout_.is_symmetric()}, x, y, control);
  } else {
    near_.add_product({rows, support_of(x), false}, x, y, control);
  }
}

void LayerOperator::add_near_tractions(const ItemMask& rows, std::span<const double> x,
                                       std::span<double> y, const Control& control) const {
  const ItemMask columns = support_of(x);
  ItemMask both(columns.size());
  std::ranges::transform(rows, columns, both.begin(), std::bit_or());
  // Mirrored strips halve the work if rows and columns cover much the same surface.
  if (layout_.is_symmetric() && 4 * std::min(count_of(rows), count_of(columns)) > count_of(both)) {
    near_.add_traction_product({both, both, true}, x, y, control);
  } else {
    near_.add_traction_product({rows, columns, false}, x, y, control);
  }
}

std::size_t LayerOperator::bytes() const {
  return near_.bytes() + strips_.bytes() + held_strips_.bytes() + (far_ ? far_->bytes() : 0);
}

void add_mass_on_triangles(const Layout& layout, double factor, std::span<const double> x,
                           std::span<double> y) {
  for_each_corner(layout, [&](int triangle, int node, double mass) {
    add_at(y, triangle, factor * mass * value_at(x, node));
  });
}

void add_mass_on_nodes(const Layout& layout, double factor, std::span<const double> x,
                       std::span<double> y) {
  for_each_corner(layout, [&](int triangle, int node, double mass) {
    add_at(y, node, factor * mass * value_at(x, triangle));
  });
}

}  // namespace betti::engine
