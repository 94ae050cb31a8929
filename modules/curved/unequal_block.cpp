// The unequal pairs of a block. For one large triangle at a time, the small ones are summed
// into their functions in double precision. Nothing cancels after that.
#include <algorithm>

#include "curved/unequal_pairs.hpp"
#include "kernels/kelvin.hpp"

namespace betti::kernels {
namespace {

using Samples = UnequalMoments::BySample;
using SampledMatrix = std::array<std::array<Samples, 3>, 3>;

// The densities of a cell's functions at its samples, and their rows or columns.
struct Densities {
  Densities(const CurvedCell& of_cell, int first_traction) : cell(&of_cell) {
    for (int p = 0; p < elements::sample_count; ++p) {
      const Local at = elements::sample_place(p);
      const auto at_sample = elements::node_curls(cell->element->part.shape, 2, at);
      for (int a = 0; a < elements::max_nodes; ++a) {
        layer_shapes[a][p] = inverse_4pi * elements::node_shapes(2, at)[a];
        for (int c = 0; c < 3; ++c) {
          curls[a][c][p] = at_sample[a][c];
        }
      }
      for (int k = 0; k < elements::max_tractions; ++k) {
        tractions[k][p] = cell->element->area * elements::traction_shapes(2, at)[k];
      }
    }
    std::ranges::transform(cell->traction_slots, traction_slots.begin(),
                           [&](int slot) { return slot < 0 ? -1 : first_traction + slot; });
  }

  const CurvedCell* cell;
  std::array<int, elements::max_tractions> traction_slots{};
  std::array<std::array<Samples, 3>, elements::max_nodes> curls;
  std::array<Samples, elements::max_nodes> layer_shapes;  // phi / (4 pi)
  std::array<Samples, elements::max_tractions> tractions;
};

// A small function's integrals, at the samples of the large triangle. With Q = 2 mu U - G I and the
// curl s, a node has Q x s, G s and its own layer. A traction has Q, G and the large one's layer.
struct FunctionSums {
  FunctionSums(int of_slot, bool of_node) : slot(of_slot), is_node(of_node) {
    for (auto& row : matrix) {
      row.fill(Samples::Zero());
    }
    laplace.fill(Samples::Zero());
  }

  int slot;
  bool is_node;
  SampledMatrix matrix;
  std::array<Samples, 3> laplace;
  Samples layer = Samples::Zero();
};

// The matrix of u -> m (s x u), summed over the samples.
Eigen::Matrix3d summed_times_cross(const SampledMatrix& m, const std::array<Samples, 3>& s) {
  Eigen::Matrix3d sum;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      sum(i, j) = (m[i][(j + 1) % 3] * s[(j + 2) % 3] - m[i][(j + 2) % 3] * s[(j + 1) % 3]).sum();
    }
  }
  return sum;
}

Eigen::Matrix3d summed_times(const SampledMatrix& m, const Samples& weights) {
  return Eigen::Matrix3d::NullaryExpr(
      [&](Eigen::Index i, Eigen::Index j) { return (m[i][j] * weights).sum(); });
}

// Either the tests or the sources are the small side.
class UnequalSide {
 public:
  UnequalSide(const CurvedBlock& block, const Material& material, bool tests_are_small)
      : block_(block), mu_(material.mu), factors_(material), tests_are_small_(tests_are_small) {}

  void add_to(float* values) {
    const std::span smalls = tests_are_small_ ? block_.tests : block_.sources;
    const std::span larges = tests_are_small_ ? block_.sources : block_.tests;
    const auto radius = [](const CurvedCell& cell) { return cell.element->ball.radius; };
    const double least = radius(*std::ranges::min_element(smalls, {}, radius));
    const double greatest = radius(*std::ranges::max_element(larges, {}, radius));
    const int first_traction = block_.shape.first_traction_row();
    std::vector<Densities> densities;
    for (const CurvedCell& small : smalls) {
      if (greatest > unequal_ratio * radius(small)) {
        densities.emplace_back(small, tests_are_small_ ? first_traction : 0);
      }
    }
    place_of_slot_.assign(
        densities.empty() ? 0 : std::max(block_.shape.height(), block_.shape.columns), -1);
    for (const CurvedCell& large : larges) {
      if (radius(large) <= unequal_ratio * least) {
        continue;
      }
      for (const Densities& small : densities) {
        if (radius(*small.cell) < radius(large) &&
            are_unequal(*small.cell->element, *large.element)) {
          add_pair(small, moments_of(*small.cell, large));
        }
      }
      add_entries(Densities(large, tests_are_small_ ? 0 : first_traction), values);
    }
  }

 private:
  [[nodiscard]] UnequalMoments moments_of(const CurvedCell& small, const CurvedCell& large) const {
    if (auto moments = unequal_moments(*small.element, *large.element, block_.close_radii)) {
      return *moments;
    }
    return UnequalMoments::widened(tests_are_small_ ? block_.close_moments(small, large)
                                                    : block_.close_moments(large, small).swapped());
  }

  FunctionSums& sums_of(int slot, bool is_node) {
    if (place_of_slot_[slot] < 0) {
      place_of_slot_[slot] = static_cast<int>(sums_.size());
      sums_.emplace_back(slot, is_node);
    }
    return sums_[place_of_slot_[slot]];
  }

  void add_pair(const Densities& small, const UnequalMoments& moments) {
    for (int p = 0; p < elements::sample_count; ++p) {
      const auto& kernels = moments.values[p];
      const Samples trace = kernels[0] + kernels[1] + kernels[2];
      const Samples laplace = inverse_4pi * trace;
      SampledMatrix q;
      for (int c = 0; c < 6; ++c) {
        const auto [i, j] = symmetric_axes[c];
        q[i][j] = q[j][i] = factors_.dyad * kernels[c] + (c < 3 ? factors_.iso : 0) * trace;
      }
      for (int a = 0; a < elements::max_nodes; ++a) {
        if (const int slot = small.cell->node_slots[a]; slot >= 0) {
          const Vec3 s{small.curls[a][0][p], small.curls[a][1][p], small.curls[a][2][p]};
          FunctionSums& sums = sums_of(slot, true);
          add_node(s, q, laplace, sums);
          sums.layer += small.layer_shapes[a][p] * kernels[test_layer_channel];
        }
      }
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int slot = small.traction_slots[k]; slot >= 0) {
          FunctionSums& sums = sums_of(slot, false);
          add_traction(small.tractions[k][p], q, laplace, sums);
          sums.layer += small.tractions[k][p] * kernels[source_layer_channel];
        }
      }
    }
  }

  static void add_node(const Vec3& s, const SampledMatrix& q, const Samples& laplace,
                       FunctionSums& sums) {
    for (int j = 0; j < 3; ++j) {
      sums.matrix[0][j] += q[1][j] * s.z - q[2][j] * s.y;
      sums.matrix[1][j] += q[2][j] * s.x - q[0][j] * s.z;
      sums.matrix[2][j] += q[0][j] * s.y - q[1][j] * s.x;
      sums.laplace[j] += s[j] * laplace;
    }
  }

  static void add_traction(double density, const SampledMatrix& q, const Samples& laplace,
                           FunctionSums& sums) {
    for (int i = 0; i < 9; ++i) {
      sums.matrix[i / 3][i % 3] += density * q[i / 3][i % 3];
    }
    sums.laplace[0] += density * laplace;
  }

  // D or K, with the small function as the test.
  [[nodiscard]] Eigen::Matrix3d with_node(const FunctionSums& sums, const Densities& large,
                                          int b) const {
    const Eigen::Matrix3d crossed = summed_times_cross(sums.matrix, large.curls[b]);
    if (!sums.is_node) {
      return crossed + (sums.layer * large.layer_shapes[b]).sum() * Eigen::Matrix3d::Identity();
    }
    const Eigen::Matrix3d outer = Eigen::Matrix3d::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
      return (sums.laplace[i] * large.curls[b][j]).sum();
    });
    return mu_ * (2 * outer.trace() * Eigen::Matrix3d::Identity() - outer - 2 * crossed);
  }

  // K' or -V.
  [[nodiscard]] Eigen::Matrix3d with_traction(const FunctionSums& sums, const Densities& large,
                                              int k) const {
    const Samples& scalar = sums.is_node ? sums.layer : sums.laplace[0];
    return (sums.is_node ? 1 : -factors_.single) *
           (summed_times(sums.matrix, large.tractions[k]) +
            (scalar * large.tractions[k]).sum() * Eigen::Matrix3d::Identity());
  }

  // The operator is symmetric, so a small source has the transposed entries.
  void add_entries(const Densities& large, float* values) {
    const auto add = [&](int small_slot, int large_slot, const Eigen::Matrix3d& entry) {
      for (int k = 0; k < 9; ++k) {
        values[tests_are_small_ ? block_.shape.index(small_slot, k % 3, large_slot, k / 3)
                                : block_.shape.index(large_slot, k / 3, small_slot, k % 3)] +=
            static_cast<float>(entry(k % 3, k / 3));
      }
    };
    for (const FunctionSums& sums : sums_) {
      for (int b = 0; b < elements::max_nodes; ++b) {
        if (const int slot = large.cell->node_slots[b]; slot >= 0) {
          add(sums.slot, slot, with_node(sums, large, b));
        }
      }
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int slot = large.traction_slots[k]; slot >= 0) {
          add(sums.slot, slot, with_traction(sums, large, k));
        }
      }
      place_of_slot_[sums.slot] = -1;
    }
    sums_.clear();
  }

  const CurvedBlock& block_;
  double mu_;
  BlockFactors factors_;
  bool tests_are_small_;
  std::vector<FunctionSums> sums_;
  std::vector<int> place_of_slot_;
};

}  // namespace

void add_unequal_pairs(const CurvedBlock& block, const Material& material, float* values) {
  if (!block.tests.empty() && !block.sources.empty()) {
    UnequalSide(block, material, true).add_to(values);
    UnequalSide(block, material, false).add_to(values);
  }
}

}  // namespace betti::kernels
