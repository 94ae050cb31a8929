// A block's product with tractions, straight from the integrals. Highway includes this once per
// target, hence the toggling guard.
#if defined(BETTI_KERNELS_BLOCK_TRACTIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_BLOCK_TRACTIONS_INL
#undef BETTI_KERNELS_BLOCK_TRACTIONS_INL
#else
#define BETTI_KERNELS_BLOCK_TRACTIONS_INL
#endif

#include "flat/block_integrals-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

// Fills in the sums of one load, a vector of sources at a time.
class TractionSummer {
 public:
  explicit TractionSummer(BlockKernel::Load& load)
      : load_(load), on_tests_(load.tests.sums.size()) {
    for (int test = 0; test < std::ssize(on_tests_); ++test) {
      if (load.tests.given[test] != std::array<float, 3>{}) {
        loaded_tests_.push_back(test);
      }
    }
  }

  void add(SourceSweep& sweep) {
    const std::size_t count = sweep.sources().size();
    Record<3> given{};
    bool any = false;
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (int axis = 0; axis < 3; ++axis) {
        given.at(axis)[lane] = load_.sources.given[sweep.first() + lane][axis];
        any = any || given.at(axis)[lane] != 0;
      }
    }
    Record<12>* const integrals = sweep.integrals();
    const Floats3 traction = load3(given.at(0), lanes);
    for (std::size_t test = 0; test < on_tests_.size() && any; ++test) {
      for (int c = 0; c < 12 && count < lanes; ++c) {
        std::fill(integrals[test].at(c) + count, integrals[test].at(c) + lanes, 0.0F);
      }
      add_traction(integrals[test], 9, traction, on_tests_[test]);
    }
    SumLanes on_sources{};
    for (const int test : loaded_tests_) {
      add_traction(integrals[test], 6, splat3(load_.tests.given[test]), on_sources);
    }
    for (std::size_t lane = 0; lane < count && !loaded_tests_.empty(); ++lane) {
      add_lane(on_sources, lane, load_.sources.sums[sweep.first() + lane]);
    }
  }

  void finish() {
    for (std::size_t test = 0; test < on_tests_.size(); ++test) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        add_lane(on_tests_[test], lane, load_.tests.sums[test]);
      }
    }
  }

 private:
  using SumLanes = Record<15>;  // The five vectors of TractionSums.

  // `layers` is where the receiving cell's three layers start among the integrals.
  static HWY_INLINE void add_traction(const Record<12>& integrals, int layers, const Floats3& t,
                                      SumLanes& sums) {
    const Floats3 d = load3(integrals.at(0), lanes);
    const Floats3 m = load3(integrals.at(3), lanes);
    Floats3 dyad = times_plus(t.x, {d.x, m.x, m.z}, load3(sums.at(0), lanes));
    dyad = times_plus(t.z, {m.z, m.y, d.z}, times_plus(t.y, {m.x, d.y, m.y}, dyad));
    store3(dyad, sums.at(0), lanes);
    store3(times_plus(d.x + d.y + d.z, t, load3(sums.at(3), lanes)), sums.at(3), lanes);
#pragma GCC unroll 3
    for (int corner = 0; corner < 3; ++corner) {
      float* sum = sums.at(6 + 3 * corner);
      store3(times_plus(load(integrals.at(layers + corner)), t, load3(sum, lanes)), sum, lanes);
    }
  }

  static HWY_INLINE void add_lane(const SumLanes& from, std::size_t lane,
                                  BlockKernel::TractionSums& to) {
    for (int k = 0; k < 5; ++k) {
      to[k] += Vec3{from.at(3 * k)[lane], from.at(3 * k + 1)[lane], from.at(3 * k + 2)[lane]};
    }
  }

  BlockKernel::Load& load_;
  std::vector<SumLanes> on_tests_;
  std::vector<int> loaded_tests_;
};

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
