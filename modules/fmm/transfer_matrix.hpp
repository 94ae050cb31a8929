#pragma once

#include <vector>

#include "fmm/symmetries.hpp"
#include "parallel/communicator.hpp"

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

/// For each offset in turn, one matrix for each of the tolerances. Those are relative to the
/// kernel's size at that offset, and the first is the smallest. The ranks divide the work, and each
/// gets all.
std::vector<TransferMatrix> transfer_matrices(Kernel kernel, const kernels::Material& material,
                                              const Basis& basis, const Packing& packing,
                                              std::span<const Offset> offsets,
                                              const std::vector<double>& tolerances,
                                              const parallel::Communicator& ranks);

}  // namespace betti::fmm
