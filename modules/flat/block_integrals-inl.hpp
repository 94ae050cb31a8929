// The integrals of a block's pairs of cells, a vector of sources at a time. Highway includes this
// once per target, hence the toggling guard.
#if defined(BETTI_KERNELS_BLOCK_INTEGRALS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_BLOCK_INTEGRALS_INL
#undef BETTI_KERNELS_BLOCK_INTEGRALS_INL
#else
#define BETTI_KERNELS_BLOCK_INTEGRALS_INL
#endif

#include "flat/block.hpp"
#include "kernels/block_entries-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

using Layout = BlockKernel::Layout;
using TestSamples = BlockKernel::Samples<float>;
inline constexpr int coarse = coarse_points;
inline constexpr int fine = fine_points;

// One vector of sources.
struct Sources {
  const BlockKernel::SourceLanes& samples;
  int lane;
};

HWY_INLINE Sources sources_at(const Layout& layout, int first) {
  return {layout.source_samples[first / max_lanes], first % max_lanes};
}

// The lanes in which the test, or the source, is nearer to the other than `ratio` of its radii.
struct Nearness {
  hn::Mask<FloatTag> test, source;
};

HWY_INLINE Nearness nearness(const TestSamples& test, const Sources& sources, double ratio) {
  const Floats3 r = minus(lanes3(sources.samples.centre, sources.lane), splat3(test.centre));
  const Floats r2 = dot3(r, r);
  const Floats radius = load(&sources.samples.radius[sources.lane]);
  const Floats factor = splat(static_cast<float>(ratio));
  const Floats test_reach = hn::MulAdd(factor, splat(test.radius), radius);
  const Floats source_reach = hn::MulAdd(factor, radius, splat(test.radius));
  return {r2 < test_reach * test_reach, r2 < source_reach * source_reach};
}

// Both triangles are flat, so n_y . R depends on x alone, and n_x . R on y alone.
template <int TestPoints>
HWY_INLINE void integrate(const Layout& layout, const TestSamples& test, const Sources& sources,
                          bool fine_source, Record<12>& result) {
  constexpr int first_test = TestPoints == fine ? coarse : 0;
  const Floats3 zero = splat3({0, 0, 0});
  const Floats3 centre = lanes3(sources.samples.centre, sources.lane);
  const Floats3 normal = lanes3(sources.samples.normal, sources.lane);
  std::array<Floats, TestPoints> heights;
  std::array<Floats, TestPoints> test_sums;
  std::array<CubeFactor, TestPoints> test_weights;
#pragma GCC unroll 7
  for (int p = 0; p < TestPoints; ++p) {
    heights[p] = dot3(normal, minus(splat3(test.position[first_test + p]), centre));
    test_sums[p] = zero.x;
    test_weights[p] = cube_factor(test.weight[first_test + p]);
  }
  DyadSum dyad;
  Floats3 source_layer = zero;
  for (int q = fine_source ? coarse : 0; q < (fine_source ? coarse + fine : coarse); ++q) {
    const Floats3 y = lanes3(sources.samples.position[q], sources.lane);
    const Floats weight = load(&sources.samples.weight[q][sources.lane]);
    const Floats height = dot3(splat3(test.normal), minus(y, splat3(test.centre)));
    Floats sum = zero.x;
#pragma GCC unroll 7
    for (int p = 0; p < TestPoints; ++p) {
      const Floats3 r = minus(y, splat3(test.position[first_test + p]));
      const Floats cube = over_cube(weight, test_weights[p], dot3(r, r));
      dyad.add(cube, r);
      sum = hn::MulAdd(cube, heights[p], sum);
      test_sums[p] = hn::MulAdd(cube, height, test_sums[p]);
    }
    source_layer = times_plus(sum, splat3(layout.shapes[q]), source_layer);
  }
  Floats3 test_layer = zero;
#pragma GCC unroll 7
  for (int p = 0; p < TestPoints; ++p) {
    test_layer = times_plus(test_sums[p], splat3(layout.shapes[first_test + p]), test_layer);
  }
  store3(dyad.diagonal, result.at(0), lanes);
  store3(dyad.mixed, result.at(3), lanes);
  store3(source_layer, result.at(6), lanes);
  store3(test_layer, result.at(9), lanes);
}

inline void integrate_tests(const Layout& layout, const Sources& sources, Record<12>* results) {
  for (std::size_t i = 0; i < layout.tests.size(); ++i) {
    const TestSamples& test = layout.test_samples[i];
    const Nearness near = nearness(test, sources, layout.distances.far);
    const bool fine_source = !hn::AllFalse(FloatTag(), near.source);
    if (layout.tests[i].kind == CellKind::point) {
      integrate<1>(layout, test, sources, fine_source, results[i]);
    } else if (hn::AllFalse(FloatTag(), near.test)) {
      integrate<coarse>(layout, test, sources, fine_source, results[i]);
    } else {
      integrate<fine>(layout, test, sources, fine_source, results[i]);
    }
  }
}

// Steps through the vectors of sources, with their integrals against each test.
class SourceSweep {
 public:
  SourceSweep(const Layout& layout, std::span<const ClosePair> close)
      : layout_(layout), close_(close), integrals_(layout.tests.size()) {}

  // False past the last vector.
  bool advance() {
    first_ += lanes;
    if (first_ >= std::ssize(layout_.sources) || integrals_.empty()) {
      return false;
    }
    integrate_tests(layout_, sources_at(layout_, first_), integrals_.data());
    for (; !close_.empty() && close_[0].source < first_ + lanes; close_ = close_.subspan(1)) {
      for (int c = 0; c < 12; ++c) {
        integrals_[close_[0].test].at(c)[close_[0].source - first_] = close_[0].values[c];
      }
    }
    return true;
  }

  [[nodiscard]] int first() const { return first_; }
  [[nodiscard]] std::span<const Cell> sources() const {
    const std::span<const Cell> rest = layout_.sources.subspan(first_);
    return rest.first(std::min<std::size_t>(lanes, rest.size()));
  }
  // One per test. Lanes past the last source hold anything.
  Record<12>* integrals() { return integrals_.data(); }

 private:
  const Layout& layout_;
  std::span<const ClosePair> close_;
  std::vector<Record<12>> integrals_;
  int first_ = -float_lanes;
};

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
