#include "engine/operators/far_field.hpp"

#include <tbb/parallel_for.h>

#include "dense/dense.hpp"
#include "engine/operators/division.hpp"

namespace betti::engine {
namespace {

// With own items of a region, and among `rows` if those are given.
std::vector<std::uint8_t> boxes_with_items(const Layout& layout, int region,
                                           const ItemMask* rows = nullptr) {
  std::vector<std::uint8_t> filled(layout.tree.boxes.size());
  for (const Group& group : layout.shares.own().of(std::span(layout.groups))) {
    const bool wanted =
        rows == nullptr || std::any_of(rows->begin() + group.begin, rows->begin() + group.end,
                                       [](auto in) { return in != 0; });
    filled[group.box] |= group.region == region && wanted ? 1 : 0;
  }
  return filled;
}

// A table, with the place of its raw sums and the number of its items in reach.
struct TableUse {
  const MomentTable& table;
  std::ptrdiff_t first_raw;
  int count;
};

std::array<TableUse, 3> tables_in_reach(const BoxMoments& moments, const MomentTable& passing,
                                        bool all) {
  const auto use = [all](const MomentTable& table, std::ptrdiff_t first_raw) {
    return TableUse{table, first_raw, all ? static_cast<int>(table.items.size()) : table.active};
  };
  return {use(moments.forces, 0), use(passing, 0), use(moments.nodes, force_sums)};
}

// The raw sums of a box, or their transpose. Only those in `used` are ever written or read.
struct RawSums {
  RawSums(const BoxMoments& moments, std::ptrdiff_t basis_stride)
      : stride(basis_stride), room((force_sums + 3 * moments.nodes.rows_per_item) * stride) {}

  /// Forces come first.
  void take_in(const TableUse& use) {
    const parallel::Range rows{static_cast<int>(use.first_raw),
                               static_cast<int>(use.first_raw) + 3 * use.table.rows_per_item};
    if (rows.end > used.end) {
      std::fill_n(at(rows.begin), rows.size() * stride, 0);
      used = {used.size() > 0 ? used.begin : rows.begin, rows.end};
    }
  }
  [[nodiscard]] double* at(std::ptrdiff_t raw) const { return room.data() + raw * stride; }

  std::ptrdiff_t stride;
  kernels::Scratch<double> room;
  parallel::Range used{0, 0};
};

}  // namespace

FarField::FarField(const Layout& layout, int region, int order, const Control& control, Use use)
    : layout_(layout),
      region_(region),
      use_(use),
      form_(far_form(layout.kind, layout.method, layout.grid.surface.conducts())),
      passes_(layout.tree, layout.accuracy.precision(order), layout.grid.surface.materials[region],
              form_.channels, boxes_with_items(layout, region), tree_shares(layout, region)),
      sources_(layout.tree.boxes.size()),
      tests_(layout.is_symmetric() ? 0 : sources_.size()) {
  tbb::parallel_for(0, static_cast<int>(sources_.size()), [&](int box) {
    control.check();
    const geometry::Cluster& cluster = layout.tree.boxes[box];
    sources_[box].nodes.rows_per_item = form_.node_rows - 3;
    if (use == Use::loads || cluster.depth < fmm::first_far_depth ||
        layout.own_items().within({cluster.begin, cluster.end}).size() <= 0) {
      return;
    }
    sources_[box] = computed(Side::source, box, true, &arena_);
    if (!tests_.empty()) {
      tests_[box] = computed(Side::test, box, true, &arena_);
    }
  });
}

MomentKind FarField::kind_of(Side side) const {
  if (side == Side::test) {
    return layout_.method == Method::collocation ? MomentKind::points : MomentKind::whole_functions;
  }
  return layout_.kind == OperatorKind::fmm_lines ? MomentKind::cut_by_triangles
                                                 : MomentKind::whole_functions;
}

// The matrix's rule is exact enough for loads too.
BoxMoments FarField::computed(Side side, int box, bool kept, kernels::Arena* arena) const {
  const fmm::Basis& basis = passes_.basis();
  const int rule_order = use_ == Use::loads ? layout_.accuracy.sufficient_order : basis.order();
  return compute_moments(layout_, basis, {box, region_, kind_of(side), rule_order, kept, arena});
}

template <class Counts>
MomentTable FarField::passing_forces(Side side, int box, const Counts& counts) const {
  const geometry::Cluster& cluster = layout_.tree.boxes[box];
  const parallel::Range own = layout_.own_items().within({cluster.begin, cluster.end});
  for (int item = own.begin; item < own.end; ++item) {
    if (!has_kept_moments(layout_, item) && layout_.region_of(item) == region_ && counts(item)) {
      return computed(side, box, false).forces;
    }
  }
  return {};
}

bool FarField::expand(Side side, int box, const Density& density, Reach reach,
                      double* expansion) const {
  const fmm::Basis& basis = passes_.basis();
  const int stride = basis.stride();
  const BoxMoments& kept = moments(side, box);
  const bool all = reach == Reach::all;
  const MomentTable passing =
      all ? passing_forces(side, box, [&](int item) { return density(item) != Vec3{}; })
          : MomentTable();
  RawSums raw(kept, stride);
  std::vector<double> values;
  for (const TableUse& use : tables_in_reach(kept, passing, all)) {
    values.assign(3 * static_cast<std::size_t>(use.count), 0);
    for (int i = 0; i < use.count; ++i) {
      add_at(values, i, density(use.table.items[i]));
    }
    if (std::ranges::any_of(values, [](double value) { return value != 0; })) {
      raw.take_in(use);
      kernels::multiply_add({3, use.count, use.table.rows_per_item * stride}, {values.data(), 1, 3},
                            use.table.values.data(), raw.at(use.first_raw));
    }
  }
  if (raw.used.size() == 0) {
    return false;
  }
  form_.mixing(side == Side::test ? form_.tests : form_.sources, kept.directions)
      .add_to_channels(basis, layout_.tree.boxes[box], {raw.used.begin, raw.used.size()},
                       raw.at(raw.used.begin), expansion);
  return true;
}

// The transpose of `expand`.
void FarField::test(int box, const double* local, std::span<double> y, const ItemMask* rows) const {
  const fmm::Basis& basis = passes_.basis();
  const int stride = basis.stride();
  const BoxMoments fresh = use_ == Use::loads ? computed(Side::test, box, true) : BoxMoments();
  const BoxMoments& kept = use_ == Use::loads ? fresh : moments(Side::test, box);
  const bool all = rows != nullptr;
  const MomentTable passing =
      all ? passing_forces(Side::test, box, [&](int item) { return (*rows)[item] != 0; })
          : MomentTable();
  const std::array uses = tables_in_reach(kept, passing, all);
  RawSums raw(kept, stride);
  for (const TableUse& use : uses) {
    if (use.count > 0) {
      raw.take_in(use);
    }
  }
  if (raw.used.size() == 0) {
    return;
  }
  form_.mixing(form_.tests, kept.directions)
      .add_to_densities(basis, layout_.tree.boxes[box], {raw.used.begin, raw.used.size()}, local,
                        raw.at(raw.used.begin));
  std::vector<double> dots;
  for (const auto& [table, first_raw, count] : uses) {
    dots.assign(3 * static_cast<std::size_t>(count), 0);
    kernels::multiply_add_transposed({3, count, table.rows_per_item * stride}, raw.at(first_raw),
                                     table.values.data(), dots.data(), count);
    for (int i = 0; i < count; ++i) {
      add_at(y, table.items[i], {dots[i], dots[count + i], dots[2 * count + i]});
    }
  }
}

void FarField::upward(std::span<const double> x, Reach reach) {
  const Density density = [x](int item) { return value_at(x, item); };
  passes_.upward([&](int box, double* multipole) {
    return expand(Side::source, box, density, reach, multipole);
  });
}

void FarField::downward(std::span<double> y) {
  passes_.downward(passes_.all_targets(),
                   [&](int box, const double* local) { test(box, local, y, nullptr); });
}

void FarField::add_product(std::span<const double> x, std::span<double> y, const ItemMask& rows,
                           fmm::Arithmetic arithmetic) {
  const fmm::Passes::Targets targets =
      passes_.targets_for(boxes_with_items(layout_, region_, &rows));
  upward(x, Reach::all);
  passes_.receive();
  passes_.across(targets, arithmetic);
  passes_.downward(targets, [&](int box, const double* local) { test(box, local, y, &rows); });
}

std::size_t FarField::bytes() const {
  std::size_t total = passes_.bytes();
  for (const std::vector<BoxMoments>* side : {&sources_, &tests_}) {
    for (const BoxMoments& box : *side) {
      total += sizeof(float) * (box.forces.values.size() + box.nodes.values.size());
    }
  }
  return total;
}

}  // namespace betti::engine
