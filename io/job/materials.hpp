#pragma once

#include <set>
#include <string>

#include "io/job/settings.hpp"

namespace betti::io {

/// Checks the form of an "in" key, which needs no mesh.
void check_region(const Entry& region);
/// Whether the job has such a key, for a material or a section.
bool names_regions(const Entry& root);

/// Gives each solid of a scaled mesh its item of "materials", and leaves interfaces only between
/// different ones, and round the regions of sections. Material i + 1 is item i, as in the Problem
/// of `read_settings`.
void assign_materials(const Entry& root, TaggedMesh& mesh);

/// Copies the mesh's parts to the problem, unless all is of "material".
void place_parts(const TaggedMesh& mesh, engine::Problem& problem);

/// The warnings about solids that have no support, and are bonded to none that has, while others of
/// the assembly are held.
std::set<std::string> loose_solids(const TaggedMesh& mesh, const engine::Problem& problem);

}  // namespace betti::io
