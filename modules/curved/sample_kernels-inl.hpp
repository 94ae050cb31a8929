// The kernels between the samples of quadratic elements. Highway includes this once per target,
// hence the toggling guard.
#if defined(BETTI_KERNELS_SAMPLE_KERNELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_SAMPLE_KERNELS_INL
#undef BETTI_KERNELS_SAMPLE_KERNELS_INL
#else
#define BETTI_KERNELS_SAMPLE_KERNELS_INL
#endif

#include <algorithm>
#include <bit>

#include "curved/curved_block.hpp"
#include "kernels/block_entries-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

inline constexpr int samples = elements::sample_count;
inline constexpr int corners = 3;

// Up to one vector of sources that take the same path through the code.
struct SourceBatch {
  std::array<const CurvedCell*, lanes> cells{};
  std::size_t size = 0;
};

// The kernels between one test and a vector of sources, at each pair of their places.
class SampleKernels {
 public:
  // The six of Q, and then these.
  static constexpr int half_laplace = 6;
  static constexpr int test_layer = 7;
  static constexpr int source_layer = 8;
  using Channels = Record<9>;

  SampleKernels(const CurvedBlock& block, const BlockEntries& entries)
      : block_(block), iso_(entries.iso()), dyad_(entries.dyad()) {
    for (int p = 0; p < samples; ++p) {
      weights_[p] = static_cast<float>(elements::sample_weight(p));
    }
    for (int orbit = 0; orbit < 2; ++orbit) {
      const auto [own, other, third] = elements::sample_place(corners * orbit).weights();
      shared_[orbit] = static_cast<float>(other);
      extra_[orbit] = static_cast<float>(own - other);
    }
  }

  [[nodiscard]] const Channels& at(int p, int q) const { return kernels_[samples * p + q]; }

  // Spare lanes repeat the last source.
  void load_sources(const SourceBatch& batch) {
    batch_ = &batch;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const CurvedElement& source = *batch.cells[std::min(lane, batch.size - 1)]->element;
      for (int c = 0; c < 3; ++c) {
        balls_.at(c)[lane] = source.centre[0][c];
        balls_.at(4 + c)[lane] = source.centre[1][c];
        for (int q = 0; q < samples; ++q) {
          sources_[q].at(c)[lane] = source.offsets[q][c];
          sources_[q].at(3 + c)[lane] = -source.area_vectors[q][c];
        }
      }
      balls_.at(3)[lane] = radius_of(source);
    }
  }

  template <bool Layers>
  HWY_NOINLINE void take(const CurvedCell& cell) {
    const CurvedElement& test = *cell.element;
    const Floats3 between = minus(minus(load3(balls_.at(0), lanes), splat3(test.centre[0])),
                                  minus(splat3(test.centre[1]), load3(balls_.at(4), lanes)));
    const Floats to_iso = splat(iso_ / dyad_);
    const Floats to_half = splat(static_cast<float>(0.5 * inverse_4pi) / dyad_);
    const Floats to_layer = splat(1 / dyad_);
    for (int q = 0; q < samples; ++q) {
      const Floats3 offset = load3(sources_[q].at(0), lanes);
      const Floats3 y{between.x + offset.x, between.y + offset.y, between.z + offset.z};
#pragma GCC unroll 6
      for (int p = 0; p < samples; ++p) {
        Channels& to = kernels_[samples * p + q];
        const Floats3 r = minus(y, splat3(test.offsets[p]));
        const Floats r2 = dot3(r, r);
        const Floats cube = over_cube(splat(dyad_ * weights_[q]), cube_factor(weights_[p]), r2);
        const Floats3 w = times(cube, r);
        const Floats laplace = cube * r2;
        const Floats iso = to_iso * laplace;
        store3({hn::MulAdd(w.x, r.x, iso), hn::MulAdd(w.y, r.y, iso), hn::MulAdd(w.z, r.z, iso)},
               to.at(0), lanes);
        store3({w.x * r.y, w.y * r.z, w.x * r.z}, to.at(3), lanes);
        store(to_half * laplace, to.at(half_laplace));
        if constexpr (Layers) {
          store(to_layer * dot3(w, load3(sources_[q].at(3), lanes)), to.at(source_layer));
          store(to_layer * dot3(w, splat3(test.area_vectors[p])), to.at(test_layer));
        }
      }
    }
    take_close_moments(cell, dot3(between, between));
  }

  void fold_sources() {
    for (int p = 0; p < samples; ++p) {
      fold(&kernels_[std::size_t{samples} * p], 1);
    }
  }

  void fold_test(int source_places) {
    for (int q = 0; q < source_places; ++q) {
      fold(&kernels_[q], samples);
    }
  }

 private:
  // A side counts as close to everything.
  static float radius_of(const CurvedElement& element) {
    return element.part.side < 0 ? static_cast<float>(element.ball.radius) : 1e6F;
  }

  // A generous test in all lanes leaves few for the exact one. Unequal pairs are added later.
  HWY_INLINE void take_close_moments(const CurvedCell& test, Floats squared_distance) {
    const Floats own = splat(radius_of(*test.element));
    const Floats other = load(balls_.at(3));
    const Floats larger = hn::Max(own, other);
    const Floats reach =
        hn::MulAdd(splat(static_cast<float>(block_.close_radii) + 0.1F), larger, own + other);
    const auto suspects = hn::Or(
        squared_distance<reach * reach, larger> splat(static_cast<float>(0.99 * unequal_ratio)) *
        hn::Min(own, other));
    for (unsigned bits = mask_bits(suspects) & ((1U << batch_->size) - 1); bits != 0;
         bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      const CurvedCell& source = *batch_->cells[lane];
      if (are_unequal(*test.element, *source.element)) {
        put_moments({}, lane);
      } else if (block_.is_close(test, source)) {
        put_moments(block_.close_moments(test, source), lane);
      }
    }
  }

  HWY_NOINLINE void put_moments(const PairMoments& moments, int lane) {
    for (const float* from = moments.values.data(); Channels & to : kernels_) {
      const float trace = from[0] + from[1] + from[2];
#pragma GCC unroll 6
      for (int c = 0; c < 6; ++c) {
        to.at(c)[lane] = dyad_ * from[c] + (c < 3 ? iso_ * trace : 0);
      }
      to.at(half_laplace)[lane] = static_cast<float>(0.5 * inverse_4pi) * trace;
      to.at(source_layer)[lane] = from[source_layer_channel];
      to.at(test_layer)[lane] = from[test_layer_channel];
      from += moment_channels;
    }
  }

  // The moments against the barycentric coordinates. Samples k and 3 + k belong to corner k.
  HWY_INLINE void fold(Channels* first, ptrdiff_t step) const {
#pragma GCC unroll 7
    for (int c = 0; c <= half_laplace; ++c) {
      std::array<Floats, samples> k;
#pragma GCC unroll 6
      for (int i = 0; i < samples; ++i) {
        k[i] = load(first[i * step].at(c));
      }
      const Floats all = hn::MulAdd(splat(shared_[0]), k[0] + k[1] + k[2],
                                    splat(shared_[1]) * (k[3] + k[4] + k[5]));
#pragma GCC unroll 3
      for (int i = 0; i < corners; ++i) {
        store(hn::MulAdd(splat(extra_[0]), k[i], hn::MulAdd(splat(extra_[1]), k[corners + i], all)),
              first[i * step].at(c));
      }
    }
  }

  std::array<Channels, std::size_t{samples} * samples> kernels_{};
  std::array<Record<6>, samples> sources_{};  // The offset, and minus the area vector.
  Record<7> balls_{};                         // The centre, the radius, and the rest of the centre.
  const CurvedBlock& block_;
  const SourceBatch* batch_ = nullptr;
  float iso_, dyad_;
  std::array<float, samples> weights_{};
  // Per orbit of samples: its weight in each corner, and what a sample adds to that in its own.
  std::array<float, 2> shared_{}, extra_{};
};

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
