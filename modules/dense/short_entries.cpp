#include "dense/short_entries.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dense/short_entries.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, row_padding>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());

// The least power of two in which a column's entries, times `inverses`, fit in 24 bits.
HWY_INLINE float unit_of(const float* column, std::span<const float> inverses) {
  const Tag tag;
  auto largest = hn::Set(tag, 0x1p-80F);
  for (std::size_t i = 0; i < inverses.size(); i += lanes) {
    largest = hn::Max(largest, hn::Abs(hn::LoadU(tag, column + i) * hn::LoadU(tag, &inverses[i])));
  }
  constexpr std::uint32_t exponent_bits = 0x7F800000;
  const float most = hn::GetLane(hn::MaxOfLanes(tag, largest));
  const float unit =
      0x1p-22F * std::bit_cast<float>(std::bit_cast<std::uint32_t>(most) & exponent_bits);
  return most > (0x1p23F - 1) * unit ? 2 * unit : unit;
}

std::vector<float> inverses_of(std::span<const float> units) {
  std::vector<float> inverses(units.size());
  std::ranges::transform(units, inverses.begin(), [](float unit) { return 1 / unit; });
  return inverses;
}

void round_columns(std::span<float> columns, std::span<const float> row_units) {
  const Tag tag;
  const std::vector<float> inverses = inverses_of(row_units);
  for (std::size_t first = 0; first < columns.size(); first += inverses.size()) {
    float* column = &columns[first];
    const float unit = unit_of(column, inverses);
    const auto forth = hn::Set(tag, 1 / unit);
    const auto back = hn::Set(tag, unit);
    for (std::size_t i = 0; i < inverses.size(); i += lanes) {
      const auto whole =
          hn::Round(hn::LoadU(tag, column + i) * hn::LoadU(tag, &inverses[i]) * forth);
      hn::StoreU(whole * back * hn::LoadU(tag, &row_units[i]), tag, column + i);
    }
  }
}

void shorten_columns(std::span<const float> columns, ShortEntries& to) {
  const Tag tag;
  const std::vector<float> inverses = inverses_of(to.row_units);
  const std::size_t length = inverses.size();
  std::vector<std::int32_t> integers(length);
  for (std::size_t j = 0; j < to.column_units.size(); ++j) {
    const float* column = &columns[j * length];
    const float unit = unit_of(column, inverses);
    to.column_units[j] = unit / 256;
    const auto forth = hn::Set(tag, 1 / unit);
    for (std::size_t i = 0; i < length; i += lanes) {
      const auto whole =
          hn::NearestInt(hn::LoadU(tag, column + i) * hn::LoadU(tag, &inverses[i]) * forth);
      hn::StoreU(whole, hn::RebindToSigned<Tag>(), &integers[i]);
    }
    // The next one overwrites the fourth byte.
    static_assert(std::endian::native == std::endian::little);
    Short* values = &to.values[j * length];
    const std::int32_t* from = integers.data();
#pragma GCC unroll 8
    for (std::size_t i = 0; i < length; ++i) {
      std::memcpy(values + i, from + i, sizeof(std::int32_t));
    }
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(round_columns);
HWY_EXPORT(shorten_columns);

ShortEntries::ShortEntries(std::span<const float> columns, std::vector<float> units_of_rows,
                           Arena* arena)
    : values(make_table<Short>(columns.empty() ? 0 : columns.size() + Short::overread, arena)),
      row_units(std::move(units_of_rows)),
      column_units(
          make_table<float>(columns.empty() ? 0 : columns.size() / row_units.size(), arena)) {
  HWY_DYNAMIC_DISPATCH(shorten_columns)(columns, *this);
}

void round_to_short(std::span<float> columns, std::span<const float> row_units) {
  HWY_DYNAMIC_DISPATCH(round_columns)(columns, row_units);
}

}  // namespace betti::kernels
#endif
