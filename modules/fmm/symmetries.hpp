#pragma once

#include <array>
#include <utility>
#include <vector>

#include "dense/aligned.hpp"
#include "fmm/kernel_expansion.hpp"

namespace betti::fmm {

using Offset = std::array<int, 3>;

/// One of the cube's 48 symmetries, which takes an offset to its class: x >= y >= z >= 0.
/// Opposite offsets differ by a mirror in every axis, also where the offset is zero.
struct Symmetry {
  explicit Symmetry(const Offset& offset);

  Offset sorted{};
  int permutation = 0;
  int mirrors = 0;  ///< Bit a: axis a of the class is reversed.
};

/// Sorts entries by rising degree, and so by falling weight in M2L.
std::pair<int, int> rising_key(const Basis& basis, const Entry& entry);

/// The entries of one kernel's expansion in the order that M2L wants. They fall into two halves,
/// even and odd under the mirror in z, which an offset with z = 0 does not couple. Each half goes
/// by rising degree, so that a distant box needs only its first few. A symmetry permutes the
/// entries and changes signs.
class Packing {
 public:
  static constexpr int permutations = 6;
  static constexpr int all_mirrors = 7;
  /// Packed entries are so much larger, which keeps single precision off its slow subnormals.
  static constexpr double gain = 0x1p32;

  /// How many entries of each half are taken.
  using Counts = std::array<int, 2>;

  Packing(Kernel kernel, const Basis& basis);

  [[nodiscard]] const std::vector<Entry>& entries(int half) const { return entries_[half]; }
  /// Where a half starts. Each is padded.
  [[nodiscard]] int start(int half) const { return starts_[half]; }
  [[nodiscard]] int width() const { return starts_.back(); }
  [[nodiscard]] const double* signs(int mirrors) const { return signs_[mirrors].data(); }

  /// Packs the first entries of each half under a permutation, scaled to a box of unit side.
  /// The second half follows the first without a gap.
  void pack(int permutation, double side, Counts counts, const double* expansion,
            double* packed) const;
  /// The transpose but for the gain, added to the expansion.
  void unpack(int permutation, double side, Counts counts, const double* packed,
              double* expansion) const;

 private:
  void place(Kernel kernel, const Basis& basis, const Entry& entry, int index);

  std::array<std::vector<Entry>, 2> entries_;
  std::array<int, 3> starts_{};
  std::array<std::vector<int>, permutations> places_;
  std::vector<std::uint8_t> scale_kinds_;  ///< Per entry: 0 pads, 1 is usual, 2 is a pressure.
  std::array<kernels::Aligned<double>, all_mirrors + 1> signs_;
};

}  // namespace betti::fmm
