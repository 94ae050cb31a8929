#pragma once

#include <map>
#include <vector>

#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// The part of a face that lies in a box.
struct BoxPiece {
  geometry::Box bounds;
  std::vector<geometry::Corners> facets;  ///< They cover it.
  std::vector<int> whole;                 ///< The triangles that lie in the box.
  std::vector<int> crossed;               ///< Those that lie partly in it.
  /// Whether the face goes on beyond the low and the high wall of each axis.
  std::array<std::array<bool, 2>, 3> leaves{};

  /// Its least extent along the axes on which its face leaves the box, by a wall that `other` does
  /// not pass too. Infinite if there is none.
  [[nodiscard]] double width(const BoxPiece& other) const;
};

/// The box, larger by `margin` on each side.
geometry::Box widened(const geometry::Box& box, double margin);
bool overlap(const geometry::Box& a, const geometry::Box& b);

/// By the numbers of the outer faces. What is within `slack` of the box counts as in it, but a
/// triangle that has no more than that in it does not count.
std::map<int, BoxPiece> pieces_in(const TaggedMesh& surface, const geometry::Box& box,
                                  double slack);

/// A box is drawn a little larger than the surface that it is meant for, and so catches a strip of
/// each face next to that. This finds those faces: their piece touches another, is narrower than
/// that, and narrower than a tenth of its diagonal.
std::vector<int> grazed_faces(const std::map<int, BoxPiece>& pieces, double slack);

}  // namespace betti::meshing
