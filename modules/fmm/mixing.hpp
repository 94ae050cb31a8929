#pragma once

#include "dense/aligned.hpp"
#include "fmm/basis.hpp"

namespace betti::fmm {

/// A linear map from the moments of some densities to the channels of a multipole expansion. A
/// density may act through the polynomials, or through their derivatives, as a dipole does.
class Mixing {
 public:
  static constexpr int no_axis = 3;

  Mixing(int densities, int channels);

  /// Of a density in a channel, with the polynomials differentiated along an axis.
  double& weight(int density, int channel, int axis = no_axis) {
    constexpr std::size_t side = MixedChannels::side_by_side;
    return weights_[(channel / side * densities_ + density) * MixedChannels::weights_per_density +
                    axis * side + channel % side];
  }

  /// Those that a call has, one `stride` after the other. The others are zero.
  struct Densities {
    int first, count;
  };
  void add_to_channels(const Basis& basis, const Cluster& box, Densities densities,
                       const double* moments, double* multipole) const;
  /// The transpose: from a local expansion, it adds the fields that those densities feel.
  void add_to_densities(const Basis& basis, const Cluster& box, Densities densities,
                        const double* local, double* fields) const;

 private:
  [[nodiscard]] MixedChannels group_from(int channel, const Basis& basis, const Cluster& box,
                                         Densities densities) const;

  int densities_, channels_;
  kernels::Aligned<double> weights_;
};

}  // namespace betti::fmm
