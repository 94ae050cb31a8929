#pragma once

#include <optional>

#include "curved/curved_block.hpp"
#include "engine/control.hpp"
#include "engine/residual/test_points.hpp"
#include "fmm/passes.hpp"

namespace betti::engine {

/// How finely the residual is integrated.
struct ResidualRules {
  double tolerance = 0;  ///< Of the close pairs.
  /// The gaps, in radii of the larger triangle, at which the close and the middle range end.
  double close_radii = 0, middle_radii = 0;
  fmm::Precision precision;
  int separation = 0;
  /// A region with more triangles takes the FMM.
  int most_direct = 0;
};

/// The part of the equations' rows that comes from the pairs of one region that are not close. It
/// sums over Gauss points, and beyond the neighbouring boxes by the FMM.
class RegionSum {
 public:
  /// `mesh` must outlive it. It writes the close triangles of each of `triangles` to `neighbours`.
  RegionSum(const geometry::Mesh& mesh, const std::vector<int>& triangles,
            const kernels::Material& material, const ResidualRules& rules,
            std::vector<std::vector<int>>& neighbours);

  /// All of these are per triangle of the mesh. Force rows are right only where `needs_gaps`.
  void add_rows(std::span<const elements::ElementField> fields,
                std::span<const std::uint8_t> needs_gaps, kernels::Sought sought, Effort effort,
                std::span<elements::ElementField> rows, const Control& control);

 private:
  /// A source that is not at far range from all of a batch, with a bit for each lane.
  struct Neighbour {
    int element;
    std::uint16_t at_middle_range, at_far_range;
  };
  /// The elements of a box that fill the lanes together.
  struct Batch {
    int box, begin, end;
    std::vector<Neighbour> neighbours;  ///< Ascending.
  };
  struct Densities;

  void find_neighbours(Batch& batch, const ResidualRules& rules,
                       std::vector<std::vector<int>>& close) const;
  [[nodiscard]] std::vector<kernels::DistantSource> sources_for(const Batch& batch, Range range,
                                                                const Densities& densities) const;
  void add_direct(const Batch& batch, Range range, const Densities& densities,
                  kernels::Sought sought, std::span<elements::ElementField> rows) const;
  void add_far(std::span<const elements::ElementField> fields,
               std::span<elements::ElementField> rows);

  const geometry::Mesh& mesh_;
  kernels::Material material_;
  fmm::Precision precision_;
  geometry::ClusterTree tree_;
  std::vector<int> triangles_;  ///< Per element, in the order of the tree.
  std::vector<kernels::Ball> balls_;
  std::vector<Batch> batches_;
  std::optional<fmm::Passes> passes_;  ///< Made at the first use.
};

}  // namespace betti::engine
