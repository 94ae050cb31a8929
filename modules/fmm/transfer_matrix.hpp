#pragma once

#include <vector>

#include "fmm/symmetries.hpp"

namespace betti::fmm {

/// The M2L matrix of one class of offsets, on the first `width` packed entries:
///   local = expand' values compress' multipole.
/// Both factors hold the same eigenvectors, which keeps the whole operator exactly symmetric.
struct TransferMatrix {
  int width = 0;                     ///< Padded.
  int rank = 0;                      ///< Padded.
  kernels::Aligned<float> compress;  ///< Packed, width by rank.
  kernels::Aligned<float> expand;    ///< Packed, rank by width.
  std::vector<double> values;
};

/// One matrix for each of the tolerances, which are relative to the kernel's size at that offset;
/// the first is the smallest.
std::vector<TransferMatrix> transfer_matrices(Kernel kernel, const kernels::Material& material,
                                              const Basis& basis, const Packing& packing,
                                              const Offset& offset,
                                              const std::vector<double>& tolerances);

}  // namespace betti::fmm
