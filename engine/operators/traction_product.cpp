#include "engine/operators/traction_product.hpp"

#include <algorithm>

namespace betti::engine {

TractionLoad::TractionLoad(const Layout& items, std::span<const double> values,
                           const ItemMask* left_out)
    : layout(items), x(values), skipped(left_out) {
  double largest = 0;
  for (int item = 0; item < layout.size(); ++item) {
    const Vec3 value = at(item);
    largest = std::max({largest, std::abs(value.x), std::abs(value.y), std::abs(value.z)});
  }
  unit = largest > 0 ? largest : 1;
}

Vec3 TractionLoad::at(int item) const {
  const bool counts =
      item >= 0 && !layout.items[item].is_node && (skipped == nullptr || (*skipped)[item] == 0);
  return counts ? value_at(x, item) / unit : Vec3{};
}

TractionProduct::TractionProduct(const TractionLoad& load, const Strip& strip,
                                 std::span<const int> rows, std::span<const int> columns)
    : unit_(load.unit),
      halved_end_(strip.mirrored ? load.layout.groups[strip.group].end : 0),
      at_rows_(strip.mirrored ? rows.size() : 0),
      at_columns_(columns.size()) {
  for (std::size_t i = 0; i < at_rows_.size(); ++i) {
    at_rows_[i] = load.at(rows[i]);
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    at_columns_[i] = share_of(columns[i]) * load.at(columns[i]);
  }
  const auto counts = [](const Vec3& value) { return value != Vec3{}; };
  if (std::ranges::any_of(at_rows_, counts) || std::ranges::any_of(at_columns_, counts)) {
    rows_.assign(rows.begin(), rows.end());
    columns_.assign(columns.begin(), columns.end());
    on_rows_.resize(rows.size());
    on_columns_.resize(strip.mirrored ? columns.size() : 0);
  }
}

void TractionProduct::request(std::vector<kernels::BlockProducts>& requests) {
  if (!on_rows_.empty()) {
    requests.push_back({at_columns_, on_rows_, at_rows_, on_columns_});
  }
}

void TractionProduct::add_to(std::span<double> y) const {
  for (std::size_t i = 0; i < on_rows_.size(); ++i) {
    if (rows_[i] >= 0) {
      add_at(y, rows_[i], unit_ * on_rows_[i]);
    }
  }
  for (std::size_t i = 0; i < on_columns_.size(); ++i) {
    add_at(y, columns_[i], unit_ * share_of(columns_[i]) * on_columns_[i]);
  }
}

}  // namespace betti::engine
