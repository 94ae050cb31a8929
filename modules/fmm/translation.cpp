#include "fmm/translation.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

constexpr int span_of_offsets = 2 * max_offset + 1;
constexpr int batch_size = 32;

// By tier. They fall with the order as the error of the polynomials does.
std::vector<double> tolerances(int order, double sharpening) {
  constexpr double least = 1e-9;  // The factors are kept in single precision.
  const double finest = std::max(least, 4e-7 * std::pow(0.27, order - 7) / sharpening);
  return {finest, 3 * finest, 8 * finest, std::max(8 * finest, 2e-3)};
}

Offset offset_between(const Cluster& target, const Cluster& source) {
  return {target.position[0] - source.position[0], target.position[1] - source.position[1],
          target.position[2] - source.position[2]};
}

}  // namespace

Translation::Translation(const geometry::ClusterTree& tree, Kernel kernel, int copies,
                         const kernels::Material& material, const Basis& basis, double sharpening)
    : tree_(tree),
      kernel_(kernel),
      copies_(copies),
      run_length_(channel_count(kernel) * basis.stride()),
      packing_(kernel, basis),
      tiers_(tree.boxes.size(), leaves),
      routes_(std::size_t{span_of_offsets} * span_of_offsets * span_of_offsets),
      widths_(tree.boxes.size()),
      loaded_(tree.boxes.size()),
      packed_(place(tree.boxes.size(), 0, 0)) {
  std::vector<Offset> offsets;
  for (int target = 0; target < std::ssize(tree.boxes); ++target) {
    for (const int source : tree.far[target]) {
      if (Route& route = routes_[route_index(target, source)]; route.class_index < 0) {
        const Symmetry symmetry(offset_between(tree.boxes[target], tree.boxes[source]));
        const auto index = std::ranges::find(offsets, symmetry.sorted) - offsets.begin();
        if (index == std::ssize(offsets)) {
          offsets.push_back(symmetry.sorted);
        }
        route = {static_cast<int>(index), symmetry.permutation, symmetry.mirrors};
      }
    }
  }
  matrices_.resize(tiers * offsets.size());
  tbb::parallel_for(std::size_t{0}, offsets.size(), [&](std::size_t i) {
    std::ranges::move(transfer_matrices(kernel, material, basis, packing_, offsets[i],
                                        tolerances(basis.order(), sharpening)),
                      &matrices_[tiers * i]);
  });
  for (std::size_t box = tree.boxes.size() - 1; box > 0; --box) {
    Tier& parent = tiers_[tree.boxes[box].parent];
    parent = std::min(parent, tiers_[box] == leaves ? leaf_parents : large_boxes);
  }
  for (int target = 0; target < std::ssize(tree.boxes); ++target) {
    for (const int source : tree.far[target]) {
      int& width = widths_[target][routes_[route_index(target, source)].permutation];
      width = std::max(width, matrices_[matrix_index(target, source)].width);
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
  for (int copy = 0; copy < copies_ && multipole != nullptr; ++copy, multipole += run_length_) {
    for (int permutation = 0; permutation < Packing::permutations; ++permutation) {
      packing_.pack(permutation, tree_.boxes[source].side, widths_[source][permutation], multipole,
                    &packed_[place(source, permutation, copy)]);
    }
  }
}

void Translation::multiply(const TransferMatrix& matrices, std::span<const Transfer> transfers,
                           double* wide) {
  const int count = static_cast<int>(transfers.size());
  const std::ptrdiff_t width = matrices.width;
  double* narrow = wide + count * width;
  for (int i = 0; i < count; ++i) {
    kernels::multiply_entries(matrices.width, transfers[i].signs, transfers[i].multipole,
                              wide + i * width);
  }
  kernels::multiply_packed({count, matrices.width, matrices.rank}, {wide, width},
                           matrices.compress.data(), narrow);
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    double* row = narrow + i * matrices.rank;
    kernels::multiply_entries(matrices.rank, matrices.values.data(), row, row);
  }
  kernels::multiply_packed({count, matrices.rank, matrices.width}, {narrow, matrices.rank},
                           matrices.expand.data(), wide);
  for (int i = 0; i < count; ++i) {
    kernels::multiply_add_entries(matrices.width, transfers[i].signs, wide + i * width,
                                  transfers[i].local);
  }
}

void Translation::apply(std::span<const int> targets, std::span<double* const> locals) const {
  const kernels::Scratch room(place(targets.size(), 0, 0));
  double* sums = room.data();
  for_each_part(targets.size(), [&](std::size_t i, int permutation, int copy) {
    std::fill_n(&sums[place(i, permutation, copy)], widths_[targets[i]][permutation], 0);
  });
  std::vector<std::vector<Transfer>> by_matrix(matrices_.size());
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (const int source : tree_.far[targets[i]]) {
      const auto [class_index, permutation, mirrors] = routes_[route_index(targets[i], source)];
      const int index = tiers * class_index + std::min(tiers_[targets[i]], tiers_[source]);
      for (int copy = 0; copy < copies_ && loaded_[source] != 0; ++copy) {
        by_matrix[index].push_back({&packed_[place(source, permutation, copy)],
                                    &sums[place(i, permutation, copy)], packing_.signs(mirrors)});
      }
    }
  }
  const kernels::Scratch scratch(std::size_t{2} * batch_size * packing_.width());
  for (std::size_t index = 0; index < matrices_.size(); ++index) {
    for (std::span rest(by_matrix[index]); !rest.empty();) {
      const std::size_t count = std::min<std::size_t>(batch_size, rest.size());
      multiply(matrices_[index], rest.first(count), scratch.data());
      rest = rest.subspan(count);
    }
  }
  for_each_part(targets.size(), [&](std::size_t i, int permutation, int copy) {
    packing_.unpack(permutation, tree_.boxes[targets[i]].side, widths_[targets[i]][permutation],
                    &sums[place(i, permutation, copy)],
                    locals[i] + std::ptrdiff_t{copy} * run_length_);
  });
}

// Seen from the source, the tests are compressed like any multipole expansion.
void Translation::couple(int target, int source, Bundle tests, Bundle sources,
                         double* result) const {
  const auto [class_index, permutation, mirrors] = routes_[route_index(target, source)];
  const TransferMatrix& matrices = matrices_[tiers * class_index + rough];
  const int count = tests.count + sources.count;
  const std::ptrdiff_t width = matrices.width;
  std::vector<double> wide(count * width + 1);
  std::vector<double> narrow(static_cast<std::size_t>(count) * matrices.rank);
  for (std::ptrdiff_t copy = 0; copy < copies_; ++copy) {
    for (int i = 0; i < count; ++i) {
      const bool is_test = i < tests.count;
      const double* from = is_test ? tests.data + i * tests.stride
                                   : sources.data + (i - tests.count) * sources.stride;
      double* row = &wide[i * width];
      packing_.pack(permutation, tree_.boxes[target].side, matrices.width,
                    from + copy * run_length_, row);
      kernels::multiply_entries(matrices.width,
                                packing_.signs(is_test ? mirrors ^ Packing::all_mirrors : mirrors),
                                row, row);
    }
    kernels::multiply_packed({count, matrices.width, matrices.rank}, {wide.data(), width},
                             matrices.compress.data(), narrow.data());
    for (int i = 0; i < tests.count; ++i) {
      for (int j = 0; j < sources.count; ++j) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = 0; k < matrices.rank; ++k) {
          sum += narrow[i * matrices.rank + k] * matrices.values[k] *
                 narrow[(tests.count + j) * matrices.rank + k];
        }
        result[i * sources.count + j] += sum;
      }
    }
  }
}

std::size_t Translation::bytes() const {
  std::size_t total = sizeof(double) * packed_.size();
  for (const TransferMatrix& matrices : matrices_) {
    total += 2 * sizeof(float) * matrices.expand.size();
  }
  return total;
}

double Translation::flops(int target) const {
  std::size_t total = 0;
  for (const int source : tree_.far[target]) {
    total += matrices_[matrix_index(target, source)].expand.size();
  }
  return 4.0 * copies_ * static_cast<double>(total);
}

}  // namespace betti::fmm
