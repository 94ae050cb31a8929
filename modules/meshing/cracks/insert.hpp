#pragma once

#include <span>
#include <vector>

#include "meshing/compartments.hpp"
#include "meshing/cracks/crack_outline.hpp"
#include "meshing/poll.hpp"

namespace betti::meshing {

struct CrackOptions {
  Surroundings around;
  std::vector<int> meshed_cracks;  ///< The triangles that are cracks already, ascending.
  Grading grading;                 ///< Sizes that the cracks must meet, beside their own.
  double largest = HUGE_VAL;
  /// If not empty, what the cracks have grown from. Where an outline has since crossed a hole and
  /// entered the solid again, it makes no crack.
  std::vector<CrackOutline> origins{};
};

/// Throws InputError for a crack that rounding would blur, beside a model of that diagonal.
void refuse_tiny_crack(const CrackOutline& crack, int index, double diagonal);

/// Puts cracks into a quadratic surface, which may be empty. What sticks out of the solid is
/// cut off. Triangles change only near a crack. Those of the cracks come last, each crack as a new
/// face, and share the nodes of the mouths with the surface. A crack that lies in a face is cut
/// into that face. Throws InputError, with the index of the crack, if one lies outside the solid,
/// severs it, or meets another or an interface.
TaggedMesh with_cracks(
    TaggedMesh surface, std::span<const CrackOutline> cracks, const CrackOptions& options,
    const Poll& poll = [] {});

}  // namespace betti::meshing
