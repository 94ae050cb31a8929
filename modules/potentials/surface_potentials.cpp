#include "potentials/surface_potentials.hpp"

#include <algorithm>
#include <utility>

#include "curved/piece_moments.hpp"
#include "kernels/material.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potentials/surface_potentials.cpp"
#include <hwy/foreach_target.h>

#include "dense/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

using Sums = PotentialSums;

HWY_INLINE hn::Mask<FloatTag> mask_of(unsigned bits) {
  const std::array<uint8_t, 8> bytes{static_cast<uint8_t>(bits), static_cast<uint8_t>(bits >> 8)};
  return hn::LoadMaskBits(FloatTag(), bytes.data());
}

// The vectors from one point of the tests to those of some sources, and their inverse lengths.
// Each potential then takes its own sweep over them, so that its sums stay in registers.
struct Reaches {
  static constexpr int most = 96;

  HWY_INLINE Reaches() {}  // NOLINT(modernize-use-equals-default): must not clear the arrays

  HWY_INLINE void add(const Floats3& x, const DistantSource& source, int points, unsigned bits) {
    const auto acts = mask_of(bits);
    const Floats3 to_centre = minus(x, splat3(source.centre));
    // A copy, as each store of a vector might change `count` for all that the compiler knows.
    const int first = std::exchange(count, count + points);
    const DensityPoint* from = source.points;
    for (int k = 0; k < points; ++k) {
      const Floats3 r = minus(splat3(from[k].offset), to_centre);
      densities[first + k] = from + k;
      store3(r, vectors[first + k].data(), float_lanes);
      store(hn::IfThenElseZero(acts, inverse_root(dot3(r, r))),
            &vectors[first + k][3 * float_lanes]);
    }
  }

  [[nodiscard]] HWY_INLINE Floats3 vector(int k) const {
    return load3(vectors[k].data(), float_lanes);
  }
  [[nodiscard]] HWY_INLINE Floats inverse(int k) const {
    return load(&vectors[k][3 * float_lanes]);
  }

  std::array<const DensityPoint*, most> densities;
  alignas(64) std::array<std::array<float, std::size_t{4} * float_lanes>, most> vectors;
  int count = 0;
};

HWY_INLINE void add3(const Floats3& v, int first, int lane, SumLanes& sums) {
  add_to(&sums[first][lane], v.x);
  add_to(&sums[first + 1][lane], v.y);
  add_to(&sums[first + 2][lane], v.z);
}

HWY_NOINLINE void add_curls_and_dyad(const Reaches& reaches, int lane, SumLanes& sums) {
  const Floats3 zero = splat3({0, 0, 0});
  std::array<Floats3, 4> total{zero, zero, zero, zero};
  for (int k = 0; k < reaches.count; ++k) {
    const DensityPoint& point = *reaches.densities[k];
    const Floats inverse = reaches.inverse(k);
#pragma GCC unroll 3
    for (std::size_t i = 0; i < 3; ++i) {
      const float* curl = &point.laplace[3 * i];
      total[i] = times_plus(inverse, splat3({curl[0], curl[1], curl[2]}), total[i]);
    }
    const Floats along = dot3(reaches.vector(k), splat3(point.force)) * inverse;
    total[3] = times_plus(along * (inverse * inverse), reaches.vector(k), total[3]);
  }
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    add3(total[i], i < 3 ? Sums::curls + 3 * i : Sums::dyad, lane, sums);
  }
}

HWY_NOINLINE void add_tractions(const Reaches& reaches, const Floats3& area_vector, int lane,
                                SumLanes& sums) {
  Floats3 single = splat3({0, 0, 0});
  Floats3 layer = single;
  for (int k = 0; k < reaches.count; ++k) {
    const float* t = &reaches.densities[k]->laplace[Sums::traction];
    const Floats inverse = reaches.inverse(k);
    const Floats3 traction = splat3({t[0], t[1], t[2]});
    single = times_plus(inverse, traction, single);
    const Floats height = dot3(reaches.vector(k), area_vector) * inverse;
    layer = times_plus(height * (inverse * inverse), traction, layer);
  }
  add3(single, Sums::traction, lane, sums);
  add3(layer, Sums::test_layer, lane, sums);
}

HWY_NOINLINE void add_source_layers(const Reaches& reaches, int lane, SumLanes& sums) {
  Floats3 layer = splat3({0, 0, 0});
  for (int k = 0; k < reaches.count; ++k) {
    const DensityPoint& point = *reaches.densities[k];
    const Floats inverse = reaches.inverse(k);
    const Floats height = dot3(reaches.vector(k), splat3(point.area_vector)) * inverse;
    layer = times_plus(hn::Neg(height) * (inverse * inverse), splat3(point.displacement), layer);
  }
  add3(layer, Sums::source_layer, lane, sums);
}

void sum_distant(std::span<const TestLanes> tests, std::span<const DistantSource> sources,
                 bool source_layers, std::span<SumLanes> sums) {
  const auto points = static_cast<int>(tests.size());
  Reaches reaches;
  for (int p = 0; p < points; ++p) {
    sums[p] = {};
    for (int lane = 0; lane < max_lanes; lane += float_lanes) {
      const Floats3 x = lanes3(tests[p].position, lane);
      for (auto source = sources.begin(); source != sources.end();) {
        bool has_traction = false;
        for (reaches.count = 0; source != sources.end() && reaches.count + points <= Reaches::most;
             ++source) {
          if (const unsigned bits = source->lanes >> lane & ((1U << float_lanes) - 1); bits != 0) {
            reaches.add(x, *source, points, bits);
            has_traction = has_traction || source->has_traction;
          }
        }
        add_curls_and_dyad(reaches, lane, sums[p]);
        if (has_traction) {
          add_tractions(reaches, lanes3(tests[p].area_vector, lane), lane, sums[p]);
        }
        if (source_layers) {
          add_source_layers(reaches, lane, sums[p]);
        }
      }
    }
  }
}

// Each component of the source's force meets the six channels of the dyad, and its displacement
// and traction meet the two layers, in one product of eight lanes.
void add_close(const float* moments, bool swapped, std::span<const DensityPoint> source,
               std::span<std::array<double, Sums::count>> sums) {
  using Channels = std::array<float, moment_channels>;
  const auto count = std::ssize(source);
  const int of_source = swapped ? test_layer_channel : source_layer_channel;
  const int of_test = swapped ? source_layer_channel : test_layer_channel;
  elements::Cubic<std::array<Channels, 3>> factors;
  for (int q = 0; q < count; ++q) {
    for (int j = 0; j < 3; ++j) {
      factors[q][j].fill(source[q].force[j]);
      factors[q][j][of_source] = source[q].displacement[j];
      factors[q][j][of_test] = source[q].laplace[Sums::traction + j];
    }
  }
  for (int p = 0; p < count; ++p) {
    std::array<Channels, 3> products{};
    std::array<float, 12> laplace{};
    for (int q = 0; q < count; ++q) {
      const float* kernels = moments + (swapped ? q * count + p : p * count + q) * moment_channels;
#pragma omp simd
      for (int c = 0; c < moment_channels; ++c) {
        products[0][c] += kernels[c] * factors[q][0][c];
        products[1][c] += kernels[c] * factors[q][1][c];
        products[2][c] += kernels[c] * factors[q][2][c];
      }
      const float trace = kernels[0] + kernels[1] + kernels[2];
#pragma omp simd simdlen(4)
      for (int c = 0; c < 12; ++c) {
        laplace[c] += trace * source[q].laplace[c];
      }
    }
    for (int c = 0; c < 12; ++c) {
      sums[p][c] += laplace[c];
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      sums[p][Sums::dyad + i] += products[0][symmetric_index(i, 0)] +
                                 products[1][symmetric_index(i, 1)] +
                                 products[2][symmetric_index(i, 2)];
      sums[p][Sums::source_layer + i] += products[i][of_source];
      sums[p][Sums::test_layer + i] += products[i][of_test];
    }
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sum_distant);
HWY_EXPORT(add_close);

void sum_distant_potentials(std::span<const TestLanes> tests,
                            std::span<const DistantSource> sources, bool source_layers,
                            std::span<SumLanes> sums) {
  HWY_DYNAMIC_DISPATCH(sum_distant)(tests, sources, source_layers, sums);
}

void add_close_potentials(const float* moments, bool swapped, std::span<const DensityPoint> source,
                          std::span<std::array<double, PotentialSums::count>> sums) {
  HWY_DYNAMIC_DISPATCH(add_close)(moments, swapped, source, sums);
}

}  // namespace betti::kernels
#endif
