#pragma once

#include <span>

#include "meshing/remesh/remesher.hpp"
#include "meshing/sizing/size_field.hpp"

namespace betti::meshing {

/// A Remesher for some triangles of a mesh and their neighbours. The others stay as they are, and
/// no place gets coarser than it was.
class LocalRemesher {
 public:
  /// Orients `surface`, which must outlive it.
  LocalRemesher(TaggedMesh& surface, std::span<const int> changing, Remesher::SizeAt asked);
  LocalRemesher(const LocalRemesher&) = delete;
  LocalRemesher& operator=(const LocalRemesher&) = delete;

  [[nodiscard]] Remesher& remesher() { return remesher_; }
  /// Of the surface's order, and with its labels.
  [[nodiscard]] TaggedMesh result() const;

 private:
  const TaggedMesh& surface_;
  SizeField as_before_;
  ReferenceSurface reference_;
  Remesher remesher_;
};

}  // namespace betti::meshing
