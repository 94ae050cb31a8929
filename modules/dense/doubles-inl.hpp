// Vectors of doubles, loaded from any narrower numbers. Highway includes this once per target,
// hence the toggling guard.
#if defined(BETTI_KERNELS_DOUBLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_DOUBLES_INL
#undef BETTI_KERNELS_DOUBLES_INL
#else
#define BETTI_KERNELS_DOUBLES_INL
#endif

#include <hwy/highway.h>

#include "dense/dense.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using DoubleTag = hn::CappedTag<double, row_padding>;
using Doubles = hn::Vec<DoubleTag>;
constexpr ptrdiff_t double_lanes = hn::MaxLanes(DoubleTag());

HWY_INLINE Doubles widened(const double* from) { return hn::LoadU(DoubleTag(), from); }
HWY_INLINE Doubles widened(const float* from) {
  return hn::PromoteTo(DoubleTag(), hn::LoadU(hn::Rebind<float, DoubleTag>(), from));
}

// The bytes of each Short become the upper three of an integer.
template <class Tag>
HWY_INLINE hn::Vec<Tag> integers_at(Tag tag, const Short* from) {
#if HWY_TARGET == HWY_SCALAR
  const auto [low, middle, high] = from->bytes;
  return hn::Set(tag,
                 static_cast<std::int32_t>(low << 8 | middle << 16 | std::uint32_t{high} << 24));
#else
  if constexpr (hn::MaxLanes(Tag()) > 4) {
    const hn::Half<Tag> half;
    return hn::Combine(tag, integers_at(half, from + hn::MaxLanes(half)), integers_at(half, from));
  } else {
    constexpr std::uint8_t zero = 0x80;
    alignas(16) static constexpr std::array<std::uint8_t, 16> places{
        zero, 0, 1, 2, zero, 3, 4, 5, zero, 6, 7, 8, zero, 9, 10, 11};
    const hn::Repartition<std::uint8_t, Tag> bytes;
    return hn::BitCast(tag, hn::TableLookupBytesOr0(hn::LoadU(bytes, from->bytes.data()),
                                                    hn::Load(bytes, places.data())));
  }
#endif
}
HWY_INLINE Doubles widened(const Short* from) {
  return hn::PromoteTo(DoubleTag(), integers_at(hn::Rebind<std::int32_t, DoubleTag>(), from));
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
