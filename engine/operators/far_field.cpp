#include "engine/operators/far_field.hpp"

#include <tbb/parallel_for.h>

#include "engine/operators/division.hpp"
#include "kernels/dense.hpp"

namespace betti::engine {
namespace {

std::vector<std::uint8_t> boxes_with_items(const Layout& layout, int region) {
  std::vector<std::uint8_t> filled(layout.tree.boxes.size());
  for (const Group& group : layout.shares.own().of(std::span(layout.groups))) {
    filled[group.box] |= group.region == region ? 1 : 0;
  }
  return filled;
}

// A table, with the place of its raw sums and the number of its items in reach.
struct TableUse {
  const MomentTable& table;
  std::ptrdiff_t first_raw;
  int count;
};

std::array<TableUse, 2> tables_in_reach(const BoxMoments& moments, Reach reach, bool points) {
  const auto count = [](const MomentTable& table, bool all) {
    return all ? static_cast<int>(table.items.size()) : table.active;
  };
  const bool all_forces = reach == Reach::all || (points && reach != Reach::active);
  return {{{moments.forces, 0, count(moments.forces, all_forces)},
           {moments.nodes, force_sums, count(moments.nodes, reach != Reach::active)}}};
}

void add_scaled(double factor, const double* from, double* to, std::ptrdiff_t count) {
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    to[i] += factor * from[i];
  }
}

}  // namespace

FarField::FarField(const Layout& layout, int region, int order, const Control& control)
    : layout_(layout),
      region_(region),
      form_(far_form(layout.kind, layout.method)),
      source_runs_(group_terms(form_.sources)),
      test_runs_(group_terms(form_.tests)),
      passes_(layout.tree, layout.accuracy.precision(order), layout.grid.surface.materials[region],
              form_.channels, boxes_with_items(layout, region), tree_shares(layout)),
      sources_(layout.tree.boxes.size()),
      tests_(layout.is_symmetric() ? 0 : sources_.size()) {
  const MomentKind source_kind = layout.kind == OperatorKind::fmm_lines
                                     ? MomentKind::cut_by_triangles
                                     : MomentKind::whole_functions;
  const MomentKind test_kind =
      layout.method == Method::collocation ? MomentKind::points : MomentKind::whole_functions;
  tbb::parallel_for(0, static_cast<int>(sources_.size()), [&](int box) {
    control.check();
    const geometry::Cluster& cluster = layout.tree.boxes[box];
    if (cluster.depth < fmm::first_far_depth ||
        layout.own_items().within({cluster.begin, cluster.end}).size() <= 0) {
      return;
    }
    sources_[box] = compute_moments(layout, passes_.basis(), box, region, source_kind);
    if (!tests_.empty()) {
      tests_[box] = compute_moments(layout, passes_.basis(), box, region, test_kind);
    }
  });
}

bool FarField::expand(Side side, int box, const Density& density, Reach reach,
                      double* expansion) const {
  const fmm::Basis& basis = passes_.basis();
  const std::ptrdiff_t stride = basis.stride();
  kernels::Aligned<double> raw((force_sums + 3 * form_.node_rows) * stride);
  int raw_end = 0;
  for (const auto& [table, first_raw, count] : tables_in_reach(moments(side, box), reach, false)) {
    std::vector<double> values(3 * static_cast<std::size_t>(count));
    for (int i = 0; i < count; ++i) {
      add_at(values, i, density(table.items[i]));
    }
    if (std::ranges::any_of(values, [](double value) { return value != 0; })) {
      kernels::multiply_add({3, count, table.rows_per_item * basis.stride()}, {values.data(), 1, 3},
                            table.values.data(), &raw[first_raw * stride]);
      raw_end = static_cast<int>(first_raw) + 3 * table.rows_per_item;
    }
  }
  std::vector<double> sum(stride);
  for (const FarRun& run : side == Side::test ? test_runs_ : source_runs_) {
    double* channel = expansion + run.channel * stride;
    bool any = false;
    for (const FarTerm& term : run.terms) {
      if (term.raw < raw_end) {
        add_scaled(term.factor, &raw[term.raw * stride], run.axis < 0 ? channel : sum.data(),
                   stride);
        any = true;
      }
    }
    if (any && run.axis >= 0) {
      basis.add_derivative_moments(layout_.tree.boxes[box], run.axis, 1, sum.data(), channel);
      std::ranges::fill(sum, 0);
    }
  }
  return raw_end > 0;
}

// L2P, the transpose of `expand`.
void FarField::test(int box, const double* local, std::span<double> y, Reach reach) const {
  const fmm::Basis& basis = passes_.basis();
  const std::ptrdiff_t stride = basis.stride();
  kernels::Aligned<double> raw((force_sums + 3 * form_.node_rows) * stride);
  std::vector<double> slope(stride);
  for (const FarRun& run : test_runs_) {
    const double* channel = local + run.channel * stride;
    if (run.axis >= 0) {
      std::ranges::fill(slope, 0);
      basis.add_derivative(layout_.tree.boxes[box], run.axis, 1, channel, slope.data());
      channel = slope.data();
    }
    for (const FarTerm& term : run.terms) {
      add_scaled(term.factor, channel, &raw[term.raw * stride], stride);
    }
  }
  const bool points = layout_.method == Method::collocation;
  for (const auto& [table, first_raw, count] :
       tables_in_reach(moments(Side::test, box), reach, points)) {
    const int width = table.rows_per_item * basis.stride();
    std::vector<double> dots(3 * static_cast<std::size_t>(count));
    for (std::ptrdiff_t c = 0; c < 3 && count > 0; ++c) {
      kernels::multiply_rows(table.values.data(), count, width,
                             {&raw[first_raw * stride + c * width], &dots[c * count]});
    }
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

void FarField::downward(std::span<double> y, Reach reach) {
  passes_.downward([&](int box, const double* local) { test(box, local, y, reach); });
}

void FarField::add_product(std::span<const double> x, std::span<double> y, Reach reach) {
  upward(x, reach);
  across();
  downward(y, reach);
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
