#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "dense/arena.hpp"
#include "fmm/transfer_matrix.hpp"

namespace betti::fmm {

struct Precision {
  int order = 0;
  /// M2L is compressed so many times more finely than the order suggests, as boxes that keep a
  /// wider separation deserve.
  double sharpening = 1;
  /// The tolerance of `Translation::couple`, which is never finer than M2L itself.
  double coupling = 0;
};

/// Of M2L's matrix products. Single precision is twice as fast, but its rounding is not linear.
enum class Arithmetic : std::uint8_t { full, draft };

/// The M2L operator of one kernel on one tree. The kernel is homogeneous, so one matrix serves
/// every depth and all offsets of a class.
class Translation {
 public:
  /// An expansion holds `copies` runs of the kernel's channels, one after the other. Only the
  /// `occupied` boxes have expansions.
  Translation(const geometry::ClusterTree& tree, std::vector<std::uint8_t> occupied, Kernel kernel,
              int copies, const kernels::Material& material, const Basis& basis,
              Precision precision, const parallel::Communicator& ranks);

  /// The length of all the runs.
  [[nodiscard]] int length() const { return copies_ * run_length_; }
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] double flops(int target) const;

  /// Takes a box's multipole expansion, or null if it has no sources.
  void load(int source, const double* multipole);
  /// Adds the M2L of the loaded expansions to `locals`, one per target. The pairs of one class are
  /// batched into matrix products.
  void apply(std::span<const int> targets, std::span<double* const> locals,
             Arithmetic arithmetic) const;

  /// Some expansions, `stride` apart.
  struct Bundle {
    const double* data;
    int count;
    std::ptrdiff_t stride;
  };
  /// Adds a rough value of tests' M2L sources to the row-major `result`, for preconditioners.
  void couple(int target, int source, Bundle tests, Bundle sources, double* result) const;

 private:
  /// The error of a pair of leaves is spread finely, and so does less harm than that of large
  /// boxes.
  enum Tier : std::uint8_t { large_boxes, leaf_parents, leaves, rough };
  static constexpr int tiers = 4;

  struct Route {
    int class_index = -1;
    int permutation = 0;
    int mirrors = 0;
  };
  /// A packed expansion, and where its second half starts.
  template <class Real>
  struct Halves {
    Real* data;
    int second;

    [[nodiscard]] Real* half(int index) const { return data + index * second; }
  };
  struct Transfer {
    Halves<const double> multipole;
    Halves<double> local;
    const double* signs;
  };
  /// The packed entries that a box's pairs use, by permutation. The copies follow one another.
  struct Parts {
    std::array<Packing::Counts, Packing::permutations> counts{};
    std::array<int, Packing::permutations + 1> starts{};

    template <class Real>
    [[nodiscard]] Halves<Real> of(Real* data, int permutation, std::ptrdiff_t copy) const {
      return {data + copy * starts.back() + starts[permutation], counts[permutation][0]};
    }
  };

  [[nodiscard]] int matrix_index(int target, int source) const {
    return tiers * routes_[route_index(target, source)].class_index +
           std::min(tiers_[target], tiers_[source]);
  }
  [[nodiscard]] bool is_pair(int target, int source) const {
    return occupied_[target] != 0 && occupied_[source] != 0;
  }
  [[nodiscard]] int route_index(int target, int source) const;
  [[nodiscard]] std::size_t packed_size(int box) const {
    return static_cast<std::size_t>(copies_) * parts_[box].starts.back();
  }
  /// Copies a block's entries of a packed expansion into one row, times their signs.
  template <class Real>
  void gather(const TransferBlock& block, const double* signs, Halves<const double> packed,
              Real* row) const;
  template <class Real>
  void multiply(const TransferBlock& block, std::span<const Transfer> transfers, Real* wide) const;
  template <class Real>
  void multiply_all(std::span<const std::vector<Transfer>> by_matrix) const;

  const geometry::ClusterTree& tree_;
  std::vector<std::uint8_t> occupied_;
  Kernel kernel_;
  int copies_, run_length_;
  Packing packing_;
  std::vector<TransferMatrix> matrices_;  ///< By class, then by tier.
  std::vector<Tier> tiers_;
  std::vector<Route> routes_;
  std::vector<Parts> parts_;
  std::vector<std::uint8_t> loaded_;
  std::unique_ptr<kernels::Arena> arena_ = std::make_unique<kernels::Arena>();
  /// Per box, once it has had sources: among interior points, most boxes never do.
  std::vector<kernels::Table<double>> packed_;
};

/// Boxes up to so many sides apart on each axis can be a far pair.
inline constexpr int max_offset = 9;

}  // namespace betti::fmm
