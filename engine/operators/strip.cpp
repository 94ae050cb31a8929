#include "engine/operators/strip.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace betti::engine {
namespace {

// Copies a vector's values on a strip, and says whether any is not zero.
bool gather(const Strip& strip, std::span<const double> x, std::span<double> at_rows,
            std::span<double> at_columns) {
  const std::size_t height = strip.rows.size();
  const std::size_t components = strip.components;
  for (std::size_t row = 0; row < height && strip.mirrored; ++row) {
    for (std::size_t i = 0; i < components && strip.rows[row] >= 0; ++i) {
      at_rows[i * height + row] = x[3 * static_cast<std::size_t>(strip.rows[row]) + i];
    }
  }
  for (double* to = at_columns.data(); const std::size_t item : strip.columns) {
    if (components == 3) {
      std::memcpy(to, &x[3 * item], 3 * sizeof(double));
    } else {
      *to = x[3 * item];
    }
    to += components;
  }
  const auto counts = [](double value) { return value != 0; };
  return std::ranges::any_of(at_columns, counts) || std::ranges::any_of(at_rows, counts);
}

// Multiplies each run of values by the units, if there are any.
void scale(std::span<double> values, std::span<const float> units) {
  for (std::size_t first = 0; first < values.size() && !units.empty(); first += units.size()) {
#pragma omp simd
    for (std::size_t i = 0; i < units.size(); ++i) {
      values[first + i] *= units[i];
    }
  }
}

}  // namespace

Strip Strip::select(const ItemMask& row_mask, const ItemMask& column_mask,
                    kernels::Arena* arena) const {
  Strip part{group, mirrored, {}, {}, {}, {}, components};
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
  part.values = kernels::make_table<float>(part.start(part.columns.capacity(), 0), arena);
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (!kept(columns[column])) {
      continue;
    }
    for (int j = 0; j < components; ++j) {
      float* to = &part.values[part.start(part.columns.size(), j)];
      for (std::ptrdiff_t i = 0; i < components; ++i) {
        for (const auto& [first, count] : runs) {
          to = std::copy_n(&values[start(column, j) + i * height() + first], count, to);
        }
      }
      std::fill_n(to, part.length() - components * part.height(), 0);
    }
    part.columns.push_back(columns[column]);
  }
  return part;
}

void Strip::narrow() {
  const std::size_t stride = start(1, 0);
  components = 1;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    float* to = values.data() + start(column, 0);
    std::memmove(to, values.data() + column * stride, sizeof(float) * height());
    std::fill(to + height(), to + length(), 0.0F);
  }
  values.resize(start(columns.size(), 0));
}

// The diagonal of D goes with a function's length, and that of V with its cube.
std::vector<float> Strip::row_units(const Layout& layout) const {
  std::vector<float> units(length(), 1);
  for (int row = 0; row < height(); ++row) {
    if (const int item = rows[row]; item >= 0) {
      const int exponent = std::ilogb(layout.grid.patch_of(layout.items[item].function));
      const float unit =
          std::ldexp(1.0F, layout.items[item].is_node ? exponent / 4 : 3 * exponent / 4 - 1);
      for (int i = 0; i < components; ++i) {
        units[i * height() + row] = unit;
      }
    }
  }
  return units;
}

template <class Entry>
void StripProduct::sweep(const Strip& strip, const Entry* entries, int count, const double* at_rows,
                         const double* at_columns) {
  const int length = strip.length();
  const int width = strip.components * static_cast<int>(strip.columns.size());
  if (count == 1) {
    kernels::multiply_rows(
        entries, width, length,
        {at_rows, strip.mirrored ? on_columns_.data() : nullptr, at_columns, on_rows_.data()});
    return;
  }
  constexpr int columns_in_cache = 48;
  for (int first = 0; first < width && count > 0; first += columns_in_cache) {
    const kernels::ProductSize size{count, std::min(columns_in_cache, width - first), length};
    const Entry* part = entries + std::ptrdiff_t{first} * length;
    if (strip.mirrored) {
      kernels::multiply_add_transposed(size, at_rows, part, &on_columns_[first], width);
    }
    kernels::multiply_add(size, {at_columns + first, width}, part, on_rows_.data());
  }
}

template <class Vector>
void StripProduct::multiply(const Strip& strip, std::span<const Vector> xs) {
  const int length = strip.length();
  const std::ptrdiff_t width = strip.components * std::ssize(strip.columns);
  kernels::Aligned<double> at_rows(xs.size() * length);
  kernels::Table<double> at_columns(xs.size() * width);
  // A load often lies on a small part of the surface.
  int count = 0;
  places_.clear();
  for (const Vector& x : xs) {
    const bool any =
        gather(strip, x, std::span(at_rows).subspan(std::size_t{1} * count * length, length),
               std::span(at_columns).subspan(count * width, width));
    places_.push_back(any ? count++ : -1);
  }
  on_rows_.resize(std::size_t{1} * count * length);
  on_columns_.resize(strip.mirrored ? count * width : 0);
  std::ranges::fill(on_rows_, 0);
  std::ranges::fill(on_columns_, 0);
  const kernels::ShortEntries& shorts = strip.shorts;
  scale(at_rows, shorts.row_units);
  scale(at_columns, shorts.column_units);
  if (shorts.values.empty()) {
    sweep(strip, strip.values.data(), count, at_rows.data(), at_columns.data());
  } else {
    sweep(strip, shorts.values.data(), count, at_rows.data(), at_columns.data());
  }
  scale(on_rows_, shorts.row_units);
  scale(on_columns_, shorts.column_units);
}

void StripProduct::compute(const Strip& strip, std::span<const double> x) {
  multiply(strip, std::span<const std::span<const double>>(&x, 1));
}

void StripProduct::compute_all(const Strip& strip, std::span<const ItemVector> xs) {
  multiply(strip, xs);
}

void StripProduct::compute_all(const Strip& strip, std::span<const std::span<double>> xs) {
  multiply(strip, xs);
}

void StripProduct::add_to(const Strip& strip, std::span<double> y, std::size_t k) const {
  if (k >= places_.size() || places_[k] < 0) {
    return;
  }
  const std::size_t height = strip.rows.size();
  const double* on_rows = on_rows_.data() + std::ptrdiff_t{places_[k]} * strip.length();
  const bool is_scalar = strip.components == 1;
  for (std::size_t row = 0; row < height; ++row) {
    if (strip.rows[row] >= 0) {
      add_at(y, strip.rows[row],
             is_scalar ? Vec3{on_rows[row], 0, 0}
                       : Vec3{on_rows[row], on_rows[height + row], on_rows[2 * height + row]});
    }
  }
  const int columns = strip.mirrored ? static_cast<int>(strip.columns.size()) : 0;
  for (int column = 0; column < columns; ++column) {
    const int place = places_[k] * columns + column;
    add_at(y, strip.columns[column],
           is_scalar ? Vec3{on_columns_[place], 0, 0} : value_at(on_columns_, place));
  }
}

const Strip& StoredStrips::store(std::size_t index, const Strip& whole, const ItemMask& row_mask,
                                 const ItemMask& column_mask, Strip& room) {
  if (!layout_->has_short_entries()) {
    return strips_[index] = whole.select(row_mask, column_mask, arena_.get());
  }
  room = whole.select(row_mask, column_mask);
  strips_[index] = room.without_values();
  strips_[index].shorts = {room.values, room.row_units(*layout_), arena_.get()};
  return room;
}

std::size_t StoredStrips::bytes() const {
  std::size_t total = 0;
  for (const Strip& strip : strips_) {
    total +=
        sizeof(float) * strip.values.size() + sizeof(kernels::Short) * strip.shorts.values.size();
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
  std::vector<StripProduct> products(batch);
  for (std::size_t first = 0; first < strips_.size(); first += batch) {
    const std::size_t count = std::min(batch, strips_.size() - first);
    tbb::parallel_for(std::size_t{0}, count,
                      [&](std::size_t i) { products[i].compute_all(strips_[first + i], xs); });
    tbb::parallel_for(std::size_t{0}, xs.size(), [&](std::size_t k) {
      for (std::size_t i = 0; i < count; ++i) {
        products[i].add_to(strips_[first + i], ys[k], k);
      }
    });
  }
}

}  // namespace betti::engine
