#pragma once

#include <array>
#include <span>

#include "curved/touching_rules.hpp"

namespace betti::kernels {

/// The kernels that V, K, K' and D need. With R = y - x and r = |R|, the first six are
/// R (x) R / r^3 in the order of a Symmetric. The layers are d(1/r)/dn dS of each side.
inline constexpr int moment_channels = 8;
inline constexpr int source_layer_channel = 6;
inline constexpr int test_layer_channel = 7;

/// Those kernels, integrated over two reference triangles against the polynomials of a degree on
/// each. For a finished pair these are the sample shapes, or the cubic ones.
template <int Degree>
struct alignas(64) Moments {
  static constexpr int count = (Degree + 1) * (Degree + 2) / 2;
  static constexpr int size = count * count * moment_channels;
  static constexpr int index(int test, int source, int channel = 0) {
    return (count * test + source) * moment_channels + channel;
  }

  std::array<float, size> values{};

  [[nodiscard]] Moments swapped() const;
  void scale(double dyad, double layers);
};
using PairMoments = Moments<2>;

/// From the values of a finished pair's Moments<3>, as every quadratic is a cubic.
PairMoments lowered(const float* cubic);

/// Their sum, with one weight for each.
template <int Degree>
Moments<Degree> mixed(std::span<const Moments<Degree>> parts, const float* weights);

/// One of the two faces of a region.
struct MomentFace {
  CurvedTriangle shape;  ///< Near the origin, so that single precision resolves it.
  double normal_factor;  ///< Of its area vector.
  unsigned nodes;        ///< As in TouchingRegion.
};

/// Adds `factor` times the moments against the nodes' shapes. The second face fills the vector
/// lanes, so it should be the larger. It is the source, unless `swapped`. With a core a, the dyad
/// is (R (x) R + a^2 I / 3) / (r^2 + a^2)^(3/2).
struct MomentJob {
  std::array<MomentFace, 2> faces;
  std::span<const RulePair> rules;
  double factor = 1;
  double core = 0;
  bool swapped = false;
};
template <int Degree>
void add_piece_moments(const MomentJob& job, Moments<Degree>& sum);

/// Turns moments against the nodes' shapes, of two triangles shrunk towards a radial point, into
/// moments against the whole triangles' own shapes, and adds them with a factor for the dyad and
/// one for the layers.
template <int Degree>
void add_radial_moments(const RadialPoint& point, std::array<double, 2> factors,
                        const Moments<Degree>& shrunk, Moments<Degree>& sum);

/// The vector code of those three functions, for one instruction set.
template <int Degree>
struct MomentFunctions {
  void (*add_pieces)(const MomentJob&, Moments<Degree>&);
  void (*mix)(std::span<const Moments<Degree>>, const float*, Moments<Degree>&);
  void (*add_radial)(const RadialPoint&, std::array<double, 2>, const Moments<Degree>&,
                     Moments<Degree>&);
};

}  // namespace betti::kernels
