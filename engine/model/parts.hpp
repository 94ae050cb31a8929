#pragma once

#include <vector>

#include "engine/model/model.hpp"

namespace betti::engine {

/// The part of a crack's triangles, until it is known which solid they lie in.
inline constexpr int crack_part = -1;

/// Makes the model's mesh, topology and joints from the Problem's mesh, and checks it. Each part
/// gets its whole boundary with nodes of its own, and so do the cracks. Returns the part of each
/// triangle.
std::vector<int> separate_parts(const Problem& problem, MeshCheck& check, Model& model);

/// The model's mesh with its copies of nodes merged again, and without twins.
geometry::Mesh welded_mesh(const Model& model);

/// Once the shells are oriented: makes each twin the mirror image of its triangle, and numbers the
/// regions and assemblies.
void bond_parts(const Problem& problem, Model& model);

}  // namespace betti::engine
