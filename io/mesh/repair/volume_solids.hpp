#pragma once

#include <vector>

#include "geometry/disjoint_sets.hpp"
#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

/// Sorts the elements of a volume mesh into solids: those that hang together through faces, and are
/// in the same sets. Node ids must be resolved, and the mesh must outlive it.
class VolumeSolids {
 public:
  explicit VolumeSolids(const RawMesh& raw);

  /// For two elements that share a face. Returns whether that is a joint between two solids.
  bool link(int first, int second);
  /// After all links. Solids have the numbers of the file's volumes if each has its own, and else
  /// count from 1 in the order of their first elements.
  std::vector<Solid> finish();
  /// After `finish`. It is 0 for the element -1.
  [[nodiscard]] int solid_of(int element) const { return element < 0 ? 0 : solid_of_[element]; }

 private:
  const RawMesh& raw_;
  std::vector<int> original_;  ///< Per element: itself, or the one before it that it repeats.
  std::vector<int> kind_;      ///< Per element: shared by those of one volume and the same sets.
  geometry::DisjointSets pieces_;
  std::vector<int> solid_of_;
};

}  // namespace betti::io
