#include "fmm/translation.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "fmm/low_rank.hpp"
#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

using Offset = std::array<int, 3>;
using kernels::padded_row;

constexpr int farthest = 3;
constexpr int span_of_offsets = 2 * farthest + 1;
constexpr int batch_size = 32;
constexpr int rough_rank = 24;

// About the error of the polynomials themselves, for a kernel of 1 / (4 pi r) on unit boxes.
double truncation(int order) { return 1.0 * 0.3 * std::pow(0.22, order); }

int total_degree(const Basis::Degrees& d) { return d[0] + d[1] + d[2]; }

}  // namespace

Translation::Translation(Kernel kernel, const kernels::Material& material, const Basis& basis)
    : kernel_(kernel) {
  for (int a = 2; a <= farthest; ++a) {
    for (int b = 0; b <= a; ++b) {
      for (int c = 0; c <= b; ++c) {
        class_offsets_.push_back({a, b, c});
      }
    }
  }
  classes_.resize(class_offsets_.size());
  tbb::parallel_for(std::size_t{0}, classes_.size(), [&](std::size_t i) {
    classes_[i] = make_class(material, basis, class_offsets_[i]);
  });
  for (int x = -farthest; x <= farthest; ++x) {
    for (int y = -farthest; y <= farthest; ++y) {
      for (int z = -farthest; z <= farthest; ++z) {
        images_.push_back(make_image(basis, {x, y, z}));
      }
    }
  }
}

// Swapping the boxes mirrors all three axes, so the matrix times that mirror is symmetric. Dipoles
// differentiate the polynomials, which makes high degrees count more.
Translation::Class Translation::make_class(const kernels::Material& material, const Basis& basis,
                                           const Offset& offset) const {
  const int size = channels() * basis.size();
  std::vector<double> weights(size);
  std::vector<double> mirror(size);
  for (int i = 0; i < size; ++i) {
    const int channel = i / basis.size();
    const Basis::Degrees& d = basis.degrees(i % basis.size());
    weights[i] = channel == pressure_channel
                     ? 0.6
                     : std::sqrt(1.0 + d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
    mirror[i] = (total_degree(d) + (is_directed(kernel_, channel) ? 1 : 0)) % 2 == 0 ? 1 : -1;
  }
  std::vector<double> matrix = expand_kernel(kernel_, material, basis, offset);
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      matrix[i * size + j] *= weights[i] * weights[j] * mirror[j];
    }
  }
  const double unit = kernel_ == Kernel::laplace ? 1 : 1 / material.mu;
  const LowRank factors = compress_symmetric(matrix, size, unit * truncation(basis.order()));

  Class result;
  result.kept = factors.kept;
  result.first_pressure = static_cast<int>(
      std::ranges::lower_bound(result.kept, pressure_channel * basis.size()) - result.kept.begin());
  result.rank = padded_row(static_cast<int>(factors.values.size()));
  const std::size_t width = padded_row(static_cast<int>(result.kept.size()));
  result.compress.resize(width * result.rank);
  result.expand.resize(width * result.rank);
  result.rough_compress.resize(width * rough_rank);
  result.values = factors.values;
  result.values.resize(std::max(result.rank, rough_rank));
  for (std::size_t k = 0; k < factors.values.size(); ++k) {
    for (std::size_t i = 0; i < result.kept.size(); ++i) {
      const double entry = factors.vectors[k * width + i] / weights[result.kept[i]];
      result.expand[k * width + i] = factors.values[k] * entry;
      result.compress[i * result.rank + k] = mirror[result.kept[i]] * entry;
      if (k < rough_rank) {
        result.rough_compress[i * rough_rank + k] = result.compress[i * result.rank + k];
      }
    }
  }
  return result;
}

// Opposite offsets get opposite signs on every axis, also where the offset is zero.
Translation::Image Translation::make_image(const Basis& basis, const Offset& offset) const {
  Offset axes{0, 1, 2};
  std::ranges::stable_sort(axes, std::greater(), [&](int axis) { return std::abs(offset[axis]); });
  Offset sorted{};
  std::array<bool, 3> mirrored{};
  for (int a = 0; a < 3; ++a) {
    sorted[a] = std::abs(offset[axes[a]]);
    mirrored[a] = offset[axes[sorted[a] == 0 ? 0 : a]] < 0;
  }
  Image image;
  if (sorted[0] < 2) {
    return image;
  }
  image.class_index =
      static_cast<int>(std::ranges::find(class_offsets_, sorted) - class_offsets_.begin());
  for (const int entry : classes_[image.class_index].kept) {
    const int channel = entry / basis.size();
    const bool directed = is_directed(kernel_, channel);
    const Basis::Degrees& degrees = basis.degrees(entry % basis.size());
    Basis::Degrees actual{};
    int flips = directed && mirrored[channel] ? 1 : 0;
    for (int a = 0; a < 3; ++a) {
      actual[axes[a]] = degrees[a];
      flips += mirrored[a] ? degrees[a] : 0;
    }
    image.places.push_back(static_cast<std::uint16_t>(
        (directed ? axes[channel] : channel) * basis.stride() + basis.term(actual)));
    image.signs.push_back(flips % 2 == 0 ? 1 : -1);
  }
  return image;
}

const Translation::Image& Translation::image(const Cluster& target, const Cluster& source) const {
  int index = 0;
  for (int axis = 0; axis < 3; ++axis) {
    index = index * span_of_offsets + target.position[axis] - source.position[axis] + farthest;
  }
  return images_[index];
}

// Each side takes the root of the kernel's 1 / side; a pressure is one derivative more.
void Translation::gather(const Image& image, double side, const double* from, double* to) const {
  const int count = static_cast<int>(image.places.size());
  const int first_pressure = classes_[image.class_index].first_pressure;
  double scale = 1 / std::sqrt(side);
  for (int i = 0; const int end : {first_pressure, count}) {
#pragma omp simd
    for (int k = i; k < end; ++k) {
      to[k] = scale * image.signs[k] * from[image.places[k]];
    }
    i = end;
    scale /= side;
  }
}

void Translation::scatter(const Image& image, double side, const double* from, double* to) const {
  const int count = static_cast<int>(image.places.size());
  const int first_pressure = classes_[image.class_index].first_pressure;
  double scale = 1 / std::sqrt(side);
  for (int i = 0; const int end : {first_pressure, count}) {
    for (; i < end; ++i) {
      to[image.places[i]] += scale * image.signs[i] * from[i];
    }
    scale /= side;
  }
}

void Translation::apply(std::span<const Transfer> transfers) const {
  std::vector<std::vector<std::pair<const Transfer*, const Image*>>> by_class(classes_.size());
  for (const Transfer& transfer : transfers) {
    const Image& found = image(*transfer.target, *transfer.source);
    by_class[found.class_index].emplace_back(&transfer, &found);
  }
  std::vector<double> wide;
  std::vector<double> narrow;
  for (std::size_t index = 0; index < classes_.size(); ++index) {
    const Class& matrices = classes_[index];
    const int kept = static_cast<int>(matrices.kept.size());
    const std::ptrdiff_t width = padded_row(kept);
    wide.resize(batch_size * width + 1);
    for (std::span rest(by_class[index]); !rest.empty();) {
      const int count = std::min(batch_size, static_cast<int>(rest.size()));
      for (int i = 0; i < count; ++i) {
        const auto [transfer, found] = rest[i];
        gather(*found, transfer->source->side, transfer->multipole, &wide[i * width]);
      }
      narrow.assign(static_cast<std::size_t>(count) * matrices.rank, 0);
      kernels::multiply_add({count, kept, matrices.rank}, {wide.data(), width},
                            matrices.compress.data(), narrow.data());
      std::fill_n(wide.begin(), count * width, 0);
      kernels::multiply_add({count, matrices.rank, static_cast<int>(width)},
                            {narrow.data(), matrices.rank}, matrices.expand.data(), wide.data());
      for (int i = 0; i < count; ++i) {
        const auto [transfer, found] = rest[i];
        scatter(*found, transfer->source->side, &wide[i * width], transfer->local);
      }
      rest = rest.subspan(count);
    }
  }
}

// Seen from the source, the tests are compressed like any multipole expansion.
void Translation::couple(const Cluster& target, const Cluster& source, Bundle tests, Bundle sources,
                         double* result) const {
  const Image& forward = image(target, source);
  const Image& backward = image(source, target);
  const Class& matrices = classes_[forward.class_index];
  const std::ptrdiff_t kept = std::ssize(matrices.kept);
  const int count = tests.count + sources.count;
  std::vector<double> wide(count * kept + 1);
  for (int i = 0; i < tests.count; ++i) {
    gather(backward, target.side, tests.data + i * tests.stride, &wide[i * kept]);
  }
  for (int j = 0; j < sources.count; ++j) {
    gather(forward, target.side, sources.data + j * sources.stride,
           &wide[(tests.count + j) * kept]);
  }
  std::vector<double> narrow(static_cast<std::size_t>(count) * rough_rank);
  kernels::multiply_add({count, static_cast<int>(kept), rough_rank}, {wide.data(), kept},
                        matrices.rough_compress.data(), narrow.data());
  for (int i = 0; i < tests.count; ++i) {
    for (int j = 0; j < sources.count; ++j) {
      double sum = 0;
      for (int k = 0; k < rough_rank; ++k) {
        sum += narrow[i * rough_rank + k] * matrices.values[k] *
               narrow[(tests.count + j) * rough_rank + k];
      }
      result[i * sources.count + j] += sum;
    }
  }
}

std::size_t Translation::bytes() const {
  std::size_t total = 0;
  for (const Class& matrices : classes_) {
    total += sizeof(double) * (2 * matrices.expand.size() + matrices.rough_compress.size());
  }
  return total;
}

double Translation::flops(const Cluster& target, const Cluster& source) const {
  return 4.0 * static_cast<double>(classes_[image(target, source).class_index].expand.size());
}

}  // namespace betti::fmm
