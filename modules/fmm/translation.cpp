#include "fmm/translation.hpp"

#include <algorithm>

#include "dense/dense.hpp"

namespace betti::fmm {
namespace {

constexpr int span_of_offsets = 2 * max_offset + 1;
constexpr int batch_size = 32;

// By tier. They fall with the order as the error of the polynomials does.
std::vector<double> tolerances(Precision precision) {
  const auto [order, sharpening, coupling] = precision;
  constexpr double least = 1e-9;  // The factors are kept in single precision.
  const double finest = std::max(least, 4e-7 * std::pow(0.27, order - 7) / sharpening);
  return {finest, 3 * finest, 8 * finest, std::max(8 * finest, coupling)};
}

Offset offset_between(const Cluster& target, const Cluster& source) {
  return {target.position[0] - source.position[0], target.position[1] - source.position[1],
          target.position[2] - source.position[2]};
}

void widen(Packing::Counts& counts, const TransferMatrix& matrix) {
  for (const TransferBlock& block : matrix) {
    counts = {std::max(counts[0], block.counts[0]), std::max(counts[1], block.counts[1])};
  }
}

std::size_t factor_size(const TransferMatrix& matrix) {
  std::size_t size = 0;
  for (const TransferBlock& block : matrix) {
    size += block.expand.size();
  }
  return size;
}

// `wide` has a row for each test, and then one for each source.
void add_couplings(const TransferBlock& block, int tests, int sources, const double* wide,
                   double* result) {
  const int rank = block.rank;
  std::vector<double> narrow(static_cast<std::size_t>(tests + sources) * rank);
  kernels::multiply_packed({tests + sources, block.width(), rank}, {wide, block.width()},
                           block.compress.data(), narrow.data());
  for (int i = 0; i < tests; ++i) {
    for (int j = 0; j < sources; ++j) {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (int k = 0; k < rank; ++k) {
        sum += narrow[i * rank + k] * block.values[k] * narrow[(tests + j) * rank + k];
      }
      result[i * sources + j] += sum / (Packing::gain * Packing::gain);
    }
  }
}

}  // namespace

Translation::Translation(const geometry::ClusterTree& tree, std::vector<std::uint8_t> occupied,
                         Kernel kernel, int copies, const kernels::Material& material,
                         const Basis& basis, Precision precision,
                         const parallel::Communicator& ranks)
    : tree_(tree),
      occupied_(std::move(occupied)),
      kernel_(kernel),
      copies_(copies),
      run_length_(channel_count(kernel) * basis.stride()),
      packing_(kernel, basis),
      tiers_(tree.boxes.size(), leaves),
      routes_(std::size_t{span_of_offsets} * span_of_offsets * span_of_offsets),
      parts_(tree.boxes.size()),
      loaded_(tree.boxes.size()),
      packed_(tree.boxes.size()) {
  std::vector<Offset> offsets;
  for (int target = 0; target < std::ssize(tree.boxes); ++target) {
    for (const int source : tree.far[target]) {
      if (Route& route = routes_[route_index(target, source)];
          route.class_index < 0 && is_pair(target, source)) {
        const Symmetry symmetry(offset_between(tree.boxes[target], tree.boxes[source]));
        const auto index = std::ranges::find(offsets, symmetry.sorted) - offsets.begin();
        if (index == std::ssize(offsets)) {
          offsets.push_back(symmetry.sorted);
        }
        route = {static_cast<int>(index), symmetry.permutation, symmetry.mirrors};
      }
    }
  }
  matrices_ =
      transfer_matrices(kernel, material, basis, packing_, offsets, tolerances(precision), ranks);
  for (std::size_t box = tree.boxes.size() - 1; box > 0; --box) {
    Tier& parent = tiers_[tree.boxes[box].parent];
    parent = std::min(parent, tiers_[box] == leaves ? leaf_parents : large_boxes);
  }
  for (int target = 0; target < std::ssize(tree.boxes); ++target) {
    Parts& parts = parts_[target];
    for (const int source : tree.far[target]) {
      if (is_pair(target, source)) {
        widen(parts.counts[routes_[route_index(target, source)].permutation],
              matrices_[matrix_index(target, source)]);
      }
    }
    for (int k = 0; k < Packing::permutations; ++k) {
      parts.starts[k + 1] = parts.starts[k] + parts.counts[k][0] + parts.counts[k][1];
    }
  }
}

int Translation::route_index(int target, int source) const {
  int index = 0;
  for (const int step : offset_between(tree_.boxes[target], tree_.boxes[source])) {
    index = index * span_of_offsets + step + max_offset;
  }
  return index;
}

void Translation::load(int source, const double* multipole) {
  loaded_[source] = multipole == nullptr ? 0 : 1;
  if (multipole == nullptr) {
    return;
  }
  if (packed_[source].empty()) {
    packed_[source] = kernels::make_table<double>(packed_size(source), arena_.get());
  }
  const Parts& parts = parts_[source];
  for (int copy = 0; copy < copies_; ++copy, multipole += run_length_) {
    for (int permutation = 0; permutation < Packing::permutations; ++permutation) {
      packing_.pack(permutation, tree_.boxes[source].side, parts.counts[permutation], multipole,
                    parts.of(packed_[source].data(), permutation, copy).data);
    }
  }
}

template <class Real>
void Translation::gather(const TransferBlock& block, const double* signs,
                         Halves<const double> packed, Real* row) const {
  for (int half = 0; half < 2; row += block.counts[half++]) {
    kernels::multiply_entries(block.counts[half], signs + packing_.start(half), packed.half(half),
                              row);
  }
}

template <class Real>
void Translation::multiply(const TransferBlock& block, std::span<const Transfer> transfers,
                           Real* wide) const {
  const int count = static_cast<int>(transfers.size());
  const std::ptrdiff_t width = block.width();
  Real* narrow = wide + count * width;
  for (int i = 0; i < count; ++i) {
    // Each transfer reads another place, which the hardware cannot foresee.
    for (int half = 0; half < 2 && i + 1 < count; ++half) {
      for (int entry = 0; entry < block.counts[half]; entry += kernels::row_padding) {
        __builtin_prefetch(transfers[i + 1].multipole.half(half) + entry);
      }
    }
    gather(block, transfers[i].signs, transfers[i].multipole, wide + i * width);
  }
  kernels::multiply_packed({count, block.width(), block.rank}, {wide, width}, block.compress.data(),
                           narrow);
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    Real* row = narrow + i * block.rank;
    kernels::multiply_entries(block.rank, block.values.data(), row, row);
  }
  kernels::multiply_packed({count, block.rank, block.width()}, {narrow, block.rank},
                           block.expand.data(), wide);
  for (const Transfer& transfer : transfers) {
    for (int half = 0; half < 2; wide += block.counts[half++]) {
      kernels::multiply_add_entries(block.counts[half], transfer.signs + packing_.start(half), wide,
                                    transfer.local.half(half));
    }
  }
}

template <class Real>
void Translation::multiply_all(std::span<const std::vector<Transfer>> by_matrix) const {
  const kernels::Scratch<Real> scratch(std::size_t{2} * batch_size * packing_.width());
  for (std::size_t index = 0; index < matrices_.size(); ++index) {
    for (std::span rest(by_matrix[index]); !rest.empty();) {
      const std::size_t count = std::min<std::size_t>(batch_size, rest.size());
      for (const TransferBlock& block : matrices_[index]) {
        multiply(block, rest.first(count), scratch.data());
      }
      rest = rest.subspan(count);
    }
  }
}

void Translation::apply(std::span<const int> targets, std::span<double* const> locals,
                        Arithmetic arithmetic) const {
  std::vector<std::size_t> starts{0};
  for (const int target : targets) {
    starts.push_back(starts.back() + packed_size(target));
  }
  const kernels::Scratch<double> sums(starts.back());
  std::fill_n(sums.data(), starts.back(), 0);
  std::vector<std::vector<Transfer>> by_matrix(matrices_.size());
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (const int source : tree_.far[targets[i]]) {
      const auto [class_index, permutation, mirrors] = routes_[route_index(targets[i], source)];
      const int index = tiers * class_index + std::min(tiers_[targets[i]], tiers_[source]);
      for (int copy = 0; copy < copies_ && loaded_[source] != 0; ++copy) {
        by_matrix[index].push_back(
            {parts_[source].of(packed_[source].data(), permutation, copy),
             parts_[targets[i]].of(sums.data() + starts[i], permutation, copy),
             packing_.signs(mirrors)});
      }
    }
  }
  if (arithmetic == Arithmetic::draft) {
    multiply_all<float>(by_matrix);
  } else {
    multiply_all<double>(by_matrix);
  }
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const Parts& parts = parts_[targets[i]];
    for (std::ptrdiff_t copy = 0; copy < copies_; ++copy) {
      for (int permutation = 0; permutation < Packing::permutations; ++permutation) {
        packing_.unpack(permutation, tree_.boxes[targets[i]].side, parts.counts[permutation],
                        parts.of(sums.data() + starts[i], permutation, copy).data,
                        locals[i] + copy * run_length_);
      }
    }
  }
}

// Seen from the source, the tests are compressed like any multipole expansion.
void Translation::couple(int target, int source, Bundle tests, Bundle sources,
                         double* result) const {
  const auto [class_index, permutation, mirrors] = routes_[route_index(target, source)];
  const TransferMatrix& matrix = matrices_[tiers * class_index + rough];
  Packing::Counts counts{};
  widen(counts, matrix);
  const std::ptrdiff_t count = tests.count + sources.count;
  std::vector<double> packed(packing_.width());
  std::vector<double> wide(count * (counts[0] + counts[1]));
  for (std::ptrdiff_t copy = 0; copy < copies_; ++copy) {
    for (const TransferBlock& block : matrix) {
      for (std::ptrdiff_t i = 0; i < count; ++i) {
        const bool is_test = i < tests.count;
        const double* from = is_test ? tests.data + i * tests.stride
                                     : sources.data + (i - tests.count) * sources.stride;
        packing_.pack(permutation, tree_.boxes[target].side, block.counts,
                      from + copy * run_length_, packed.data());
        gather(block, packing_.signs(is_test ? mirrors ^ Packing::all_mirrors : mirrors),
               {packed.data(), block.counts[0]}, &wide[i * block.width()]);
      }
      add_couplings(block, tests.count, sources.count, wide.data(), result);
    }
  }
}

std::size_t Translation::bytes() const {
  std::size_t total = 0;
  for (const kernels::Table<double>& packed : packed_) {
    total += sizeof(double) * packed.size();
  }
  for (const TransferMatrix& matrix : matrices_) {
    total += 2 * sizeof(float) * factor_size(matrix);
  }
  return total;
}

double Translation::flops(int target) const {
  std::size_t total = 0;
  for (const int source : tree_.far[target]) {
    total += is_pair(target, source) ? factor_size(matrices_[matrix_index(target, source)]) : 0;
  }
  return 4.0 * copies_ * static_cast<double>(total);
}

}  // namespace betti::fmm
