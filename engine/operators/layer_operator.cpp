#include "engine/operators/layer_operator.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/operators/division.hpp"

namespace betti::engine {
namespace {

bool is_within(const ItemMask& part, const ItemMask& whole) {
  return std::ranges::equal(part, whole, [](auto in, auto has) { return in == 0 || has != 0; });
}

// Adds the sum of all ranks' parts to y, on the own ones of the rows.
void add_parts(const Layout& layout, const ItemMask& rows, std::span<const double> part,
               std::span<double> y) {
  std::vector<int> items;
  std::vector<double> sums(3 * count_of(rows));
  for (int item = 0; item < layout.size(); ++item) {
    if (rows[item] != 0) {
      add_at(sums, static_cast<int>(items.size()), value_at(part, item));
      items.push_back(item);
    }
  }
  layout.ranks().sum(sums);
  for (int row = 0; row < std::ssize(items); ++row) {
    if (layout.own_items().contains(items[row])) {
      add_at(y, items[row], value_at(sums, row));
    }
  }
}

}  // namespace

// The multipole expansions travel during the near product, and its rows for other ranks during M2L.
LayerOperator::LayerOperator(const Layout& layout, int order, bool store)
    : layout_(layout),
      order_(order),
      store_(store),
      near_(layout),
      halo_(layout.value_shares(), values_near_own_groups(layout)),
      product_(layout.is_divided()) {
  std::vector<TaskGraph::Step> ups(layout.has_far_field() ? layout.region_count() : 0);
  for (int r = 0; r < std::ssize(ups); ++r) {
    ups[r] = product_.add({}, [this, r] { far_[r]->upward(x_); });
  }
  TaskGraph::Step done = product_.add({}, [this] { multiply_near(); });
  if (ups.empty()) {
    return;
  }
  const auto own = [this](std::span<double> all) { return layout_.own_values().of(all); };
  // Regions write to items of their own.
  const TaskGraph::Step start = product_.add({}, [this, own] {
    far_product_.resize(x_.size());
    std::ranges::fill(own(far_product_), 0);
  });
  for (int r = 0; r < std::ssize(ups); ++r) {
    const auto across = product_.add({ups[r]}, [this, r] { far_[r]->across(arithmetic_); });
    const auto down = product_.add({start, across}, [this, r] { far_[r]->downward(far_product_); });
    done = product_.add({done, down}, [] {});
  }
  product_.add({done}, [this, own] {
    halo_.add_returned(y_);
    std::ranges::transform(own(y_), own(far_product_), own(y_).begin(), std::plus());
  });
}

void LayerOperator::sum_rows(std::span<double> y) const {
  halo_.send_back(y);
  halo_.add_returned(y);
}

void LayerOperator::assemble_far(const Control& control) {
  far_.resize(layout_.has_far_field() ? layout_.region_count() : 0);
  for (int region = 0; region < std::ssize(far_); ++region) {
    far_[region] = std::make_unique<FarField>(layout_, region, order_, control);
  }
}

void LayerOperator::add_far_product(std::span<const double> x, std::span<double> y,
                                    const ItemMask& rows) {
  for (const std::unique_ptr<FarField>& far : far_) {
    far->add_product(x, y, rows);
  }
}

void LayerOperator::add_finer_loads(std::span<ItemVector> xs, std::span<ItemVector> ys,
                                    const ItemMask& rows, const Control& control) const {
  const int order = layout_.accuracy.order_for_loads(order_);
  if (order == order_ || !layout_.has_far_field()) {
    return;
  }
  std::vector<std::optional<FarField>> fields(layout_.region_count());
  for (std::size_t k = 0; k < xs.size(); ++k) {
    ItemVector loads = layout_.zeros();
    bool any = false;
    for (std::size_t i = 0; i < loads.size(); ++i) {
      if (xs[k][i] != 0 && !has_kept_moments(layout_, static_cast<int>(i / 3))) {
        std::swap(loads[i], xs[k][i]);
        any = true;
      }
    }
    for (int region = 0; region < layout_.region_count() && any; ++region) {
      control.check();
      if (!fields[region]) {
        fields[region].emplace(layout_, region, order, control, FarField::Use::loads);
      }
      // Tractions do not cancel as displacements do, so single precision costs only about 1e-8.
      fields[region]->add_product(loads, ys[k], rows, fmm::Arithmetic::draft);
    }
  }
}

NearStrips::Selection LayerOperator::as_assembled() const {
  return {assembled_, assembled_, layout_.is_symmetric(),
          near_.multiplies_tractions() ? &formed_ : nullptr};
}

void LayerOperator::assemble_near(const ItemMask& mask, const Visitor& visitor,
                                  const NearStrips::Products& products, const CloseMoments* known,
                                  const Control& control) {
  assembled_ = mask;
  for (const ItemVector& x : products.xs) {
    std::ranges::transform(assembled_, support_of(x), assembled_.begin(), std::bit_or());
  }
  formed_ = near_.multiplies_tractions() ? mask : assembled_;
  near_.keep_close_pairs(known, control);
  strips_ = StoredStrips(layout_, store_ ? layout_.groups.size() : 0);
  const ItemMask& active = layout_.active;
  ItemMask active_partners(partners_.size());
  std::ranges::transform(partners_, active, active_partners.begin(), std::bit_and());
  const auto take = [&](const Strip& whole) -> std::function<void()> {
    const int group = whole.group;
    Strip room;
    if (!held_strips_.empty()) {
      held_strips_.store(std::size_t{2} * group, whole, held_, partners_, room);
      held_strips_.store(std::size_t{2} * group + 1, whole, active_partners, held_, room);
    }
    const Strip& part = store_ ? strips_.store(group, whole, active, active, room)
                               : room = whole.select(active, active);
    const parallel::Range own = layout_.shares.own();
    return [&control, done = (group + 1.0 - own.begin) / own.size(),
            commit = visitor ? visitor(whole, part) : nullptr] {
      if (commit) {
        commit();
      }
      control.report("assembly", done);
    };
  };
  near_.sweep(as_assembled(), take, products);
  if (store_ && layout_.saves_memory()) {
    near_.forget_close_pairs();
  }
}

void LayerOperator::store_held_nodes() {
  if (store_) {
    held_ = layout_.held_nodes();
    const bool all = layout_.stores_all_of_held_nodes();
    partners_ = layout_.active;
    for (int item = 0; item < layout_.size(); ++item) {
      partners_[item] = all ? partners_[item] | held_[item]
                            : partners_[item] & (layout_.items[item].is_node ? 1 : 0);
    }
    held_strips_ = StoredStrips(layout_, 2 * layout_.groups.size());
  }
}

void LayerOperator::multiply_near() {
  std::ranges::fill(layout_.own_values().of(y_), 0);
  if (store_) {
    strips_.add_product(x_, y_, *control_);
  } else {
    near_.add_product(as_assembled(), x_, y_, *control_);
  }
  halo_.send_back(y_);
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

std::vector<ItemVector> LayerOperator::apply_all(std::span<const ItemVector> xs,
                                                 const Control& control) {
  std::vector<ItemVector> ys(xs.size(), layout_.zeros());
  strips_.add_products(xs, ys);
  for (std::size_t k = 0; k < xs.size(); ++k) {
    control.check();
    add_far_product(xs[k], ys[k], layout_.active);
    sum_rows(ys[k]);
  }
  return ys;
}

ItemVector LayerOperator::apply_once(const ItemMask& rows, std::span<const double> x,
                                     const Control& control) {
  ItemVector y = layout_.zeros();
  ItemVector rest(x.begin(), x.end());
  add_finer_loads({&rest, 1}, {&y, 1}, rows, control);
  add_far_product(rest, y, rows);
  std::ranges::copy(x, rest.begin());
  add_stored_part(rows, rest, y);
  ItemVector displacements = layout_.zeros();
  ItemVector tractions = layout_.zeros();
  for (int item = 0; item < layout_.size(); ++item) {
    add_at(layout_.items[item].is_node ? displacements : tractions, item, value_at(rest, item));
  }
  add_near_displacements(rows, displacements, y, control);
  add_near_tractions(rows, tractions, y, control);
  sum_rows(y);
  return y;
}

// Takes out of x the items whose entries with all the rows are stored, and adds their product.
void LayerOperator::add_stored_part(const ItemMask& rows, std::span<double> x,
                                    std::span<double> y) {
  if (held_strips_.empty()) {
    return;
  }
  bool rows_are_partners = true;
  for (int item = 0; item < layout_.size(); ++item) {
    if (rows[item] != 0 && held_[item] == 0 && layout_.active[item] == 0) {
      return;
    }
    rows_are_partners = rows_are_partners && (rows[item] == 0 || partners_[item] != 0);
  }
  ItemVector part = layout_.zeros();
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (held_[i / 3] != 0 ? rows_are_partners && partners_[i / 3] != 0 : partners_[i / 3] != 0) {
      std::swap(part[i], x[i]);
    }
  }
  strips_.add_product(part, y);
  held_strips_.add_product(part, y);
}

// A rigid motion leaves no error only with the very entries that its correction was made for.
void LayerOperator::add_near_displacements(const ItemMask& rows, std::span<const double> x,
                                           std::span<double> y, const Control& control) {
  if (is_within(rows, formed_)) {
    near_.add_product(as_assembled(), x, y, control);
  } else {
    near_.add_product({rows, support_of(x), false}, x, y, control);
  }
}

void LayerOperator::add_near_tractions(const ItemMask& rows, std::span<const double> x,
                                       std::span<double> y, const Control& control) const {
  const ItemMask columns = support_of(x);
  ItemMask both(columns.size());
  std::ranges::transform(rows, columns, both.begin(), std::bit_or());
  // The rows of a support lie on few ranks, which the others would wait for.
  const bool dealt = layout_.is_divided() && 4 * count_of(rows) < count_of(layout_.active);
  ItemVector part(dealt ? y.size() : 0);
  const std::span<double> to = dealt ? part : y;
  // Mirrored strips halve the work if rows and columns cover much the same surface.
  if (layout_.is_symmetric() && 4 * std::min(count_of(rows), count_of(columns)) > count_of(both)) {
    near_.add_traction_product({both, both, true, nullptr, dealt}, x, to, control);
  } else {
    near_.add_traction_product({rows, columns, false, nullptr, dealt}, x, to, control);
  }
  if (dealt) {
    add_parts(layout_, rows, part, y);
  }
}

std::size_t LayerOperator::bytes() const {
  std::size_t total = near_.bytes() + strips_.bytes() + held_strips_.bytes();
  for (const std::unique_ptr<FarField>& far : far_) {
    total += far->bytes();
  }
  return total;
}

}  // namespace betti::engine
