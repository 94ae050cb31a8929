#pragma once

#include <span>
#include <string>
#include <vector>

#include "meshing/compartments.hpp"

namespace betti::io {

/// What a compartment holds.
struct Filling {
  int material = -1;  ///< -1 if it is empty.
  int kind = -1;      ///< Shared by the materials that need no interface between them.
  std::string name;   ///< Of the compartment, for the list of repairs: "solid 2".
};

/// Joins the compartments of one kind that touch into parts, and sets the mesh's roles and
/// `material_of_part`. Drops the triangles that have one part or nothing on both sides, and lists
/// what is bonded, among the compartments that `may_bond`. `walls` are the triangles that
/// `compartments` was made of; the others stay. So do `cracks`, which are ascending. Throws
/// InputError if one of those lies on an interface. Returns the part of each compartment, or -1.
std::vector<int> divide_into_parts(TaggedMesh& mesh, const meshing::Compartments& compartments,
                                   std::span<const int> walls, std::span<const Filling> fillings,
                                   std::span<const int> cracks,
                                   const std::function<bool(int, int)>& may_bond);

}  // namespace betti::io
