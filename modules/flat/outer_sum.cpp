#include "flat/outer_sum.hpp"

#include <numbers>

#include "flat/closed_form.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flat/outer_sum.cpp"
#include <hwy/foreach_target.h>
// The order matters to Highway.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using WideTag = hn::CappedTag<double, 8>;
using Wide = hn::Vec<WideTag>;
using Wide3 = std::array<Wide, 3>;

HWY_INLINE Wide all(double value) { return hn::Set(WideTag(), value); }
HWY_INLINE Wide inner(const Wide3& a, const Wide3& b) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}
HWY_INLINE Wide inner(const Vec3& a, const Wide3& b) {
  return inner({all(a.x), all(a.y), all(a.z)}, b);
}
HWY_INLINE Wide3 towards(const Vec3& p, const Wide3& x) {
  return {all(p.x) - x[0], all(p.y) - x[1], all(p.z) - x[2]};
}
HWY_INLINE double summed(Wide v) { return hn::GetLane(hn::SumOfLanes(WideTag(), v)); }

// As segment_logarithm.
HWY_INLINE Wide logarithm_of(Wide s_a, Wide s_b, Wide r_a, Wide r_b, Wide offset2) {
  const Wide start = r_a + hn::Abs(s_a);
  const Wide end = r_b + hn::Abs(s_b);
  const auto behind = s_b <= all(0);
  const auto beside = s_a < all(0);
  const Wide above = hn::IfThenElse(behind, start, hn::IfThenElse(beside, start * end, end));
  const Wide below = hn::IfThenElse(behind, end, hn::IfThenElse(beside, offset2, start));
  return hn::Log(WideTag(), hn::IfThenElse(below > all(0), above / below, all(1)));
}

HWY_INLINE Wide angle_of(const std::array<Wide3, 3>& to, const Wide3& r, Wide triple) {
  const Wide below = r[0] * r[1] * r[2] + inner(to[0], to[1]) * r[2] + inner(to[1], to[2]) * r[0] +
                     inner(to[2], to[0]) * r[1];
  const Wide half_turn = hn::CopySign(all(std::numbers::pi), triple);
  const Wide safe = hn::IfThenElse(below == all(0), all(1e-150), below);
  const Wide half =
      hn::Atan(WideTag(), triple / safe) + hn::IfThenElseZero(below < all(0), half_turn);
  return hn::IfThenZeroElse(triple == all(0), half + half);
}

// The results are linear in a few scalars per point, so only those are summed.
PairIntegrals sum_lanes(const Cell& test, const Cell& source, const OuterPoints& points) {
  const TriangleFrame frame(source);
  const Vec3& n = source.normal;
  const Wide zero = all(0);
  const Wide3 zeros{zero, zero, zero};
  Wide3 distance_logs = zeros;
  Wide3 rises = zeros;
  Wide3 height_logs = zeros;
  Wide3 angles = zeros;
  Wide3 fluxes = zeros;
  Wide height_angle = zero;
  const Wide least_height =
      all(frame.least_height(test.centre) + frame.least_height(test.corners[0]));
  for (std::size_t i = 0; i < points.weights.size(); i += hn::Lanes(WideTag())) {
    const Wide3 x{hn::LoadU(WideTag(), &points.positions[0][i]),
                  hn::LoadU(WideTag(), &points.positions[1][i]),
                  hn::LoadU(WideTag(), &points.positions[2][i])};
    const Wide weight = hn::LoadU(WideTag(), &points.weights[i]);
    const std::array to{towards(source.corners[0], x), towards(source.corners[1], x),
                        towards(source.corners[2], x)};
    const Wide3 r{hn::Sqrt(inner(to[0], to[0])), hn::Sqrt(inner(to[1], to[1])),
                  hn::Sqrt(inner(to[2], to[2]))};
    Wide height = inner(-n, to[0]);
    height = hn::IfThenElseZero(hn::Abs(height) > least_height, height);
    const Wide angle = weight * angle_of(to, r, all(2 * source.weight) * height);
    Wide flux = all(-dot(test.normal, n)) * angle;
    height_angle += height * angle;
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) {
      const int b = (a + 1) % 3;
      const Wide distance = inner(frame.outwards[a], to[a]);
      const Wide logarithm =
          weight * logarithm_of(inner(frame.tangents[a], to[a]), inner(frame.tangents[a], to[b]),
                                r[a], r[b], distance * distance + height * height);
      distance_logs[a] += distance * logarithm;
      rises[a] += weight * (r[b] - r[a]);
      height_logs[a] += height * logarithm;
      angles[a] += (all(1) - inner(frame.slopes[a], to[a])) * angle;
      flux -= all(dot(test.normal, frame.outwards[a])) * logarithm;
    }
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) {
      const Wide3 to_corner = towards(test.corners[a], x);
      fluxes[a] += (all(1) - inner(cross(test.curls[a], test.normal), to_corner)) * flux;
    }
  }
  DyadTerms terms;
  terms.height_angle = summed(height_angle);
  for (int a = 0; a < 3; ++a) {
    terms.distance_log[a] = summed(distance_logs[a]);
    terms.rise[a] = summed(rises[a]);
    terms.height_g += summed(height_logs[a]) * frame.outwards[a];
  }
  PairIntegrals result{frame.dyad(terms), {}, {}};
  for (int a = 0; a < 3; ++a) {
    result.source_layer[a] = summed(angles[a]) - dot(frame.slopes[a], terms.height_g);
    result.test_layer[a] = summed(fluxes[a]);
  }
  return result;
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sum_lanes);

PairIntegrals sum_closed_forms(const Cell& test, const Cell& source, OuterPoints& points) {
  while (points.weights.size() % 8 != 0) {
    points.add(test.centre, 0);
  }
  const PairIntegrals sum = HWY_DYNAMIC_DISPATCH(sum_lanes)(test, source, points);
  for (std::vector<double>& coordinates : points.positions) {
    coordinates.clear();
  }
  points.weights.clear();
  return sum;
}

}  // namespace betti::kernels
#endif
