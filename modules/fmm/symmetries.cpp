#include "fmm/symmetries.hpp"

#include <algorithm>
#include <utility>

#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

// The actual axis behind each axis of the class.
constexpr std::array<Offset, Packing::permutations> axis_orders{
    {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}};

// Each side takes the root of the kernel's 1 / side; a pressure is one derivative more.
std::array<double, 4> channel_scales(double side) {
  const double root = 1 / std::sqrt(side);
  return {root, root, root, root / side};
}

}  // namespace

Symmetry::Symmetry(const Offset& offset) {
  for (;; ++permutation) {
    const Offset& axes = axis_orders[permutation];
    sorted = {std::abs(offset[axes[0]]), std::abs(offset[axes[1]]), std::abs(offset[axes[2]])};
    if (sorted[0] >= sorted[1] && sorted[1] >= sorted[2]) {
      break;
    }
  }
  for (int a = 0; a < 3; ++a) {
    mirrors |= offset[axis_orders[permutation][sorted[a] == 0 ? 0 : a]] < 0 ? 1 << a : 0;
  }
}

Packing::Packing(Kernel kernel, const Basis& basis) {
  for (int term = 0; term < basis.size(); ++term) {
    for (int channel = 0; channel < channel_count(kernel); ++channel) {
      entries_.push_back({channel, term});
    }
  }
  std::ranges::stable_sort(entries_, {}, [&](const Entry& entry) {
    const Basis::Degrees& d = basis.degrees(entry.term);
    return std::pair(d[0] + d[1] + d[2] + (entry.channel == pressure_channel ? 1 : 0),
                     d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
  });
  width_ = kernels::padded_row(static_cast<int>(entries_.size()));
  for (const auto& [channel, term] : entries_) {
    const Basis::Degrees& degrees = basis.degrees(term);
    const bool directed = is_directed(kernel, channel);
    for (int permutation = 0; permutation < permutations; ++permutation) {
      const Offset& axes = axis_orders[permutation];
      Basis::Degrees actual{};
      for (int a = 0; a < 3; ++a) {
        actual[axes[a]] = degrees[a];
      }
      places_[permutation].push_back((directed ? axes[channel] : channel) * basis.stride() +
                                     basis.term(actual));
    }
    for (int mirrors = 0; mirrors <= all_mirrors; ++mirrors) {
      int flips = 0;
      for (int a = 0; a < 3; ++a) {
        flips += (mirrors >> a & 1) * (degrees[a] + (directed && channel == a ? 1 : 0));
      }
      signs_[mirrors].push_back(flips % 2 == 0 ? 1 : -1);
    }
  }
  for (kernels::Aligned<double>& signs : signs_) {
    signs.resize(width_);
  }
}

void Packing::pack(int permutation, double side, int count, const double* expansion,
                   double* packed) const {
  const std::array scales = channel_scales(side);
  const int* places = places_[permutation].data();
  for (int i = std::min(count, static_cast<int>(entries_.size())); i-- > 0;) {
    packed[i] = scales[entries_[i].channel] * expansion[places[i]];
  }
}

void Packing::unpack(int permutation, double side, int count, const double* packed,
                     double* expansion) const {
  const std::array scales = channel_scales(side);
  const int* places = places_[permutation].data();
  for (int i = std::min(count, static_cast<int>(entries_.size())); i-- > 0;) {
    expansion[places[i]] += scales[entries_[i].channel] * packed[i];
  }
}

}  // namespace betti::fmm
