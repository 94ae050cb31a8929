#include "engine/operators/kept_entries.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace betti::engine {
namespace {

// Entries serve until a mesh needs its quadrature this much finer than theirs was.
constexpr double most_tightening = 1.5;

// A triangle's region, and its nodes in their order, rounded to 1e-12 of the part.
using Fingerprint = std::array<long long, 19>;

Fingerprint fingerprint_of(const Discretisation& grid, int triangle, double length) {
  Fingerprint numbers{grid.region_of(grid.traction_function(triangle, 0))};
  const geometry::TriangleNodes nodes = grid.mesh().nodes_of(triangle);
  for (int place = 0; place < 6; ++place) {
    const Vec3 point = (grid.origin + grid.length * grid.mesh().nodes[nodes[place]]) / length;
    for (int i = 0; i < 3; ++i) {
      numbers[1 + 3 * place + i] = std::llround(1e12 * point[i]);
    }
  }
  return numbers;
}

// Per triangle of `grid`, the same one of `former`, or -1.
std::vector<int> former_triangles(const Discretisation& former, const Discretisation& grid) {
  std::map<Fingerprint, int> numbers;
  for (int t = 0; t < former.mesh().triangle_count(); ++t) {
    numbers.emplace(fingerprint_of(former, t, former.length), t);
  }
  std::vector<int> found(grid.mesh().triangle_count());
  for (int t = 0; t < std::ssize(found); ++t) {
    const auto entry = numbers.find(fingerprint_of(grid, t, former.length));
    found[t] = entry == numbers.end() ? -1 : entry->second;
  }
  return found;
}

// The function of `former` that has just the same triangles, or -1.
int former_function(const Discretisation& former, const Discretisation& grid,
                    std::span<const int> triangles, int function) {
  if (!grid.is_node(function)) {
    const auto [triangle, k] = grid.triangle_and_place(function);
    return triangles[triangle] < 0 ? -1 : former.traction_function(triangles[triangle], k);
  }
  const auto former_node = [&](int t) {
    return triangles[t] < 0
               ? -1
               : former.mesh().nodes_of(triangles[t])[grid.mesh().nodes_of(t).place_of(function)];
  };
  const std::span<const int> fan = grid.triangles_at(function);
  const int node = former_node(fan[0]);
  const bool same = node >= 0 && former.triangles_at(node).size() == fan.size() &&
                    former.roles[node] == grid.roles[function] &&
                    std::ranges::all_of(fan, [&](int t) { return former_node(t) == node; });
  return same ? node : -1;
}

}  // namespace

struct KeptEntries::Matrix {
  explicit Matrix(const Layout& layout)
      : grid(layout.grid),
        tolerance(layout.accuracy.curved_tolerance),
        item_of_function(layout.item_of_function),
        group_of_item(layout.group_of_item),
        row_of_item(layout.size(), -1),
        strips(layout.groups.size()),
        column_of_item(layout.groups.size()) {}

  void keep(const Strip& strip) {
    strips[strip.group] = strip;
    for (int row = 0; row < strip.height(); ++row) {
      if (strip.rows[row] >= 0) {
        row_of_item[strip.rows[row]] = row;
      }
    }
    column_of_item[strip.group].resize(row_of_item.size());
    for (int column = 0; column < std::ssize(strip.columns); ++column) {
      column_of_item[strip.group][strip.columns[column]] = column;
    }
  }

  // Where the nine entries between two items lie. Those of one group are stored at half.
  struct Block {
    const float* first;
    std::ptrdiff_t row_step, column_step;
    float factor;
  };
  [[nodiscard]] Block block(int row_item, int column_item) const {
    const bool mirror = group_of_item[row_item] > group_of_item[column_item];
    const auto [early, late] =
        mirror ? std::pair(column_item, row_item) : std::pair(row_item, column_item);
    const int group = group_of_item[early];
    const Strip& strip = strips[group];
    return {&strip.values[strip.start(column_of_item[group][late], 0) + row_of_item[early]],
            mirror ? strip.length() : strip.height(), mirror ? strip.height() : strip.length(),
            group == group_of_item[late] ? 2.0F : 1.0F};
  }

  Discretisation grid;
  double tolerance;  // The loosest that went into any entry.
  std::vector<int> item_of_function, group_of_item;
  std::vector<int> row_of_item;  // In its group's strip; -1 if it has no entries.
  std::vector<Strip> strips;
  std::vector<std::vector<int>> column_of_item;  // Per strip.
};

KeptEntries::KeptEntries() = default;
KeptEntries::~KeptEntries() = default;

bool KeptEntries::can_serve(const Layout& layout) {
  return layout.is_dense_and_symmetric() && !layout.is_divided() && layout.grid.mesh().order() == 2;
}

void KeptEntries::start(const Layout& layout, const ItemMask& mask) {
  const Discretisation& grid = layout.grid;
  next_ = std::make_unique<Matrix>(layout);
  layout_ = &layout;
  former_item_.assign(layout.size(), -1);
  known_.assign(layout.size(), 0);
  fresh_ = mask;
  stayed_.assign(grid.mesh().triangle_count(), 0);
  if (!former_ || former_->tolerance > most_tightening * next_->tolerance ||
      former_->grid.surface.materials != grid.surface.materials) {
    former_.reset();
    return;
  }
  next_->tolerance = std::max(next_->tolerance, former_->tolerance);
  const std::vector<int> triangles = former_triangles(former_->grid, grid);
  std::ranges::fill(stayed_, 1);
  for (int item = 0; item < layout.size(); ++item) {
    if (mask[item] == 0) {
      continue;
    }
    const int own = layout.items[item].function;
    const int function = former_function(former_->grid, grid, triangles, own);
    const int former = function < 0 ? -1 : former_->item_of_function[function];
    if (former >= 0 && former_->row_of_item[former] >= 0) {
      former_item_[item] = former;
      std::swap(known_[item], fresh_[item]);
    } else if (grid.is_node(own)) {
      std::ranges::for_each(grid.triangles_at(own), [&](int t) { stayed_[t] = 0; });
    } else {
      stayed_[layout.triangle_of(item)] = 0;
    }
  }
}

void KeptEntries::complete(Strip& strip) {
  const Layout& layout = *layout_;
  // Both meshes are scaled to a unit diagonal. D goes with the length, and each traction adds a
  // power.
  const auto ratio = static_cast<float>(former_ ? former_->grid.length / layout.grid.length : 1);
  const auto scale_of = [&](int item) { return layout.items[item].is_node ? 1 : ratio; };
  for (int column = 0; column < std::ssize(strip.columns); ++column) {
    const int source = strip.columns[column];
    const float scale =
        ratio * scale_of(source) * (layout.group_of_item[source] == strip.group ? 0.5F : 1);
    float* to = strip.values.data() + strip.start(column, 0);
    for (int row = 0; row < strip.height() && known_[source] != 0; ++row) {
      const int test = strip.rows[row];
      if (test < 0 || known_[test] == 0) {
        continue;
      }
      const Matrix::Block from = former_->block(former_item_[test], former_item_[source]);
      const float factor = from.factor * scale * scale_of(test);
      for (std::ptrdiff_t j = 0; j < 3; ++j) {
        for (std::ptrdiff_t i = 0; i < 3; ++i) {
          to[j * strip.length() + i * strip.height() + row] =
              factor * from.first[i * from.row_step + j * from.column_step];
        }
      }
    }
  }
  next_->keep(strip);
}

void KeptEntries::finish() { former_ = std::move(next_); }

void KeptEntries::forget() { former_.reset(); }

}  // namespace betti::engine
