#include "fmm/transfer_matrix.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "dense/dense.hpp"
#include "fmm/low_rank.hpp"

namespace betti::fmm {
namespace {

using kernels::padded_row;

// The rows of a block before it is truncated: the entries of some halves, by rising degree.
struct BlockRows {
  BlockRows(const Basis& basis, const Packing& packing, std::initializer_list<int> halves) {
    for (const int half : halves) {
      for (int i = 0; i < std::ssize(packing.entries(half)); ++i) {
        places.push_back({half, i});
      }
    }
    const auto entry_at = [&](Place place) { return packing.entries(place.half)[place.index]; };
    std::ranges::stable_sort(places, {}, [&](Place at) { return rising_key(basis, entry_at(at)); });
    for (const Place place : places) {
      entries.push_back(entry_at(place));
      mirror.push_back(
          packing.signs(Packing::all_mirrors)[packing.start(place.half) + place.index]);
    }
  }

  struct Place {
    int half, index;
  };
  std::vector<Place> places;
  std::vector<Entry> entries;
  std::vector<double> mirror;  ///< The sign under a mirror in all three axes.
};

TransferBlock truncated(const LowRank& factors, const BlockRows& rows, double tolerance) {
  const std::ptrdiff_t full_width = padded_row(factors.size);
  const int needed = static_cast<int>(std::ranges::count_if(
      factors.values, [=](double value) { return std::abs(value) > tolerance; }));
  // Rows are padded anyway, so the last few come free.
  const int rank = std::min(padded_row(needed), static_cast<int>(factors.values.size()));
  TransferBlock result{{}, padded_row(rank), {}, {}, factors.values};
  for (int row = 0; row < factors.size; ++row) {
    double sum = 0;
    for (int k = 0; k < rank; ++k) {
      sum += std::pow(factors.values[k] * factors.vectors[k * full_width + row], 2);
    }
    if (sum > tolerance * tolerance) {
      result.counts[rows.places[row].half] = padded_row(rows.places[row].index + 1);
    }
  }
  result.values.resize(result.rank);
  result.compress.resize(static_cast<std::size_t>(result.width()) * result.rank);
  result.expand.resize(result.compress.size());
  for (int row = 0; row < factors.size; ++row) {
    const auto [half, index] = rows.places[row];
    const int i = half * result.counts[0] + index;
    for (std::ptrdiff_t k = 0; k < rank && index < result.counts[half]; ++k) {
      const auto entry = static_cast<float>(factors.vectors[k * full_width + row]);
      result.expand[kernels::packed_index(result.rank, k, i)] = entry;
      result.compress[kernels::packed_index(result.width(), i, k)] =
          rows.mirror[row] < 0 ? -entry : entry;
    }
  }
  return result;
}

// Swapping the boxes mirrors all three axes, so the matrix times that mirror is symmetric.
std::vector<TransferMatrix> matrices_at(Kernel kernel, const kernels::Material& material,
                                        const Basis& basis, const Packing& packing,
                                        const Offset& offset,
                                        const std::vector<double>& tolerances) {
  // What matters is the field of dipoles seen by dipoles, which falls as the cube of the distance.
  const double distance = std::hypot(offset[0], offset[1], offset[2]);
  const double unit = (kernel == Kernel::laplace ? 1 : 1 / material.mu) / std::pow(distance, 3);
  std::vector<TransferMatrix> result(tolerances.size());
  const auto add_block = [&](const BlockRows& rows) {
    std::vector<double> matrix = expand_kernel(kernel, material, basis, rows.entries, offset);
    const int size = static_cast<int>(rows.entries.size());
    for (std::size_t row = 0; row < matrix.size(); row += size) {
      std::transform(rows.mirror.begin(), rows.mirror.end(), &matrix[row], &matrix[row],
                     std::multiplies());
    }
    const LowRank factors = compress_symmetric(matrix, size, unit * tolerances[0]);
    for (std::size_t tier = 0; tier < tolerances.size(); ++tier) {
      TransferBlock block = truncated(factors, rows, unit * tolerances[tier]);
      if (!block.expand.empty()) {
        result[tier].push_back(std::move(block));
      }
    }
  };
  if (offset[2] == 0) {
    add_block({basis, packing, {0}});
    add_block({basis, packing, {1}});
  } else {
    add_block({basis, packing, {0, 1}});
  }
  return result;
}

// Each rank has made the matrices of some offsets, and the others' are empty.
void share(std::vector<TransferMatrix>& matrices, const parallel::Communicator& ranks) {
  parallel::Message own;
  for (std::size_t index = 0; index < matrices.size(); ++index) {
    for (const auto& [counts, rank, compress, expand, values] : matrices[index]) {
      own.put(index, counts, rank, compress, expand, values);
    }
  }
  std::vector<parallel::Message> messages(ranks.size(), own);
  messages[ranks.rank()] = parallel::Message();
  for (parallel::Message& message : ranks.exchange(std::move(messages))) {
    for (std::size_t index = 0; message.has_more();) {
      message.take(index);
      auto& [counts, rank, compress, expand, values] = matrices[index].emplace_back();
      message.take(counts, rank, compress, expand, values);
    }
  }
}

}  // namespace

std::vector<TransferMatrix> transfer_matrices(Kernel kernel, const kernels::Material& material,
                                              const Basis& basis, const Packing& packing,
                                              std::span<const Offset> offsets,
                                              const std::vector<double>& tolerances,
                                              const parallel::Communicator& ranks) {
  std::vector<TransferMatrix> matrices(offsets.size() * tolerances.size());
  tbb::parallel_for(ranks.rank(), static_cast<int>(offsets.size()), ranks.size(), [&](int i) {
    std::ranges::move(matrices_at(kernel, material, basis, packing, offsets[i], tolerances),
                      &matrices[i * tolerances.size()]);
  });
  if (ranks.size() > 1) {
    share(matrices, ranks);
  }
  return matrices;
}

}  // namespace betti::fmm
