// Helpers for vector code. Highway includes this once per target, hence the toggling guard.
#if defined(BETTI_KERNELS_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_LANES_INL
#undef BETTI_KERNELS_LANES_INL
#else
#define BETTI_KERNELS_LANES_INL
#endif

#include <hwy/highway.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<FloatTag>;
inline constexpr int float_lanes = hn::MaxLanes(FloatTag());

struct Floats3 {
  Floats x, y, z;
};

HWY_INLINE Floats splat(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, FloatTag(), to); }
HWY_INLINE void add_to(float* to, Floats value) { store(load(to) + value, to); }

HWY_INLINE Floats3 splat3(const std::array<float, 3>& v) {
  return {splat(v[0]), splat(v[1]), splat(v[2])};
}
template <class Lanes3>
HWY_INLINE Floats3 lanes3(const Lanes3& from, int lane) {
  return {load(&from[0][lane]), load(&from[1][lane]), load(&from[2][lane])};
}
HWY_INLINE Floats3 minus(const Floats3& a, const Floats3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE Floats3 times(Floats s, const Floats3& a) { return {s * a.x, s * a.y, s * a.z}; }
/// s a + b
HWY_INLINE Floats3 times_plus(Floats s, const Floats3& a, const Floats3& b) {
  return {hn::MulAdd(s, a.x, b.x), hn::MulAdd(s, a.y, b.y), hn::MulAdd(s, a.z, b.z)};
}
HWY_INLINE Floats dot3(const Floats3& a, const Floats3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}
/// a x b + c
HWY_INLINE Floats3 cross_plus(const Floats3& a, const Floats3& b, const Floats3& c) {
  return {hn::MulAdd(a.y, b.z, hn::NegMulAdd(a.z, b.y, c.x)),
          hn::MulAdd(a.z, b.x, hn::NegMulAdd(a.x, b.z, c.y)),
          hn::MulAdd(a.x, b.y, hn::NegMulAdd(a.y, b.x, c.z))};
}

/// Bit i is lane i.
HWY_INLINE unsigned mask_bits(hn::Mask<FloatTag> mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(FloatTag(), mask, bytes.data());
  return bytes[0] + 256U * bytes[1];
}

/// 1 / r from r^2, to single precision.
HWY_INLINE Floats inverse_root(Floats r2) {
#if HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86
  const Floats guess = hn::ApproximateReciprocalSqrt(r2);
  return hn::MulAdd(hn::NegMulAdd(r2 * guess, guess, splat(1)), splat(0.5F) * guess, guess);
#else
  return splat(1) / hn::Sqrt(r2);
#endif
}

/// A factor of `over_cube`, as the two numbers that its Newton step takes.
struct CubeFactor {
  float constant, slope;
};
inline CubeFactor cube_factor(float factor) { return {2.5F * factor, 1.5F * factor}; }

/// weight factor / r^3 from r^2, to single precision.
HWY_INLINE Floats over_cube(Floats weight, const CubeFactor& factor, Floats r2) {
#if HWY_TARGET <= HWY_AVX2 && HWY_ARCH_X86
  const Floats guess = hn::ApproximateReciprocalSqrt(r2);
#else
  const Floats guess = splat(1) / hn::Sqrt(r2);
#endif
  const Floats square = guess * guess;
  return (weight * guess) *
         (square * hn::NegMulAdd(r2 * square, splat(factor.slope), splat(factor.constant)));
}

/// The running sum of weight R (x) R, in the order of a Symmetric.
struct DyadSum {
  Floats3 diagonal{splat(0), splat(0), splat(0)};
  Floats3 mixed{splat(0), splat(0), splat(0)};

  HWY_INLINE DyadSum() {}  // NOLINT(modernize-use-equals-default): needs the target's attributes

  HWY_INLINE void add(Floats weight, const Floats3& r) {
    const Floats3 w = times(weight, r);
    diagonal = {hn::MulAdd(w.x, r.x, diagonal.x), hn::MulAdd(w.y, r.y, diagonal.y),
                hn::MulAdd(w.z, r.z, diagonal.z)};
    mixed = {hn::MulAdd(w.x, r.y, mixed.x), hn::MulAdd(w.y, r.z, mixed.y),
             hn::MulAdd(w.x, r.z, mixed.z)};
  }
};

/// Stores the components `stride` floats apart.
HWY_INLINE void store3(const Floats3& v, float* to, ptrdiff_t stride) {
  store(v.x, to);
  store(v.y, to + stride);
  store(v.z, to + 2 * stride);
}
HWY_INLINE Floats3 load3(const float* from, ptrdiff_t stride) {
  return {load(from), load(from + stride), load(from + 2 * stride)};
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
