#pragma once

#include <optional>
#include <string>
#include <vector>

#include "geometry/input_error.hpp"
#include "io/mesh/group_names.hpp"

namespace betti::io {

using TableRows = std::vector<std::vector<std::string>>;

/// A title, and rows in aligned columns under it. The first row is the heading.
std::string text_table(const std::string& title, const TableRows& rows);

/// The cells "triangles", "area", "centre" and "normal" of some triangles, after `label`.
std::vector<std::string> extent_row(std::string label, const geometry::Mesh& mesh,
                                    const std::vector<int>& triangles);

/// A mesh as it would be solved, if it can be.
struct MeshSurvey {
  geometry::Mesh mesh;  ///< Closed shells face out of the solid, unless there is a defect.
  std::string shells;   ///< Their table.
  std::optional<geometry::InputError> defect;
  std::optional<geometry::InputError> opening;  ///< A defect, unless it is a crack or the ground.
};

MeshSurvey survey(const geometry::Mesh& mesh);

std::string size_text(const geometry::Mesh& mesh);
std::string group_table(const TaggedMesh& tagged, const geometry::Mesh& oriented);
/// Empty unless the file has several solids.
std::string solid_table(const TaggedMesh& tagged);
std::string face_table(const TaggedMesh& tagged, const geometry::Mesh& oriented);

}  // namespace betti::io
