#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/mesh.hpp"
#include "io/mesh/sizing/grading.hpp"

namespace betti::io {

/// A set of triangles with a name, a number or both. Groups may overlap.
struct Group {
  std::string name;
  std::optional<int> number;
  std::vector<int> triangles;  ///< Ascending.
  std::string why_empty;       ///< For a group without triangles: "is a group of volumes".
  std::string caveat;          ///< A warning for jobs that select it.
  bool any_case = false;       ///< The file format ignores case and blanks in names.

  /// `"pin" (2)`, `"pin"` or `2`.
  [[nodiscard]] std::string label() const;
  /// Whether a job means this group by `key`: its name, or its number in digits.
  [[nodiscard]] bool is_called(std::string_view key) const;
};

/// A surface with the labels that a job selects by. Its corners are finite and its triangles have
/// area; the engine looks for the other defects.
struct TaggedMesh {
  geometry::Mesh mesh;
  std::vector<Group> groups;
  std::vector<int> face_of_triangle;  ///< The file's geometric faces, else the smooth patches.
  std::vector<std::string> repairs;   ///< What was changed on reading, a sentence each.
  std::vector<std::string> warnings;
  /// What thin walls and folded triangles have asked of the mesher, or would ask of it.
  std::vector<SizeSample> needed_sizes;

  /// Lists "`what`: `count`." among the repairs, unless the count is 0.
  void note_repair(std::ptrdiff_t count, std::string_view what);
  /// After the triangles were replaced: each new one gets the face and the groups of its parent
  /// among the old. `parents` is ascending.
  void inherit(std::span<const int> parents);
};

/// Keeps the caller's numbering, and repairs nothing. `tags` is empty or has one group number per
/// triangle. Throws InputError.
TaggedMesh mesh_from_arrays(geometry::Mesh mesh, std::span<const int> tags = {});

/// Flat triangles get straight middle nodes for order 2, and curved ones are split at theirs for
/// order 1. Nodes keep their numbers.
TaggedMesh with_order(TaggedMesh mesh, int order);

/// Multiplies the coordinates by `scale`, then splits each triangle in four, `levels` times: nodes
/// keep their numbers, and triangle t becomes the 4^levels from t 4^levels on. Throws InputError
/// past the limit on triangles.
TaggedMesh scaled_and_refined(TaggedMesh mesh, double scale, int levels);

}  // namespace betti::io
