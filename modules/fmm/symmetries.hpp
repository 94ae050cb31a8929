#pragma once

#include <array>
#include <vector>

#include "fmm/kernel_expansion.hpp"
#include "kernels/aligned.hpp"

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

/// The entries of one kernel's expansion in the order that M2L wants: by rising degree, so that a
/// distant box needs only the first few. A symmetry permutes them and changes signs.
class Packing {
 public:
  static constexpr int permutations = 6;
  static constexpr int all_mirrors = 7;

  Packing(Kernel kernel, const Basis& basis);

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  /// The padded number of entries.
  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] const double* signs(int mirrors) const { return signs_[mirrors].data(); }

  /// Packs the first `count` entries under a permutation, scaled to a box of unit side.
  void pack(int permutation, double side, int count, const double* expansion, double* packed) const;
  /// The transpose, added to the expansion.
  void unpack(int permutation, double side, int count, const double* packed,
              double* expansion) const;

 private:
  std::vector<Entry> entries_;
  int width_ = 0;
  std::array<std::vector<int>, permutations> places_;
  std::array<kernels::Aligned<double>, all_mirrors + 1> signs_;
};

}  // namespace betti::fmm
