#pragma once

#include <vector>

#include "engine/model/model.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// The connected triangles of one crack.
struct CrackSheet {
  std::vector<int> triangles;
  /// Closed loops of fronts and mouths. Each side ends where the next begins.
  std::vector<std::vector<geometry::Side>> rims;
  int condition = 0;     ///< Its earliest one.
  bool is_half = false;  ///< It lies in a plane of symmetry, and has one face.
  Vec3 centre;
};

/// By condition, and then by the x, y and z of their centres.
std::vector<CrackSheet> crack_sheets(const Problem& problem, const Model& model);

/// Sets the length and the depth. If the crack breaks the surface, they are those of its longest
/// smooth mouth, and of the point of its fronts that is farthest from that.
void measure_crack(const Model& model, const CrackSheet& sheet, CrackResult& crack);

}  // namespace betti::engine
