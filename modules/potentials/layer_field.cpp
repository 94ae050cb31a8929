#include "potentials/layer_field.hpp"

#include <bit>

#include "kernels/kelvin.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potentials/layer_field.cpp"
#include <hwy/foreach_target.h>

#include "dense/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

HWY_INLINE Vec3 total(const Floats3& v) {
  return {hn::GetLane(hn::SumOfLanes(FloatTag(), v.x)),
          hn::GetLane(hn::SumOfLanes(FloatTag(), v.y)),
          hn::GetLane(hn::SumOfLanes(FloatTag(), v.z))};
}

HWY_INLINE Floats component(const Floats3& v, int i) { return i == 0 ? v.x : (i == 1 ? v.y : v.z); }

// Sums the sources that are not close to x, and lists those that are.
template <int Points>
LayerField sum_distant(std::span<const FieldLanes<Points>> sources, const KelvinFactors& factors,
                       const std::array<float, 3>& x, std::vector<int>& close) {
  const Floats3 zero = splat3({0, 0, 0});
  const Floats iso = splat(static_cast<float>(factors.iso));
  const Floats dyad = splat(static_cast<float>(factors.dyad));
  const Floats laplace = splat(static_cast<float>(inverse_4pi));
  Floats3 u = zero;
  std::array<Floats3, 3> gradient{zero, zero, zero};
  Floats diagonal = zero.x;
  for (int first = 0; first < std::ssize(sources) * max_lanes; first += float_lanes) {
    const FieldLanes<Points>& source = sources[first / max_lanes];
    const int lane = first % max_lanes;
    const Floats3 to_centre = minus(lanes3(source.centre, lane), splat3(x));
    const auto is_close = dot3(to_centre, to_centre) < load(&source.close2[lane]);
    for (unsigned bits = mask_bits(is_close); bits != 0; bits &= bits - 1) {
      close.push_back(first + std::countr_zero(bits));
    }
    const Floats3 force = lanes3(source.force, lane);
    const Floats height =
        dot3(minus(lanes3(source.position[0], lane), splat3(x)), lanes3(source.normal, lane));
    Floats single = zero.x;  // 1 / r
    Floats3 pull = zero;     // R / r^3
    for (int q = 0; q < Points; ++q) {
      const Floats3 r = minus(lanes3(source.position[q], lane), splat3(x));
      const Floats inverse = hn::IfThenZeroElse(is_close, inverse_root(dot3(r, r)));
      const Floats weighted = load(&source.weight[q][lane]) * inverse;
      const Floats cube = weighted * inverse * inverse;
      const Floats along = dyad * cube * dot3(r, force);
      single += weighted;
      pull = times_plus(cube, r, pull);
      u = times_plus(along, r, u);
      u = times_plus(laplace * cube * height, lanes3(source.displacement[q], lane), u);
      const Floats3 outer = times(splat(3) * along * inverse * inverse, r);
      gradient = {times_plus(outer.x, r, gradient[0]), times_plus(outer.y, r, gradient[1]),
                  times_plus(outer.z, r, gradient[2])};
    }
    const Floats3 strength = times_plus(iso, force, times(laplace, lanes3(source.guenter, lane)));
    u = times_plus(single, strength, u);
    diagonal = hn::NegMulAdd(dyad, dot3(pull, force), diagonal);
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      gradient[i] = times_plus(component(strength, i), pull, gradient[i]);
      gradient[i] = times_plus(hn::Neg(dyad * component(pull, i)), force, gradient[i]);
      gradient[i] = cross_plus(lanes3(source.curls[i], lane), times(laplace, pull), gradient[i]);
    }
  }
  gradient[0].x += diagonal;
  gradient[1].y += diagonal;
  gradient[2].z += diagonal;
  return {total(u), {total(gradient[0]), total(gradient[1]), total(gradient[2])}};
}

LayerField sum_flat(std::span<const FieldLanes<fine_points>> sources, const KelvinFactors& factors,
                    const std::array<float, 3>& x, std::vector<int>& close) {
  return sum_distant(sources, factors, x, close);
}

LayerField sum_curved(std::span<const FieldLanes<1>> sources, const KelvinFactors& factors,
                      const std::array<float, 3>& x, std::vector<int>& close) {
  return sum_distant(sources, factors, x, close);
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sum_flat);
HWY_EXPORT(sum_curved);

// A source takes one lane for each run of points alike. Spare lanes repeat the last, without
// weight.
template <class Source>
LayerSources<Source>::LayerSources(const Material& material, std::span<const Source> sources)
    : material_(material), sources_(sources) {
  constexpr int alike = Source::points_alike;
  constexpr int runs = fine_points / alike;
  const std::size_t count = runs * sources.size();
  lanes_.resize((count + max_lanes - 1) / max_lanes);
  for (std::size_t i = 0; i < lanes_.size() * max_lanes; ++i) {
    const Source& source = sources[std::min(i, count - 1) / runs];
    auto& to = lanes_[i / max_lanes];
    const int lane = static_cast<int>(i % max_lanes);
    const Vec3 origin = sources[0].centre();
    put_lane(to.centre, lane, source.centre() - origin);
    to.close2[lane] = static_cast<float>(std::pow(source.close_distance(), 2));
    // The first point's densities serve for all, with the others' weights relative to its own.
    const SourcePoint first = source.point(static_cast<int>(i % runs));
    put_lane(to.normal, lane, first.area_vector);
    put_lane(to.guenter, lane, first.guenter);
    put_lane(to.force, lane, first.force);
    for (int c = 0; c < 3; ++c) {
      put_lane(to.curls[c], lane, first.curls[c]);
    }
    for (int q = 0; q < alike; ++q) {
      const SourcePoint point = q == 0 ? first : source.point(q);
      put_lane(to.position[q], lane, point.position - origin);
      put_lane(to.displacement[q], lane, point.displacement);
      to.weight[q][lane] = i < count ? static_cast<float>(point.weight / first.weight) : 0;
    }
  }
}

template <class Source>
LayerField LayerSources<Source>::field_at(const Vec3& x) const {
  if (sources_.empty()) {
    return {};
  }
  constexpr int runs = fine_points / Source::points_alike;
  const std::array<float, 3> offset = narrowed(x - sources_[0].centre());
  std::vector<int> close;
  LayerField field;
  if constexpr (runs == 1) {
    field = HWY_DYNAMIC_DISPATCH(sum_flat)(lanes_, KelvinFactors(material_), offset, close);
  } else {
    field = HWY_DYNAMIC_DISPATCH(sum_curved)(lanes_, KelvinFactors(material_), offset, close);
  }
  for (const int lane : close) {
    if (lane % runs == 0 && lane / runs < std::ssize(sources_)) {
      field.add(exact_field(material_, sources_[lane / runs], x));
    }
  }
  return field;
}

template class LayerSources<LayerSource>;
template class LayerSources<CurvedSource>;

}  // namespace betti::kernels
#endif
