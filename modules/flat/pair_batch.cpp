#include "flat/pair_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flat/pair_batch.cpp"
#include <hwy/foreach_target.h>

#include "dense/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

void integrate_lanes(const PairBatch& batch, std::span<const BatchPoint> rule,
                     BatchIntegrals& result) {
  const Floats3 zero = splat3({0, 0, 0});
  for (int lane = 0; lane < max_lanes; lane += float_lanes) {
    DyadSum dyad;
    Floats3 source_layer = zero;
    Floats3 test_layer = zero;
    for (const BatchPoint& point : rule) {
      Floats3 r = lanes3(batch.offset, lane);
      r = times_plus(splat(point[0]), lanes3(batch.edges[0], lane), r);
      r = times_plus(splat(point[1]), lanes3(batch.edges[1], lane), r);
      r = times_plus(splat(point[2]), lanes3(batch.edges[2], lane), r);
      r = times_plus(splat(point[3]), lanes3(batch.edges[3], lane), r);
      const Floats inverse = inverse_root(dot3(r, r));
      const Floats cube = inverse * inverse * inverse;
      dyad.add(splat(point[4]) * cube, r);
      source_layer = times_plus(cube * dot3(r, lanes3(batch.source_normal, lane)),
                                splat3({point[5], point[6], point[7]}), source_layer);
      test_layer = times_plus(cube * dot3(r, lanes3(batch.test_normal, lane)),
                              splat3({point[8], point[9], point[10]}), test_layer);
    }
    store3(dyad.diagonal, &result.values[0][lane], max_lanes);
    store3(dyad.mixed, &result.values[3][lane], max_lanes);
    store3(minus(zero, source_layer), &result.values[6][lane], max_lanes);
    store3(test_layer, &result.values[9][lane], max_lanes);
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(integrate_lanes);

void integrate_batch(const PairBatch& batch, std::span<const BatchPoint> rule,
                     BatchIntegrals& result) {
  HWY_DYNAMIC_DISPATCH(integrate_lanes)(batch, rule, result);
}

std::vector<BatchPoint> batch_rule(const quadrature::PairRule& rule) {
  std::vector<BatchPoint> result;
  for (const quadrature::PairPoint& p : rule) {
    const std::array values{
        -p.test_s,         -p.test_t,           p.source_s,          p.source_t,
        p.weight,          p.source_weights[0], p.source_weights[1], p.source_weights[2],
        p.test_weights[0], p.test_weights[1],   p.test_weights[2]};
    std::copy(values.begin(), values.end(), result.emplace_back().begin());
  }
  return result;
}

}  // namespace betti::kernels
#endif
