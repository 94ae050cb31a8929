#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "fmm/kernel_expansion.hpp"

namespace betti::fmm {

/// One M2L: from the first channel of a multipole expansion to that of a local one.
struct Transfer {
  const Cluster* target;
  const Cluster* source;
  const double* multipole;
  double* local;
};

/// The M2L operator of one kernel. The kernel is homogeneous, so one set of matrices serves every
/// depth, and the cube's symmetries leave 16 of its 316. Each is kept at low rank, in a form that
/// keeps the whole operator exactly symmetric.
class Translation {
 public:
  Translation(Kernel kernel, const kernels::Material& material, const Basis& basis);

  [[nodiscard]] int channels() const { return channel_count(kernel_); }
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] double flops(const Cluster& target, const Cluster& source) const;

  /// Adds to the local expansions. Transfers of one class are batched into matrix products.
  void apply(std::span<const Transfer> transfers) const;

  /// Some expansions, `stride` apart.
  struct Bundle {
    const double* data;
    int count;
    std::ptrdiff_t stride;
  };
  /// Adds a rough value of tests' M2L sources to the row-major `result`, for preconditioners.
  void couple(const Cluster& target, const Cluster& source, Bundle tests, Bundle sources,
              double* result) const;

 private:
  /// local = expand' compress' multipole, on the `kept` entries; pressures come last among them.
  struct Class {
    std::vector<int> kept;
    int first_pressure = 0;
    int rank = 0;  ///< Padded.
    std::vector<double> compress, expand;
    std::vector<double> rough_compress;  ///< The first columns of `compress`.
    std::vector<double> values;
  };
  /// Where an offset finds the kept entries of its class, and with which signs.
  struct Image {
    int class_index = -1;
    std::vector<std::uint16_t> places;
    std::vector<float> signs;
  };

  [[nodiscard]] Class make_class(const kernels::Material& material, const Basis& basis,
                                 const std::array<int, 3>& offset) const;
  [[nodiscard]] Image make_image(const Basis& basis, const std::array<int, 3>& offset) const;
  [[nodiscard]] const Image& image(const Cluster& target, const Cluster& source) const;
  void gather(const Image& image, double side, const double* from, double* to) const;
  void scatter(const Image& image, double side, const double* from, double* to) const;

  Kernel kernel_;
  std::vector<std::array<int, 3>> class_offsets_;
  std::vector<Class> classes_;
  std::vector<Image> images_;
};

}  // namespace betti::fmm
