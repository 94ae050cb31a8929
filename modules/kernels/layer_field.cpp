#include "kernels/layer_field.hpp"

#include <bit>

#include "kernels/closed_form.hpp"
#include "kernels/kelvin.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/layer_field.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

HWY_INLINE Vec3 total(const Floats3& v) {
  return {hn::GetLane(hn::SumOfLanes(FloatTag(), v.x)),
          hn::GetLane(hn::SumOfLanes(FloatTag(), v.y)),
          hn::GetLane(hn::SumOfLanes(FloatTag(), v.z))};
}

HWY_INLINE Floats component(const Floats3& v, int i) { return i == 0 ? v.x : (i == 1 ? v.y : v.z); }

// Sums the sources that are not close to x, and lists those that are.
LayerField sum_distant(std::span<const LayerSources::Lanes> sources, const KelvinFactors& factors,
                       const std::array<float, 3>& x, std::vector<int>& close) {
  const Floats3 zero = splat3({0, 0, 0});
  const Floats iso = splat(static_cast<float>(factors.iso));
  const Floats dyad = splat(static_cast<float>(factors.dyad));
  const Floats laplace = splat(static_cast<float>(inverse_4pi));
  Floats3 u = zero;
  std::array<Floats3, 3> gradient{zero, zero, zero};
  Floats diagonal = zero.x;
  for (int first = 0; first < std::ssize(sources) * max_lanes; first += float_lanes) {
    const LayerSources::Lanes& source = sources[first / max_lanes];
    const int lane = first % max_lanes;
    const Floats3 to_centre = minus(lanes3(source.centre, lane), splat3(x));
    const auto is_close = dot3(to_centre, to_centre) < load(&source.close2[lane]);
    for (unsigned bits = mask_bits(is_close); bits != 0; bits &= bits - 1) {
      close.push_back(first + std::countr_zero(bits));
    }
    const Floats3 force = lanes3(source.force, lane);
    const Floats height = dot3(to_centre, lanes3(source.normal, lane));
    Floats single = zero.x;  // 1 / r
    Floats3 pull = zero;     // R / r^3
    for (int q = 0; q < fine_points; ++q) {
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

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sum_distant);

LayerSource::LayerSource(const Cell& carrier, const Vec3& traction,
                         const std::array<Vec3, 3>& at_corners)
    : cell(carrier), displacements(at_corners) {
  for (int a = 0; a < 3; ++a) {
    guenter += cross(cell.curls[a], at_corners[a]);
    for (int i = 0; i < 3; ++i) {
      curls[i] += at_corners[a][i] * cell.curls[a];
    }
  }
  force = traction - 2 * guenter;
}

LayerField exact_field(const Material& material, const LayerSource& source, const Vec3& x) {
  const KelvinFactors factors(material);
  const PointIntegrals integrals = point_integrals(x, source.cell);
  const std::array<Symmetric, 3> slopes = dyad_gradient(x, source.cell);
  const Vec3 strength = factors.iso * source.force + inverse_4pi * source.guenter;
  const Symmetric& dyad = integrals.dyad;
  LayerField field;
  field.displacement =
      (dyad[0] + dyad[1] + dyad[2]) * strength + factors.dyad * times(dyad, source.force);
  for (int i = 0; i < 3; ++i) {
    field.displacement -= inverse_4pi * integrals.layer[i] * source.displacements[i];
    field.gradient[i] +=
        strength[i] * integrals.pull + inverse_4pi * cross(source.curls[i], integrals.pull);
    const Vec3 slope = factors.dyad * times(slopes[i], source.force);
    for (int row = 0; row < 3; ++row) {
      field.gradient[row][i] += slope[row];
    }
  }
  return field;
}

// Spare lanes repeat the last source, without weight.
LayerSources::LayerSources(const Material& material, std::span<const LayerSource> sources)
    : material_(material), sources_(sources), lanes_((sources.size() + max_lanes - 1) / max_lanes) {
  constexpr double close_radii = 4.5;
  for (std::size_t i = 0; i < lanes_.size() * max_lanes; ++i) {
    const LayerSource& source = sources[std::min(i, sources.size() - 1)];
    const Cell& cell = source.cell;
    Lanes& to = lanes_[i / max_lanes];
    const int lane = static_cast<int>(i % max_lanes);
    const Vec3& origin = sources[0].cell.centre;
    put_lane(to.centre, lane, cell.centre - origin);
    put_lane(to.normal, lane, cell.normal);
    put_lane(to.guenter, lane, source.guenter);
    put_lane(to.force, lane, source.force);
    for (int c = 0; c < 3; ++c) {
      put_lane(to.curls[c], lane, source.curls[c]);
    }
    const double close = cell.kind == CellKind::triangle ? close_radii * cell.radius : 0;
    to.close2[lane] = static_cast<float>(close * close);
    for (int q = 0; q < fine_points; ++q) {
      const auto& [s, t, weight] = cell_rule(cell.kind)[coarse_points + q];
      put_lane(to.position[q], lane, geometry::point_at(cell.corners, s, t) - origin);
      put_lane(to.displacement[q], lane, geometry::point_at(source.displacements, s, t));
      to.weight[q][lane] = i < sources.size() ? static_cast<float>(cell.weight * weight) : 0;
    }
  }
}

LayerField LayerSources::field_at(const Vec3& x) const {
  if (sources_.empty()) {
    return {};
  }
  std::vector<int> close;
  LayerField field = HWY_DYNAMIC_DISPATCH(sum_distant)(
      lanes_, KelvinFactors(material_), narrowed(x - sources_[0].cell.centre), close);
  for (const int source : close) {
    if (source < std::ssize(sources_)) {
      field.add(exact_field(material_, sources_[source], x));
    }
  }
  return field;
}

}  // namespace betti::kernels
#endif
