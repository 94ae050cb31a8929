#include "curved/piece_moments.hpp"

#include <bit>
#include <utility>

#include "dense/lane_arrays.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "curved/piece_moments.cpp"
#include <hwy/foreach_target.h>

#include "dense/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

constexpr int most_points = 112;
// Single precision sums this many pairs of pieces at a time.
constexpr std::size_t rules_per_sum = 24;

// x = origin + s (along_s + s ss + t st) + t (along_t + t tt)
struct FloatMap {
  explicit FloatMap(const MomentFace& face)
      : normal_factor(static_cast<float>(0.5 * face.normal_factor)) {
    const auto& [p, b] = face.shape;
    origin = narrowed(p[0]);
    along_s = narrowed(p[1] - p[0] + 4 * b[0]);
    along_t = narrowed(p[2] - p[0] + 4 * b[2]);
    ss = narrowed(-4 * b[0]);
    tt = narrowed(-4 * b[2]);
    st = narrowed(4 * (b[1] - b[0] - b[2]));
    for (unsigned bits = face.nodes; bits != 0; bits &= bits - 1) {
      nodes[node_count++] = std::countr_zero(bits);
    }
  }

  std::array<float, 3> origin{}, along_s{}, along_t{}, ss{}, st{}, tt{};
  float normal_factor;
  elements::Cubic<int> nodes{};
  int node_count = 0;
};

// The weight times each node's shape, from the barycentric coordinates.
template <int Degree>
HWY_INLINE void fill_shapes(const Floats3& l, Floats w, float* to, ptrdiff_t stride) {
  const auto [r, s, t] = l;
  const Floats one = splat(1);
  if constexpr (Degree == 2) {
    const Floats four = splat(4) * w;
    store3({w * r * (r + r - one), w * s * (s + s - one), w * t * (t + t - one)}, to, stride);
    store3({four * r * s, four * s * t, four * t * r}, to + 3 * stride, stride);
  } else {
    const auto [a, b, c] = times_plus(splat(3), l, splat3({-1, -1, -1}));
    store3(times(splat(0.5F) * w, {r * a * (a - one), s * b * (b - one), t * c * (c - one)}), to,
           stride);
    const auto [rs, st, tr] = times(splat(4.5F) * w, {r * s, s * t, t * r});
    store3({rs * a, rs * b, st * b}, to + 3 * stride, stride);
    store3({st * c, tr * c, tr * a}, to + 6 * stride, stride);
    store(splat(6) * rs * t, to + 9 * stride);
  }
}

// The points of a rule: their position, area vector, and weight times each node's shape.
struct alignas(64) PiecePoints {
  using Row = std::array<float, most_points + max_lanes>;

  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): `fill` writes all that is read
  PiecePoints() {}  // NOLINT(modernize-use-equals-default): must not clear the rows

  template <int Degree>
  void fill(const FloatMap& map, const PieceRule& rule) {
    auto& [s_row, t_row, weight_row] = normal;
    count = 0;
    rule.for_each_point([&](Local at, double weight) {
      normal[0][count] = static_cast<float>(at.s);
      normal[1][count] = static_cast<float>(at.t);
      normal[2][count++] = static_cast<float>(weight);
    });
    // Spare lanes repeat the first point, without weight.
    store(splat(s_row[0]), &s_row[count]);
    store(splat(t_row[0]), &t_row[count]);
    store(splat(0), &weight_row[count]);
    constexpr ptrdiff_t stride = most_points + max_lanes;
    for (int i = 0; i < count; i += float_lanes) {
      const auto [s, t, w] = lanes3(normal, i);
      const Floats3 by_s =
          times_plus(s, splat3(map.ss), times_plus(t, splat3(map.st), splat3(map.along_s)));
      const Floats3 by_t = times_plus(t, splat3(map.tt), splat3(map.along_t));
      store3(times_plus(s, by_s, times_plus(t, by_t, splat3(map.origin))), &position[0][i], stride);
      const Floats3 area = cross_plus(
          times_plus(s, splat3(map.ss), by_s),
          times_plus(s, splat3(map.st), times_plus(t, splat3(map.tt), by_t)), splat3({0, 0, 0}));
      store3(times(splat(map.normal_factor), area), &normal[0][i], stride);
      fill_shapes<Degree>({splat(1) - s - t, s, t}, w, &shapes[0][i], stride);
    }
  }

  std::array<Row, 3> position, normal;
  elements::Cubic<Row> shapes;
  int count = 0;
};

using Channels = std::array<Floats, moment_channels>;

// The kernels between each outer point and one vector of inner points.
HWY_INLINE void evaluate_kernels(const PiecePoints& outer, const PiecePoints& inner, int first,
                                 float core2, Channels* kernels) {
  const Floats3 y = lanes3(inner.position, first);
  const Floats3 inner_normal = lanes3(inner.normal, first);
  for (int i = 0; i < outer.count; ++i) {
    const auto of = [i](const std::array<PiecePoints::Row, 3>& rows) {
      return std::array{rows[0][i], rows[1][i], rows[2][i]};
    };
    const Floats3 r = minus(y, splat3(of(outer.position)));
    const Floats inverse = inverse_root(dot3(r, r) + splat(core2));
    const Floats cube = inverse * inverse * inverse;
    const Floats3 pull = times(cube, r);
    const Floats spread = cube * splat(core2 / 3);
    kernels[i] = {hn::MulAdd(pull.x, r.x, spread),
                  hn::MulAdd(pull.y, r.y, spread),
                  hn::MulAdd(pull.z, r.z, spread),
                  pull.x * r.y,
                  pull.y * r.z,
                  pull.x * r.z,
                  hn::Neg(dot3(pull, inner_normal)),
                  dot3(pull, splat3(of(outer.normal)))};
  }
}

// sums[outer node][inner node] += shapes' kernels shapes, one side after the other.
template <int OuterNodes>
HWY_INLINE void add_rule_pair(const std::array<FloatMap, 2>& maps, const PiecePoints& outer,
                              const PiecePoints& inner, float core2, Channels* sums) {
  // So many channels at a time fit the registers.
  constexpr int together = OuterNodes > 6 && float_lanes < 16 ? 1 : 2;
  std::array<const float*, OuterNodes> shapes{};
  for (int p = 0; p < OuterNodes; ++p) {
    shapes[p] = outer.shapes[maps[0].nodes[p]].data();
  }
  const int inner_nodes = maps[1].node_count;
  std::array<Channels, most_points> kernels;
  for (int first = 0; first < inner.count; first += float_lanes) {
    evaluate_kernels(outer, inner, first, core2, kernels.data());
    for (int c = 0; c < moment_channels; c += together) {
      std::array<std::array<Floats, together>, OuterNodes> halves;
#pragma GCC unroll 12
      for (int k = 0; k < together * OuterNodes; ++k) {
        halves[k / together][k % together] = splat(0);
      }
      for (int i = 0; i < outer.count; ++i) {
#pragma GCC unroll 12
        for (int k = 0; k < together * OuterNodes; ++k) {
          Floats& half = halves[k / together][k % together];
          half = hn::MulAdd(splat(shapes[k / together][i]), kernels[i][c + k % together], half);
        }
      }
      for (int q = 0; q < inner_nodes; ++q) {
        const Floats shape = load(&inner.shapes[maps[1].nodes[q]][first]);
#pragma GCC unroll 12
        for (int k = 0; k < together * OuterNodes; ++k) {
          Floats& sum = sums[q * OuterNodes + k / together][c + k % together];
          sum = hn::MulAdd(shape, halves[k / together][k % together], sum);
        }
      }
    }
  }
}

// The sum over the lanes of each channel.
HWY_INLINE std::array<float, moment_channels> lane_sums(Channels v) {
  std::array<float, std::max(moment_channels, float_lanes)> sums{};
  int count = moment_channels;
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 4
  for (int width = float_lanes; width > 1; width /= 2) {
    const int next = (count + 1) / 2;
#pragma GCC unroll 4
    for (int i = 0; i < next; ++i) {
      const Floats low = v[std::size_t{2} * i];
      const Floats high = v[std::min(2 * i + 1, count - 1)];
      v[i] = hn::ConcatEven(FloatTag(), high, low) + hn::ConcatOdd(FloatTag(), high, low);
    }
    count = next;
  }
#endif
  for (ptrdiff_t i = 0; i < count; ++i) {
    store(v[i], &sums[i * float_lanes]);
  }
  return {sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]};
}

template <int OuterNodes, int Degree>
void add_moments_of(const MomentJob& job, const std::array<FloatMap, 2>& maps,
                    Moments<Degree>& sum) {
  const int inner_nodes = maps[1].node_count;
  // Where bent slivers graze, two points may round to the same one. A core as small as the rounding
  // keeps the kernels finite, and changes nothing else.
  const auto& corners = job.faces[0].shape.corners;
  const double core = std::max({job.core, 1e-7 * norm(corners[1] - corners[0]), 1e-12});
  const auto core2 = static_cast<float>(core * core);
  const auto factor = static_cast<float>(job.factor);
  std::array<Channels, std::size_t{Moments<Degree>::count} * OuterNodes> sums;
  PiecePoints outer;
  PiecePoints inner;
  for (std::size_t first = 0; first < job.rules.size(); first += rules_per_sum) {
    for (int i = 0; i < inner_nodes * OuterNodes; ++i) {
      sums[i].fill(splat(0));
    }
    for (const RulePair& rule :
         job.rules.subspan(first, std::min(rules_per_sum, job.rules.size() - first))) {
      outer.fill<Degree>(maps[0], rule[0]);
      inner.fill<Degree>(maps[1], rule[1]);
      add_rule_pair<OuterNodes>(maps, outer, inner, core2, sums.data());
    }
    for (int i = 0; i < inner_nodes * OuterNodes; ++i) {
      std::array<float, moment_channels> values = lane_sums(sums[i]);
      const int p = maps[0].nodes[i % OuterNodes];
      const int q = maps[1].nodes[i / OuterNodes];
      if (job.swapped) {
        std::swap(values[source_layer_channel], values[test_layer_channel]);
      }
      float* to = &sum.values[job.swapped ? sum.index(q, p) : sum.index(p, q)];
#pragma omp simd
      for (int c = 0; c < moment_channels; ++c) {
        to[c] += factor * values[c];
      }
    }
  }
}

template <int Degree>
void add_moments(const MomentJob& job, Moments<Degree>& sum) {
  const std::array maps{FloatMap(job.faces[0]), FloatMap(job.faces[1])};
  if (maps[0].node_count == 1) {
    add_moments_of<1>(job, maps, sum);
  } else if (maps[0].node_count == Degree + 1) {
    add_moments_of<Degree + 1>(job, maps, sum);
  } else {
    add_moments_of<Moments<Degree>::count>(job, maps, sum);
  }
}

template <int Degree>
void mix(std::span<const Moments<Degree>> parts, const float* weights, Moments<Degree>& result) {
  constexpr int vectors = Degree == 2 ? 6 : 5;
  for (int first = 0; first < Moments<Degree>::size; first += vectors * float_lanes) {
    std::array<Floats, vectors> sums;
    sums.fill(splat(0));
    for (std::size_t k = 0; k < parts.size(); ++k) {
#pragma GCC unroll 6
      for (int v = 0; v < vectors; ++v) {
        sums[v] =
            hn::MulAdd(splat(weights[k]), load(&parts[k].values[first + v * float_lanes]), sums[v]);
      }
    }
#pragma GCC unroll 6
    for (int v = 0; v < vectors; ++v) {
      store(sums[v], &result.values[first + v * float_lanes]);
    }
  }
}

template <int Degree>
void add_radial(const RadialPoint& point, std::array<double, 2> factors,
                const Moments<Degree>& shrunk, Moments<Degree>& sum) {
  constexpr int count = Moments<Degree>::count;
  const auto& shapes = point.shapes[Degree - 2];
  const hn::CappedTag<float, moment_channels> tag;
  std::array<float, moment_channels> scales{};
  for (int c = 0; c < moment_channels; ++c) {
    scales[c] = static_cast<float>(factors[c < source_layer_channel ? 0 : 1]);
  }
  for (int c = 0; c < moment_channels; c += static_cast<int>(hn::Lanes(tag))) {
    for (int q = 0; q < count; ++q) {
      std::array<hn::Vec<decltype(tag)>, count> half;
#pragma GCC unroll 10
      for (int a = 0; a < count; ++a) {
        auto total = hn::Zero(tag);
#pragma GCC unroll 10
        for (int b = 0; b < count; ++b) {
          total = hn::MulAdd(hn::Set(tag, shapes[b][q]),
                             hn::LoadU(tag, &shrunk.values[sum.index(a, b, c)]), total);
        }
        half[a] = total * hn::LoadU(tag, &scales[c]);
      }
#pragma GCC unroll 10
      for (int p = 0; p < count; ++p) {
        auto total = hn::Zero(tag);
#pragma GCC unroll 10
        for (int a = 0; a < count; ++a) {
          total = hn::MulAdd(hn::Set(tag, shapes[a][p]), half[a], total);
        }
        float* to = &sum.values[sum.index(p, q, c)];
        hn::StoreU(total + hn::LoadU(tag, to), tag, to);
      }
    }
  }
}

void lower_moments(const float* cubic, PairMoments& result) {
  constexpr int from = Moments<3>::count;
  constexpr int to = PairMoments::count;
  static const auto shapes = [] {
    std::array<std::array<float, to>, from> values{};
    for (int a = 0; a < from; ++a) {
      std::ranges::copy(elements::sample_shapes(elements::cubic_places[a]), values[a].begin());
    }
    return values;
  }();
  const hn::CappedTag<float, moment_channels> tag;
  for (int c = 0; c < moment_channels; c += static_cast<int>(hn::Lanes(tag))) {
    for (int q = 0; q < to; ++q) {
      std::array<hn::Vec<decltype(tag)>, to> sums;
      sums.fill(hn::Zero(tag));
      for (int a = 0; a < from; ++a) {
        auto half = hn::Zero(tag);
#pragma GCC unroll 10
        for (int b = 0; b < from; ++b) {
          half = hn::MulAdd(hn::Set(tag, shapes[b][q]),
                            hn::LoadU(tag, cubic + Moments<3>::index(a, b, c)), half);
        }
#pragma GCC unroll 6
        for (int p = 0; p < to; ++p) {
          sums[p] = hn::MulAdd(hn::Set(tag, shapes[a][p]), half, sums[p]);
        }
      }
      for (int p = 0; p < to; ++p) {
        hn::StoreU(sums[p], tag, &result.values[PairMoments::index(p, q, c)]);
      }
    }
  }
}

// Highway dispatches only plain functions.
template <int Degree>
constexpr MomentFunctions<Degree> functions_of{add_moments<Degree>, mix<Degree>,
                                               add_radial<Degree>};
std::pair<const MomentFunctions<2>*, const MomentFunctions<3>*> moment_functions() {
  return {&functions_of<2>, &functions_of<3>};
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(moment_functions);
HWY_EXPORT(lower_moments);

PairMoments lowered(const float* cubic) {
  PairMoments result;
  HWY_DYNAMIC_DISPATCH(lower_moments)(cubic, result);
  return result;
}

template <int Degree>
const MomentFunctions<Degree>& dispatched() {
  return *std::get<Degree - 2>(HWY_DYNAMIC_DISPATCH(moment_functions)());
}

template <int Degree>
Moments<Degree> mixed(std::span<const Moments<Degree>> parts, const float* weights) {
  Moments<Degree> result;
  dispatched<Degree>().mix(parts, weights, result);
  return result;
}

template <int Degree>
void Moments<Degree>::scale(double dyad, double layers) {
  std::array<float, moment_channels> factors{};
  factors.fill(static_cast<float>(dyad));
  factors[source_layer_channel] = factors[test_layer_channel] = static_cast<float>(layers);
  for (int first = 0; first < size; first += moment_channels) {
#pragma omp simd
    for (int c = 0; c < moment_channels; ++c) {
      values[first + c] *= factors[c];
    }
  }
}

template <int Degree>
void add_piece_moments(const MomentJob& job, Moments<Degree>& sum) {
  dispatched<Degree>().add_pieces(job, sum);
}

template <int Degree>
void add_radial_moments(const RadialPoint& point, std::array<double, 2> factors,
                        const Moments<Degree>& shrunk, Moments<Degree>& sum) {
  dispatched<Degree>().add_radial(point, factors, shrunk, sum);
}

template <int Degree>
Moments<Degree> Moments<Degree>::swapped() const {
  Moments result;
  for (int p = 0; p < count; ++p) {
    for (int q = 0; q < count; ++q) {
      float* to = &result.values[index(q, p)];
      std::copy_n(&values[index(p, q)], moment_channels, to);
      std::swap(to[source_layer_channel], to[test_layer_channel]);
    }
  }
  return result;
}

template struct Moments<2>;
template Moments<2> mixed(std::span<const Moments<2>>, const float*);
template void add_piece_moments(const MomentJob&, Moments<2>&);
template void add_radial_moments(const RadialPoint&, std::array<double, 2>, const Moments<2>&,
                                 Moments<2>&);
template struct Moments<3>;
template Moments<3> mixed(std::span<const Moments<3>>, const float*);
template void add_piece_moments(const MomentJob&, Moments<3>&);
template void add_radial_moments(const RadialPoint&, std::array<double, 2>, const Moments<3>&,
                                 Moments<3>&);

}  // namespace betti::kernels
#endif
