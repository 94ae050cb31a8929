#include "fmm/mixing.hpp"

#include <algorithm>

namespace betti::fmm {
namespace {

constexpr std::ptrdiff_t group_size = MixedChannels::side_by_side;

}  // namespace

Mixing::Mixing(int densities, int channels)
    : densities_(densities),
      channels_(channels),
      weights_((channels + group_size - 1) / group_size * densities *
               MixedChannels::weights_per_density) {}

MixedChannels Mixing::group_from(int channel, const Basis& basis, const Cluster& box,
                                 Densities densities) const {
  return {basis.neighbours(), inverse_half_width(box), densities.count,
          std::min<int>(group_size, channels_ - channel),
          &weights_[(channel / group_size * densities_ + densities.first) *
                    MixedChannels::weights_per_density]};
}

void Mixing::add_to_channels(const Basis& basis, const Cluster& box, Densities densities,
                             const double* moments, double* multipole) const {
  for (int channel = 0; channel < channels_;
       channel += group_size, multipole += group_size * basis.stride()) {
    mix_moments(group_from(channel, basis, box, densities), moments, multipole);
  }
}

void Mixing::add_to_densities(const Basis& basis, const Cluster& box, Densities densities,
                              const double* local, double* fields) const {
  for (int channel = 0; channel < channels_;
       channel += group_size, local += group_size * basis.stride()) {
    mix_coefficients(group_from(channel, basis, box, densities), local, fields);
  }
}

}  // namespace betti::fmm
