#include "engine/preconditioner/overlapping_patches.hpp"

#include <algorithm>
#include <numeric>

#include "geometry/cluster_tree.hpp"

namespace betti::engine {
namespace {

// In unknowns.
struct PatchSizes {
  int core, whole;
};

// The thinner the plate, the less of its bending the coarse levels hold.
PatchSizes patch_sizes(const Layout& layout) {
  constexpr double slender_aspect = 12;
  const bool is_wide = layout.grid.mesh().order() == 2 &&
                       (layout.accuracy.has_slit || layout.accuracy.aspect > slender_aspect);
  return is_wide ? PatchSizes{1600, 6000} : PatchSizes{600, 2400};
}

std::vector<geometry::ClusterItem> places_of(const Layout& layout, const Unknowns& unknowns) {
  std::vector<geometry::ClusterItem> places(unknowns.size());
  for (int row = 0; row < unknowns.matrix().rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), row); entry; ++entry) {
      places[entry.index()].anchor = layout.point_of(row / 3);
    }
  }
  return places;
}

// The core, and the nearest of the others.
std::vector<int> patch_round(std::span<const int> core, std::span<const int> all,
                             std::span<const geometry::ClusterItem> places, int patch_size) {
  geometry::Box box;
  for (const int unknown : core) {
    box.include(places[unknown].anchor);
  }
  std::vector<std::pair<double, int>> ranked;
  for (const int& unknown : all) {
    const bool is_core = &unknown >= core.data() && &unknown <= &core.back();
    ranked.emplace_back(is_core ? -1 : box.gap(places[unknown].anchor), unknown);
  }
  const auto size = std::min<std::ptrdiff_t>(patch_size, std::ssize(ranked));
  std::nth_element(ranked.begin(), ranked.begin() + size - 1, ranked.end());
  std::vector<int> patch(size);
  std::transform(ranked.begin(), ranked.begin() + size, patch.begin(),
                 [](const auto& entry) { return entry.second; });
  std::ranges::sort(patch);
  return patch;
}

}  // namespace

OverlappingPatches::OverlappingPatches(const Layout& layout, const DenseMatrix& near,
                                       const Control& control)
    : first_(near.unknowns.own().begin), size_(near.unknowns.size()) {
  const int begin = std::max(first_, near.unknowns.wide_count());
  std::vector<int> all(std::max(near.unknowns.own().end - begin, 0));
  if (all.empty()) {
    return;
  }
  std::iota(all.begin(), all.end(), begin);
  const std::vector<geometry::ClusterItem> places = places_of(layout, near.unknowns);
  const std::vector<int> ends = geometry::split_by_medians(all, places, patch_sizes(layout).core);
  patches_.resize(ends.size());
  tbb::parallel_for(std::size_t{0}, ends.size(), [&](std::size_t k) {
    const std::span<const int> core(all.begin() + (k == 0 ? 0 : ends[k - 1]),
                                    all.begin() + ends[k]);
    Patch& patch = patches_[k];
    patch.solver = std::make_unique<BlockSolver<float>>(
        near, patch_round(core, all, places, patch_sizes(layout).whole), control);
    patch.core.assign(core.begin(), core.end());
    std::ranges::sort(patch.core);
  });
}

void OverlappingPatches::apply(std::span<const double> residual, std::span<double> result) const {
  std::vector<double> whole(size_);
  std::ranges::copy(residual, whole.begin() + first_);
  tbb::parallel_for(std::size_t{0}, patches_.size(), [&](std::size_t k) {
    const Patch& patch = patches_[k];
    for (const auto& [unknown, value] : patch.solver->solve(whole)) {
      if (std::ranges::binary_search(patch.core, unknown)) {
        result[unknown - first_] = value;
      }
    }
  });
}

double OverlappingPatches::bytes_for(const Layout& layout, double unknowns) {
  const auto [core_size, patch_size] = patch_sizes(layout);
  return std::ceil(unknowns / core_size) *
         kernels::SymmetricFactors<float>::bytes_for(std::min<double>(patch_size, unknowns));
}

}  // namespace betti::engine
