#include "engine/operators/strip.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

namespace betti::engine {

Strip Strip::select(const ItemMask& row_mask, const ItemMask& column_mask) const {
  Strip part{group, mirrored, {}, {}, {}};
  // Runs of kept rows, as (first, count).
  std::vector<std::array<int, 2>> runs;
  for (int row = 0; row < height(); ++row) {
    if (rows[row] >= 0 && row_mask[rows[row]] != 0) {
      if (runs.empty() || runs.back()[0] + runs.back()[1] != row) {
        runs.push_back({row, 0});
      }
      ++runs.back()[1];
      part.rows.push_back(rows[row]);
    }
  }
  if (runs.empty()) {
    return part;
  }
  const auto kept = [&](int item) { return column_mask[item] != 0; };
  part.columns.reserve(std::ranges::count_if(columns, kept));
  part.values.resize(part.start(part.columns.capacity(), 0));
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (!kept(columns[column])) {
      continue;
    }
    for (int j = 0; j < 3; ++j) {
      float* to = &part.values[part.start(part.columns.size(), j)];
      for (std::size_t i = 0; i < 3; ++i) {
        for (const auto& [first, count] : runs) {
          to = std::copy_n(&values[start(column, j) + i * height() + first], count, to);
        }
      }
    }
    part.columns.push_back(columns[column]);
  }
  return part;
}

void Strip::take(const Strip& part) {
  std::vector<std::array<int, 2>> places;  // Of each row, in `part` and here.
  for (int row = 0; row < part.height(); ++row) {
    if (part.rows[row] >= 0) {
      places.push_back(
          {row, static_cast<int>(std::ranges::find(rows, part.rows[row]) - rows.begin())});
    }
  }
  for (std::size_t column = 0; column < part.columns.size(); ++column) {
    const auto own = std::ranges::lower_bound(columns, part.columns[column]) - columns.begin();
    for (int j = 0; j < 3; ++j) {
      for (std::size_t i = 0; i < 3; ++i) {
        const float* from = &part.values[part.start(column, j) + i * part.height()];
        float* to = &values[start(own, j) + i * height()];
        for (const auto& [there, here] : places) {
          to[here] = from[there];
        }
      }
    }
  }
}

StripProduct::Operands StripProduct::start(const Strip& strip, std::span<const double> x) {
  const std::size_t width = 3 * strip.columns.size();
  kernels::Aligned<double> at_rows(strip.length());
  for (int row = 0; row < strip.height() && strip.mirrored; ++row) {
    for (std::size_t i = 0; i < 3 && strip.rows[row] >= 0; ++i) {
      at_rows[i * strip.height() + row] = x[3 * static_cast<std::size_t>(strip.rows[row]) + i];
    }
  }
  std::vector<double> at_columns(width);
  for (std::size_t column = 0; column < strip.columns.size(); ++column) {
    add_at(at_columns, static_cast<int>(column), value_at(x, strip.columns[column]));
  }
  on_rows_.assign(strip.length(), 0);
  on_columns_.assign(strip.mirrored ? width : 0, 0);
  // A load often lies on a small part of the surface.
  const auto is_zero = [](double value) { return value == 0; };
  if (std::ranges::all_of(at_columns, is_zero) && std::ranges::all_of(at_rows, is_zero)) {
    return {};
  }
  return {std::move(at_rows), std::move(at_columns)};
}

void StripProduct::add_columns(const Strip& strip, const Operands& x, std::size_t first,
                               std::size_t count) {
  if (!x.at_columns.empty()) {
    kernels::multiply_rows(strip.values.data() + first * strip.length(), static_cast<int>(count),
                           strip.length(),
                           {x.at_rows.data(), strip.mirrored ? &on_columns_[first] : nullptr,
                            &x.at_columns[first], on_rows_.data()});
  }
}

void StripProduct::compute(const Strip& strip, std::span<const double> x) {
  add_columns(strip, start(strip, x), 0, 3 * strip.columns.size());
}

void StripProduct::compute_all(const Strip& strip, std::span<const ItemVector> xs,
                               std::span<StripProduct> products) {
  constexpr std::size_t columns_in_cache = 96;
  std::vector<Operands> operands;
  for (std::size_t k = 0; k < xs.size(); ++k) {
    operands.push_back(products[k].start(strip, xs[k]));
  }
  const std::size_t width = 3 * strip.columns.size();
  for (std::size_t first = 0; first < width; first += columns_in_cache) {
    for (std::size_t k = 0; k < xs.size(); ++k) {
      products[k].add_columns(strip, operands[k], first, std::min(columns_in_cache, width - first));
    }
  }
}

void StripProduct::add_to(const Strip& strip, std::span<double> y) const {
  const std::size_t height = strip.rows.size();
  for (std::size_t row = 0; row < height; ++row) {
    if (strip.rows[row] >= 0) {
      add_at(y, strip.rows[row],
             {on_rows_[row], on_rows_[height + row], on_rows_[2 * height + row]});
    }
  }
  for (int column = 0; 3 * column < static_cast<int>(on_columns_.size()); ++column) {
    add_at(y, strip.columns[column], value_at(on_columns_, column));
  }
}

std::size_t StoredStrips::bytes() const {
  std::size_t total = 0;
  for (const Strip& strip : strips_) {
    total += sizeof(float) * strip.values.size();
  }
  return total;
}

void StoredStrips::add_product(std::span<const double> x, std::span<double> y,
                               const Control& control) {
  tbb::parallel_for(std::size_t{0}, strips_.size(), [&](std::size_t i) {
    if (!strips_[i].rows.empty()) {
      control.check();
      products_[i].compute(strips_[i], x);
    }
  });
  for (std::size_t i = 0; i < strips_.size(); ++i) {
    products_[i].add_to(strips_[i], y);
  }
}

// A few strips at a time, since their products take much memory.
void StoredStrips::add_products(std::span<const ItemVector> xs, std::span<ItemVector> ys) const {
  constexpr std::size_t batch = 64;
  std::vector<std::vector<StripProduct>> products(batch, std::vector<StripProduct>(xs.size()));
  for (std::size_t first = 0; first < strips_.size(); first += batch) {
    const std::size_t count = std::min(batch, strips_.size() - first);
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
      StripProduct::compute_all(strips_[first + i], xs, products[i]);
    });
    tbb::parallel_for(std::size_t{0}, xs.size(), [&](std::size_t k) {
      for (std::size_t i = 0; i < count; ++i) {
        products[i][k].add_to(strips_[first + i], ys[k]);
      }
    });
  }
}

}  // namespace betti::engine
