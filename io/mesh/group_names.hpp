#pragma once

#include <string>
#include <string_view>

#include "meshing/tagged_mesh.hpp"

/// The groups and solids of a mesh, as jobs and messages name them.
namespace betti::io {

using meshing::Grading;
using meshing::Group;
using meshing::Role;
using meshing::ShapeRule;
using meshing::SizeSample;
using meshing::Solid;
using meshing::TaggedMesh;

/// `"pin" (2)`, `"pin"` or `2`.
std::string label_of(const Group& group);
/// `solid 2 ("pin")`
std::string label_of(const Solid& solid);

/// Whether a job means this group by `key`: its name, or its number in digits.
bool is_called(const Group& group, std::string_view key);

/// The sentence among the repairs for two solids that touch.
std::string bond_note(std::string_view first, std::string_view second, double area);

}  // namespace betti::io
