#include "fmm/symmetries.hpp"

#include <algorithm>
#include <utility>

#include "dense/dense.hpp"

namespace betti::fmm {
namespace {

// The actual axis behind each axis of the class.
constexpr std::array<Offset, Packing::permutations> axis_orders{
    {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}};

// Each side takes the root of the kernel's 1 / side; a pressure is one derivative more.
std::array<double, 3> scales_by_kind(double side, double gain) {
  const double root = gain / std::sqrt(side);
  return {0, root, root / side};
}

double sign_under(int mirrors, Kernel kernel, const Basis& basis, const Entry& entry) {
  int flips = 0;
  for (int a = 0; a < 3; ++a) {
    const bool along = is_directed(kernel, entry.channel) && entry.channel == a;
    flips += (mirrors >> a & 1) * (basis.degrees(entry.term)[a] + (along ? 1 : 0));
  }
  return flips % 2 == 0 ? 1 : -1;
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

std::pair<int, int> rising_key(const Basis& basis, const Entry& entry) {
  const Basis::Degrees& d = basis.degrees(entry.term);
  return {d[0] + d[1] + d[2] + (entry.channel == pressure_channel ? 1 : 0),
          d[0] * d[0] + d[1] * d[1] + d[2] * d[2]};
}

Packing::Packing(Kernel kernel, const Basis& basis) {
  constexpr int mirror_in_z = 4;
  for (int term = 0; term < basis.size(); ++term) {
    for (int channel = 0; channel < channel_count(kernel); ++channel) {
      const Entry entry{channel, term};
      entries_[sign_under(mirror_in_z, kernel, basis, entry) > 0 ? 0 : 1].push_back(entry);
    }
  }
  for (int half = 0; half < 2; ++half) {
    std::ranges::stable_sort(entries_[half], {},
                             [&](const Entry& entry) { return rising_key(basis, entry); });
    starts_[half + 1] = start(half) + kernels::padded_row(static_cast<int>(entries_[half].size()));
  }
  places_.fill(std::vector<int>(width()));
  scale_kinds_.resize(width());
  signs_.fill(kernels::Aligned<double>(width()));
  for (int half = 0; half < 2; ++half) {
    for (int index = start(half); const Entry& entry : entries_[half]) {
      place(kernel, basis, entry, index++);
    }
  }
}

void Packing::place(Kernel kernel, const Basis& basis, const Entry& entry, int index) {
  for (int permutation = 0; permutation < permutations; ++permutation) {
    const Offset& axes = axis_orders[permutation];
    Basis::Degrees actual{};
    for (int a = 0; a < 3; ++a) {
      actual[axes[a]] = basis.degrees(entry.term)[a];
    }
    const int channel = is_directed(kernel, entry.channel) ? axes[entry.channel] : entry.channel;
    places_[permutation][index] = channel * basis.stride() + basis.term(actual);
  }
  scale_kinds_[index] = entry.channel == pressure_channel ? 2 : 1;
  for (int mirrors = 0; mirrors <= all_mirrors; ++mirrors) {
    signs_[mirrors][index] = sign_under(mirrors, kernel, basis, entry);
  }
}

void Packing::pack(int permutation, double side, Counts counts, const double* expansion,
                   double* packed) const {
  const std::array scales = scales_by_kind(side, gain);
  for (int half = 0; half < 2; packed += counts[half++]) {
    const std::uint8_t* kinds = scale_kinds_.data() + start(half);
    const int* places = places_[permutation].data() + start(half);
#pragma GCC unroll 4
    for (int i = 0; i < counts[half]; ++i) {
      packed[i] = scales[kinds[i]] * expansion[places[i]];
    }
  }
}

void Packing::unpack(int permutation, double side, Counts counts, const double* packed,
                     double* expansion) const {
  const std::array scales = scales_by_kind(side, 1 / gain);
  for (int half = 0; half < 2; packed += counts[half++]) {
    const std::uint8_t* kinds = scale_kinds_.data() + start(half);
    const int* places = places_[permutation].data() + start(half);
#pragma GCC unroll 4
    for (int i = 0; i < counts[half]; ++i) {
      expansion[places[i]] += scales[kinds[i]] * packed[i];
    }
  }
}

}  // namespace betti::fmm
