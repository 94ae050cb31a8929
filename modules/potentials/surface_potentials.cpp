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

HWY_NOINLINE void add_first_component(const Reaches& reaches, const Floats3& area_vector, int lane,
                                      SumLanes& sums) {
  Floats3 curl = splat3({0, 0, 0});
  Floats single = curl.x;
  Floats source_layer = curl.x;
  Floats test_layer = curl.x;
  for (int k = 0; k < reaches.count; ++k) {
    const DensityPoint& point = *reaches.densities[k];
    const Floats inverse = reaches.inverse(k);
    const Floats square = inverse * inverse;
    const Floats3 way = times(inverse, reaches.vector(k));
    const Floats flux = splat(point.laplace[Sums::traction]);
    curl =
        times_plus(inverse, splat3({point.laplace[0], point.laplace[1], point.laplace[2]}), curl);
    single = hn::MulAdd(inverse, flux, single);
    test_layer = hn::MulAdd(dot3(way, area_vector) * square, flux, test_layer);
    source_layer = hn::NegMulAdd(dot3(way, splat3(point.area_vector)) * square,
                                 splat(point.displacement[0]), source_layer);
  }
  add3(curl, Sums::curls, lane, sums);
  add_to(&sums[Sums::traction][lane], single);
  add_to(&sums[Sums::source_layer][lane], source_layer);
  add_to(&sums[Sums::test_layer][lane], test_layer);
}

HWY_INLINE void add_sought(const Reaches& reaches, Sought sought, bool has_traction,
                           const Floats3& area_vector, int lane, SumLanes& sums) {
  if (sought == Sought::first_component) {
    add_first_component(reaches, area_vector, lane, sums);
    return;
  }
  if (sought != Sought::laplace_gaps) {
    add_curls_and_dyad(reaches, lane, sums);
  }
  if (has_traction) {
    add_tractions(reaches, area_vector, lane, sums);
  }
  if (sought != Sought::all_but_source_layers) {
    add_source_layers(reaches, lane, sums);
  }
}

void sum_distant(std::span<const TestLanes> tests, std::span<const DistantSource> sources,
                 Sought sought, std::span<SumLanes> sums) {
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
        add_sought(reaches, sought, has_traction, lanes3(tests[p].area_vector, lane), lane,
                   sums[p]);
      }
    }
  }
}

// Each component of the source's force meets the six channels of the dyad, and its displacement
// and traction meet the two layers, in one product of eight lanes.
template <int Count>
void add_close_of(const float* moments, bool swapped, const DensityPoint* source, CloseSums& sums) {
  const hn::CappedTag<float, moment_channels> tag;
  const auto lanes = static_cast<int>(hn::Lanes(tag));
  const int of_source = swapped ? test_layer_channel : source_layer_channel;
  const int of_test = swapped ? source_layer_channel : test_layer_channel;
  std::array<std::array<std::array<float, moment_channels>, 3>, Count> factors;
  for (int q = 0; q < Count; ++q) {
    for (int j = 0; j < 3; ++j) {
      factors[q][j].fill(source[q].force[j]);
      factors[q][j][of_source] = source[q].displacement[j];
      factors[q][j][of_test] = source[q].laplace[Sums::traction + j];
    }
  }
  const ptrdiff_t by_test = (swapped ? 1 : Count) * ptrdiff_t{moment_channels};
  const ptrdiff_t by_source = (swapped ? Count : 1) * ptrdiff_t{moment_channels};
  // The twelve densities of 1 / r are read as the first eight and the last eight.
  constexpr int overlap = 12 - moment_channels;
  for (int p = 0; p < Count; ++p) {
    float* products = &sums.values[p][swapped ? 3 * moment_channels : 0];
    float* laplace = &sums.values[p][6 * moment_channels];
    for (int c = 0; c < moment_channels; c += lanes) {
      const std::array to{products + c, products + moment_channels + c,
                          products + 2 * moment_channels + c, laplace + c,
                          laplace + moment_channels + c};
      std::array<hn::Vec<decltype(tag)>, 5> totals;
      totals.fill(hn::Zero(tag));
#pragma GCC unroll 10
      for (int q = 0; q < Count; ++q) {
        const float* kernels = moments + p * by_test + q * by_source;
        const auto channels = hn::LoadU(tag, kernels + c);
        const auto trace = hn::Set(tag, kernels[0] + kernels[1] + kernels[2]);
#pragma GCC unroll 3
        for (int j = 0; j < 3; ++j) {
          totals[j] = hn::MulAdd(channels, hn::LoadU(tag, &factors[q][j][c]), totals[j]);
        }
        totals[3] = hn::MulAdd(trace, hn::LoadU(tag, &source[q].laplace[c]), totals[3]);
        totals[4] = hn::MulAdd(trace, hn::LoadU(tag, &source[q].laplace[overlap + c]), totals[4]);
      }
#pragma GCC unroll 5
      for (int k = 0; k < 5; ++k) {
        hn::StoreU(totals[k] + hn::LoadU(tag, to[k]), tag, to[k]);
      }
    }
  }
}

void add_close(const float* moments, bool swapped, std::span<const DensityPoint> source,
               CloseSums& sums) {
  (source.size() == Moments<3>::count
       ? add_close_of<Moments<3>::count>
       : add_close_of<Moments<2>::count>)(moments, swapped, source.data(), sums);
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sum_distant);
HWY_EXPORT(add_close);

void sum_distant_potentials(std::span<const TestLanes> tests,
                            std::span<const DistantSource> sources, Sought sought,
                            std::span<SumLanes> sums) {
  HWY_DYNAMIC_DISPATCH(sum_distant)(tests, sources, sought, sums);
}

void add_close_potentials(const float* moments, bool swapped, std::span<const DensityPoint> source,
                          CloseSums& sums) {
  HWY_DYNAMIC_DISPATCH(add_close)(moments, swapped, source, sums);
}

void CloseSums::add_to(std::span<std::array<double, PotentialSums::count>> sums) const {
  using Sums = PotentialSums;
  for (std::size_t p = 0; p < values.size(); ++p) {
    const auto product = [&](int way, int j, int channel) -> double {
      return values[p][(3 * way + j) * moment_channels + channel];
    };
    for (int c = 0; c < 12; ++c) {
      sums[p][c] += values[p][6 * moment_channels + c + (c < moment_channels ? 0 : 4)];
    }
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        sums[p][Sums::dyad + i] +=
            product(0, j, symmetric_index(i, j)) + product(1, j, symmetric_index(i, j));
      }
      sums[p][Sums::source_layer + i] +=
          product(0, i, source_layer_channel) + product(1, i, test_layer_channel);
      sums[p][Sums::test_layer + i] +=
          product(0, i, test_layer_channel) + product(1, i, source_layer_channel);
    }
  }
}

}  // namespace betti::kernels
#endif
