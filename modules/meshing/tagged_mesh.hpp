#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/mesh.hpp"
#include "meshing/limits.hpp"
#include "meshing/sizing/grading.hpp"

namespace betti::meshing {

/// A set of triangles with a name, a number or both. Groups may overlap.
struct Group {
  std::string name;
  std::optional<int> number;
  std::vector<int> triangles;  ///< Ascending.
  std::string why_empty;       ///< For a group without triangles: "is a group of volumes".
  std::string caveat;          ///< A warning for jobs that select it.
  bool any_case = false;       ///< The file format ignores case and blanks in names.
};

/// What a triangle bounds.
struct Role {
  std::array<int, 2> solids{};      ///< The numbers of the file's solids on its two sides, or 0.
  std::array<int, 2> parts{0, -1};  ///< The pieces of one material on its sides, or -1.
  int crack = -1;                   ///< The item of "cracks" that it belongs to.
  bool is_half_crack = false;       ///< That crack lies in a plane of symmetry.

  /// Selectors pass over such a triangle.
  [[nodiscard]] bool is_inner() const { return crack >= 0 || parts[1] >= 0; }
  [[nodiscard]] bool is_joint() const { return solids[1] != 0 && solids[0] != solids[1]; }
  bool operator==(const Role&) const = default;
};

/// A piece of a file: a volume of its geometry, or solid elements that hang together and are in the
/// same sets.
struct Solid {
  int number = 0;
  std::vector<Group> names;  ///< Its own, and those of its sets; without triangles.
  geometry::Box box;
};

/// A surface with the labels that a job selects by. Its corners are finite and its triangles have
/// area; the engine looks for the other defects.
struct TaggedMesh {
  geometry::Mesh mesh;
  std::vector<Group> groups;
  std::vector<Group> selections;      ///< What the boxes that were cut in hold, by their names.
  std::vector<int> face_of_triangle;  ///< The file's geometric faces, else the smooth patches.
  std::vector<std::string> repairs;   ///< What was changed on reading, a sentence each.
  std::vector<std::string> warnings;
  /// What thin walls and folded triangles have asked of the mesher, or would ask of it.
  std::vector<SizeSample> needed_sizes;
  std::vector<Role> roles;  ///< Per triangle; empty if all have the default.
  std::vector<Solid> solids;
  double rounding = 0;  ///< How far remeshing has moved the surface off the file's facets.
  std::vector<int> material_of_part;    ///< Empty if there is one material.
  std::vector<std::string> part_names;  ///< For messages; as many.
  /// Of regions that the job names for another purpose than their material.
  std::vector<std::vector<int>> parts_of_region;

  [[nodiscard]] Role role(int triangle) const { return roles.empty() ? Role() : roles[triangle]; }
  /// Lists "`what`: `count`." among the repairs, unless the count is 0.
  void note_repair(std::ptrdiff_t count, std::string_view what);
  /// After the triangles were replaced: each new one gets the face, role, groups and selections of
  /// its parent among the old. `parents` is ascending.
  void inherit(std::span<const int> parents);
};

/// Some of a mesh's triangles, with all of its nodes.
geometry::Mesh part_of(const geometry::Mesh& whole, std::span<const int> triangles);

/// Keeps the caller's numbering, and repairs nothing. `tags` is empty or has one group number per
/// triangle. Throws InputError.
TaggedMesh mesh_from_arrays(geometry::Mesh mesh, std::span<const int> tags = {});

/// Flat triangles get straight middle nodes for order 2, and curved ones are split at theirs for
/// order 1. Nodes keep their numbers.
TaggedMesh with_order(TaggedMesh mesh, int order);

/// Multiplies the coordinates by `scale`, then splits each triangle in four, `levels` times: nodes
/// keep their numbers, and triangle t becomes the 4^levels from t 4^levels on. Throws InputError
/// past the limit on triangles.
TaggedMesh scaled_and_refined(TaggedMesh mesh, double scale, int levels,
                              int most_triangles = max_triangles);

}  // namespace betti::meshing
