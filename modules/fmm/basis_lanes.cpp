#include "fmm/basis_lanes.hpp"

#include <algorithm>

#include "dense/aligned.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fmm/basis_lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace betti::fmm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
// So many channels lie side by side, so that a line of terms is a few vectors in registers.
constexpr ptrdiff_t side_by_side = MixedChannels::side_by_side;
using Tag = hn::CappedTag<double, side_by_side>;
using Doubles = hn::Vec<Tag>;
constexpr ptrdiff_t lanes = hn::MaxLanes(Tag());

template <bool OnMoments, int Length>
HWY_INLINE void map_line(const AxisMap::Matrix& matrix, const int* terms, double* values) {
  std::array<Doubles, Length> line;
#pragma GCC unroll 14
  for (int k = 0; k < Length; ++k) {
    line[k] = hn::Load(Tag(), values + side_by_side * terms[k]);
  }
#pragma GCC unroll 14
  for (int k = 0; k < Length; ++k) {
    Doubles sum = hn::Zero(Tag());
#pragma GCC unroll 14
    for (int l = OnMoments ? 0 : k; l < (OnMoments ? k + 1 : Length); ++l) {
      sum = hn::MulAdd(hn::Set(Tag(), OnMoments ? matrix[k][l] : matrix[l][k]), line[l], sum);
    }
    hn::Store(sum, Tag(), values + side_by_side * terms[k]);
  }
}

// The lines from `Length` on, in place.
template <bool OnMoments, int Length = 1>
HWY_INLINE void map_lines(const AxisMap& map, const int* terms, double* values) {
  for (int line = map.lines->counts[Length]; line > 0; --line, terms += Length) {
    for (ptrdiff_t lane = 0; lane < side_by_side; lane += lanes) {
      map_line<OnMoments, Length>(*map.matrix, terms, values + lane);
    }
  }
  if constexpr (Length < max_order) {
    map_lines<OnMoments, Length + 1>(map, terms, values);
  }
}

// Lays up to four channels side by side. The last one fills the spare places.
HWY_INLINE void interleave(const double* channels, ptrdiff_t count, ptrdiff_t stride, double* to) {
  const Tag tag;
  std::array<const double*, side_by_side> from{};
  for (ptrdiff_t c = 0; c < side_by_side; ++c) {
    from[c] = channels + std::min(c, count - 1) * stride;
  }
  for (ptrdiff_t i = 0; i < stride; i += lanes) {
    hn::StoreInterleaved4(hn::LoadU(tag, from[0] + i), hn::LoadU(tag, from[1] + i),
                          hn::LoadU(tag, from[2] + i), hn::LoadU(tag, from[3] + i), tag,
                          to + side_by_side * i);
  }
}

HWY_INLINE void add_apart(const double* values, ptrdiff_t count, ptrdiff_t stride,
                          double* channels) {
  const Tag tag;
  for (ptrdiff_t i = 0; i < stride; i += lanes) {
    std::array<Doubles, side_by_side> v;
    hn::LoadInterleaved4(tag, values + side_by_side * i, v[0], v[1], v[2], v[3]);
#pragma GCC unroll 4
    for (ptrdiff_t c = 0; c < side_by_side; ++c) {
      if (c < count) {
        double* to = channels + c * stride + i;
        hn::StoreU(v[c] + hn::LoadU(tag, to), tag, to);
      }
    }
  }
}

template <bool OnMoments>
HWY_INLINE void map_channels(std::span<const AxisMap> maps, const MappedChannels& channels) {
  const ptrdiff_t stride = channels.stride;
  const kernels::Scratch<double> values(side_by_side * stride);
  for (ptrdiff_t first = 0; first < channels.count; first += side_by_side) {
    const ptrdiff_t count = std::min(side_by_side, channels.count - first);
    interleave(channels.from + first * stride, count, stride, values.data());
    for (const AxisMap& map : maps) {
      map_lines<OnMoments>(map, map.lines->terms.data(), values.data());
    }
    add_apart(values.data(), count, stride, channels.to + first * stride);
  }
}

// Four tables with the channels side by side: a running sum for each axis, and the channels
// themselves. Each ends in a zero, for the neighbours that do not exist.
class MixingRoom {
 public:
  explicit MixingRoom(ptrdiff_t stride) : length_(side_by_side * (stride + 1)), room_(4 * length_) {
    for (ptrdiff_t table = 0; table < 4; ++table) {
      std::fill_n(at(table, stride), side_by_side, 0);
    }
  }
  [[nodiscard]] double* at(ptrdiff_t table, ptrdiff_t term) const {
    return room_.data() + table * length_ + side_by_side * term;
  }

 private:
  ptrdiff_t length_;
  kernels::Scratch<double> room_;
};

// U_k' = U_(k-2)' + 2 k U_(k-1), so one sweep up the terms differentiates along all three axes.
void mix_on_moments(const MixedChannels& mix, const double* from, double* to) {
  const Tag tag;
  const ptrdiff_t stride = std::ssize(mix.terms);
  const MixingRoom room(stride);
  const Doubles unit = hn::Set(tag, mix.unit);
  const double* const last = from + mix.densities * stride;
  for (ptrdiff_t lane = 0; lane < side_by_side; lane += lanes) {
    for (ptrdiff_t term = 0; const TermNeighbours& near : mix.terms) {
      std::array<Doubles, 4> sums{hn::Zero(tag), hn::Zero(tag), hn::Zero(tag), hn::Zero(tag)};
      const double* weights = mix.weights + lane;
      for (const double* moments = from; moments != last; moments += stride) {
        const Doubles moment = hn::Set(tag, moments[term]);
#pragma GCC unroll 4
        for (Doubles& sum : sums) {
          sum = hn::MulAdd(moment, hn::Load(tag, weights), sum);
          weights += side_by_side;
        }
      }
      Doubles slope = hn::Zero(tag);
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        slope += hn::Load(tag, room.at(axis, near.below[0][axis]) + lane);
        hn::Store(hn::MulAdd(hn::Set(tag, near.slopes[axis]), sums[axis],
                             hn::Load(tag, room.at(axis, near.below[1][axis]) + lane)),
                  tag, room.at(axis, term) + lane);
      }
      hn::Store(hn::MulAdd(unit, slope, sums[3]), tag, room.at(3, term++) + lane);
    }
  }
  add_apart(room.at(3, 0), mix.channels, stride, to);
}

// One term of the sweep down: per density, its field's part in each channel.
HWY_INLINE void take_parts(const MixedChannels& mix, const MixingRoom& room, ptrdiff_t term,
                           ptrdiff_t lane, double* parts) {
  const Tag tag;
  const TermNeighbours& near = mix.terms[term];
  std::array<Doubles, 4> values;
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    const Doubles sum =
        hn::MulAdd(hn::Set(tag, mix.unit), hn::Load(tag, room.at(3, near.above[0][axis]) + lane),
                   hn::Load(tag, room.at(axis, near.above[1][axis]) + lane));
    hn::Store(sum, tag, room.at(axis, term) + lane);
    values[axis] = hn::Set(tag, near.slopes[axis]) * sum;
  }
  values[3] = hn::Load(tag, room.at(3, term) + lane);
  const double* weights = mix.weights + lane;
  for (int density = 0; density < mix.densities; ++density, parts += side_by_side * lanes) {
    Doubles sum = hn::Zero(tag);
#pragma GCC unroll 4
    for (const Doubles value : values) {
      sum = hn::MulAdd(value, hn::Load(tag, weights), sum);
      weights += side_by_side;
    }
    hn::Store(sum, tag, parts + lane);
  }
}

void mix_on_coefficients(const MixedChannels& given, const double* from, double* to) {
  const Tag tag;
  const MixedChannels mix = given;  // No store can alias a copy, so it stays in registers.
  const ptrdiff_t stride = std::ssize(mix.terms);
  const MixingRoom room(stride);
  const kernels::Scratch<double> parts(side_by_side * lanes * mix.densities);
  interleave(from, mix.channels, stride, room.at(3, 0));
  for (ptrdiff_t first = stride - lanes; first >= 0; first -= lanes) {
    for (ptrdiff_t i = lanes - 1; i >= 0; --i) {
      for (ptrdiff_t lane = 0; lane < side_by_side; lane += lanes) {
        take_parts(mix, room, first + i, lane, parts.data() + side_by_side * i);
      }
    }
    for (ptrdiff_t density = 0; density < mix.densities; ++density) {
      std::array<Doubles, side_by_side> v;
      hn::LoadInterleaved4(tag, parts.data() + side_by_side * lanes * density, v[0], v[1], v[2],
                           v[3]);
      double* field = to + density * stride + first;
      hn::StoreU((v[0] + v[1]) + (v[2] + v[3]) + hn::LoadU(tag, field), tag, field);
    }
  }
}

void on_moments(std::span<const AxisMap> maps, const MappedChannels& channels) {
  map_channels<true>(maps, channels);
}
void on_coefficients(std::span<const AxisMap> maps, const MappedChannels& channels) {
  map_channels<false>(maps, channels);
}

void write_blocks(const AxisValues& axes, std::span<const TermBlock> blocks, double* values) {
#pragma GCC unroll 2
  for (const auto [i, j, k, first] : blocks) {
    const Doubles product = hn::Set(Tag(), axes[0][i]) * hn::Set(Tag(), axes[1][j]);
    for (ptrdiff_t lane = 0; lane < TermBlock::length; lane += lanes) {
      hn::StoreU(product * hn::LoadU(Tag(), &axes[2][k + lane]), Tag(), values + first + lane);
    }
  }
}

// to = factor from, for the first `count` values and the rest of their vector.
HWY_INLINE void scale_axis(double factor, const double* from, int count, double* to) {
  for (ptrdiff_t k = 0; k < count; k += lanes) {
    hn::Store(hn::Set(Tag(), factor) * hn::LoadU(Tag(), from + k), Tag(), to + k);
  }
}

// A point's room has its products x_i y_j, and then its weighted z_k for each row.
constexpr ptrdiff_t weighted_start = ptrdiff_t{axis_length} * max_order;

template <int Rows>
HWY_INLINE void add_tile(const TileSums& task, const TermTile& tile, ptrdiff_t lane,
                         const std::array<double*, Rows>& to) {
  constexpr int side = TermBlock::length;
  std::array<Doubles, std::size_t{Rows} * side> sums;
#pragma GCC unroll 12
  for (int n = 0; n < Rows * side; ++n) {
    sums[n] = hn::Load(Tag(), to[n / side] + ptrdiff_t{n % side} * side + lane);
  }
  const double* const end = task.room + task.points.size() * room_per_point;
  for (const double* point = task.room; point != end; point += room_per_point) {
    std::array<Doubles, Rows> weighted;
#pragma GCC unroll 3
    for (ptrdiff_t r = 0; r < Rows; ++r) {
      weighted[r] = hn::Load(Tag(), point + weighted_start + r * axis_length + tile.k + lane);
    }
#pragma GCC unroll 4
    for (int b = 0; b < side; ++b) {
      const Doubles pair = hn::Set(Tag(), point[tile.pairs[b]]);
#pragma GCC unroll 3
      for (int r = 0; r < Rows; ++r) {
        sums[r * side + b] = hn::MulAdd(pair, weighted[r], sums[r * side + b]);
      }
    }
  }
#pragma GCC unroll 12
  for (int n = 0; n < Rows * side; ++n) {
    hn::Store(sums[n], Tag(), to[n / side] + ptrdiff_t{n % side} * side + lane);
  }
}

template <int Rows>
HWY_INLINE void add_rows(const TileSums& task, std::size_t first) {
  constexpr ptrdiff_t tile_size = ptrdiff_t{TermBlock::length} * TermBlock::length;
  const std::size_t count = task.points.size();
  for (; first + Rows <= task.rows.size(); first += Rows) {
    std::array<double*, Rows> to;
    for (std::size_t r = 0; r < Rows; ++r) {
      to[r] = task.sums + task.rows[first + r] * tile_size * std::ssize(task.tiles);
      for (std::size_t p = 0; p < count; ++p) {
        scale_axis(task.weights[(first + r) * count + p], task.points[p][2].data(), axis_length,
                   task.room + p * room_per_point + weighted_start + r * axis_length);
      }
    }
    for (const TermTile& tile : task.tiles) {
      for (ptrdiff_t lane = 0; lane < TermBlock::length; lane += lanes) {
        add_tile<Rows>(task, tile, lane, to);
      }
#pragma GCC unroll 3
      for (double*& row : to) {
        row += tile_size;
      }
    }
  }
  if constexpr (Rows > 1) {
    add_rows<Rows - 1>(task, first);
  }
}

void sum_tiles(const TileSums& task) {
  for (double* room = task.room; const AxisValues& axes : task.points) {
    for (ptrdiff_t i = 0; i < task.order; ++i) {
      scale_axis(axes[0][i], axes[1].data(), task.order, room + i * axis_length);
    }
    room += room_per_point;
  }
  add_rows<3>(task, 0);
}

}  // namespace betti::fmm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::fmm {

HWY_EXPORT(on_moments);
HWY_EXPORT(on_coefficients);
HWY_EXPORT(write_blocks);
HWY_EXPORT(sum_tiles);
HWY_EXPORT(mix_on_moments);
HWY_EXPORT(mix_on_coefficients);

void mix_moments(const MixedChannels& mix, const double* from, double* to) {
  HWY_DYNAMIC_DISPATCH(mix_on_moments)(mix, from, to);
}
void mix_coefficients(const MixedChannels& mix, const double* from, double* to) {
  HWY_DYNAMIC_DISPATCH(mix_on_coefficients)(mix, from, to);
}
void add_tiles(const TileSums& task) { HWY_DYNAMIC_DISPATCH(sum_tiles)(task); }
void multiply_axes(const AxisValues& axes, std::span<const TermBlock> blocks, double* values) {
  HWY_DYNAMIC_DISPATCH(write_blocks)(axes, blocks, values);
}
void map_moments(std::span<const AxisMap> maps, const MappedChannels& channels) {
  HWY_DYNAMIC_DISPATCH(on_moments)(maps, channels);
}
void map_coefficients(std::span<const AxisMap> maps, const MappedChannels& channels) {
  HWY_DYNAMIC_DISPATCH(on_coefficients)(maps, channels);
}

}  // namespace betti::fmm
#endif
