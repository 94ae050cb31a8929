#pragma once

#include <limits>
#include <set>
#include <string>

#include "io/job/regions.hpp"

namespace betti::io {

/// The state of the ground that a mesh is made for.
struct Staging {
  bool has_own_ground = false;  ///< Betti meshes it.
  int stage = std::numeric_limits<int>::max();
};

/// Whether any stage excavates or fills.
bool has_earthworks(const Entry& root);

/// Whether the job names a region: for a material, a section, a contact, a bolt or a stage.
bool names_regions(const Entry& root);

/// Gives each solid of a scaled mesh its item of "materials", and leaves interfaces only between
/// different ones, and round the other regions that the job names. Material i + 1 is item i, as in
/// the Problem of `read_settings`.
void assign_materials(const Entry& root, const Staging& staging, TaggedMesh& mesh);

/// Copies the mesh's parts to the problem, unless all is of "material".
void place_parts(const TaggedMesh& mesh, engine::Problem& problem);

/// The warnings about solids that have no support, and are bonded to none that has, while others of
/// the assembly are held.
std::set<std::string> loose_solids(const TaggedMesh& mesh, const engine::Problem& problem);

}  // namespace betti::io
