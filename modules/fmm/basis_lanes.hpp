// The vector code of Basis.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace betti::fmm {

inline constexpr int max_order = 14;

/// The terms of a basis, in lines along one axis. A line has the terms that differ only in their
/// degree along that axis, from degree 0 on.
struct AxisLines {
  std::vector<int> terms;                   ///< Line after line, the shortest first.
  std::array<int, max_order + 1> counts{};  ///< Of lines, by their length.
};

/// Turns U_k along an axis into the sum of matrix[k][l] U_l, over l <= k.
struct AxisMap {
  using Matrix = std::array<std::array<double, max_order>, max_order>;

  const AxisLines* lines;
  const Matrix* matrix;
};

/// Some channels of an expansion, each `stride` long, which is padded.
struct MappedChannels {
  int count, stride;
  const double* from;
  double* to;
};

/// to += (the maps, one after the other) from, on moments.
void map_moments(std::span<const AxisMap> maps, const MappedChannels& channels);
/// The transpose, on coefficients.
void map_coefficients(std::span<const AxisMap> maps, const MappedChannels& channels);

/// Per axis, the terms whose degree along it is one or two below and above a term's own, and twice
/// the next degree. Where there is no such term, the place after the last one stands for it.
struct TermNeighbours {
  std::array<std::array<std::int16_t, 3>, 2> below, above;
  std::array<double, 3> slopes;
};
/// Up to four channels of a Mixing.
struct MixedChannels {
  static constexpr int side_by_side = 4;
  static constexpr int weights_per_density = 4 * side_by_side;  ///< By axis or none, then channel.

  std::span<const TermNeighbours> terms;  ///< Padded.
  double unit;                            ///< Of derivatives.
  int densities, channels;
  const double* weights;
};
void mix_moments(const MixedChannels& mix, const double* from, double* to);
void mix_coefficients(const MixedChannels& mix, const double* from, double* to);

inline constexpr int axis_length = 16;
/// Per axis, the polynomials at one point. Whole vectors are read from them.
using AxisValues = std::array<std::array<double, axis_length>, 3>;
/// Some products x_i y_j z_k, from `k` on, which go to the terms from `first` on.
struct TermBlock {
  static constexpr int length = 4;
  int i, j, k, first;
};
/// Writes each block whole, in their order.
void multiply_axes(const AxisValues& axes, std::span<const TermBlock> blocks, double* values);

/// Four blocks with the same k. A pair is i `axis_length` + j.
struct TermTile {
  int k;
  std::array<int, TermBlock::length> pairs;
};
/// Some weighted points, and the rows of `sums` that they go to. A row holds one tile after
/// another.
struct TileSums {
  int order;
  std::span<const AxisValues> points;
  std::span<const TermTile> tiles;
  std::span<const int> rows;
  const double* weights;  ///< Row by row.
  double* room;           ///< `room_per_point` for each.
  double* sums;
};
inline constexpr int room_per_point = axis_length * (max_order + 3);
void add_tiles(const TileSums& task);

}  // namespace betti::fmm
