#include "fmm/transfer_matrix.hpp"

#include <algorithm>

#include "fmm/low_rank.hpp"
#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

using kernels::padded_row;

TransferMatrix truncated(const LowRank& factors, const double* mirror, double tolerance) {
  const std::ptrdiff_t full_width = padded_row(factors.size);
  const int needed = static_cast<int>(std::ranges::count_if(
      factors.values, [=](double value) { return std::abs(value) > tolerance; }));
  // Rows are padded anyway, so the last few come free.
  const int rank = std::min(padded_row(needed), static_cast<int>(factors.values.size()));
  const auto row_matters = [&](int i) {
    double sum = 0;
    for (int k = 0; k < rank; ++k) {
      sum += std::pow(factors.values[k] * factors.vectors[k * full_width + i], 2);
    }
    return sum > tolerance * tolerance;
  };
  int size = factors.size;
  while (size > 0 && !row_matters(size - 1)) {
    --size;
  }
  TransferMatrix result{padded_row(size), padded_row(rank), {}, {}, factors.values};
  result.values.resize(result.rank);
  result.compress.resize(static_cast<std::size_t>(result.width) * result.rank);
  result.expand.resize(result.compress.size());
  for (std::ptrdiff_t k = 0; k < rank; ++k) {
    for (std::ptrdiff_t i = 0; i < result.width; ++i) {
      const auto entry = static_cast<float>(factors.vectors[k * full_width + i]);
      result.expand[kernels::packed_index(result.rank, k, i)] = entry;
      result.compress[kernels::packed_index(result.width, i, k)] = mirror[i] < 0 ? -entry : entry;
    }
  }
  return result;
}

}  // namespace

// Swapping the boxes mirrors all three axes, so the matrix times that mirror is symmetric.
std::vector<TransferMatrix> transfer_matrices(Kernel kernel, const kernels::Material& material,
                                              const Basis& basis, const Packing& packing,
                                              const Offset& offset,
                                              const std::vector<double>& tolerances) {
  const double* mirror = packing.signs(Packing::all_mirrors);
  std::vector<double> matrix = expand_kernel(kernel, material, basis, packing.entries(), offset);
  const std::size_t size = packing.entries().size();
  for (std::size_t row = 0; row < matrix.size(); row += size) {
    std::transform(mirror, mirror + size, &matrix[row], &matrix[row], std::multiplies());
  }
  // What matters is the field of dipoles seen by dipoles, which falls as the cube of the distance.
  const double distance = std::hypot(offset[0], offset[1], offset[2]);
  const double unit = (kernel == Kernel::laplace ? 1 : 1 / material.mu) / std::pow(distance, 3);
  const LowRank factors = compress_symmetric(matrix, static_cast<int>(size), unit * tolerances[0]);
  std::vector<TransferMatrix> result;
  result.reserve(tolerances.size());
  for (const double tolerance : tolerances) {
    result.push_back(truncated(factors, mirror, unit * tolerance));
  }
  return result;
}

}  // namespace betti::fmm
