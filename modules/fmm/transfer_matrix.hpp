#pragma once

#include <vector>

#include "fmm/symmetries.hpp"

namespace betti::fmm {

/// An M2L matrix on the first entries of each half of a packing, side by side:
///   local = expand' values compress' multipole.
/// Both factors hold the same eigenvectors, which keeps the whole operator exactly symmetric.
struct TransferBlock {
  Packing::Counts counts{};          ///< Padded.
  int rank = 0;                      ///< Padded.
  kernels::Aligned<float> compress;  ///< Packed, width by rank.
  kernels::Aligned<float> expand;    ///< Packed, rank by width.
  std::vector<double> values;

  [[nodiscard]] int width() const { return counts[0] + counts[1]; }
};

/// That of one class of offsets: a block on each half if z = 0, which halves the work, or else one
/// on both.
using TransferMatrix = std::vector<TransferBlock>;

/// One matrix for each of the tolerances, which are relative to the kernel's size at that offset;
/// the first is the smallest.
std::vector<TransferMatrix> transfer_matrices(Kernel kernel, const kernels::Material& material,
                                              const Basis& basis, const Packing& packing,
                                              const Offset& offset,
                                              const std::vector<double>& tolerances);

}  // namespace betti::fmm
