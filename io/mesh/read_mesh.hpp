#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/control.hpp"
#include "io/mesh/group_names.hpp"
#include "meshing/limits.hpp"

namespace betti::io {

class MesherProcess;

/// How geometry is meshed. This comes from the host, never from a job.
struct Mesher {
  std::string program;          ///< The path of betti-mesh.
  bool allow_programs = false;  ///< Whether a .geo file may start programs.
  /// While someone holds it, a CAD file is loaded once for all its meshes.
  std::weak_ptr<MesherProcess> kept{};
};

/// Numbers for the constants of a script.
using Parameters = std::map<std::string, double>;

inline constexpr std::string_view name_characters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
inline bool is_parameter_name(std::string_view word) {
  return !word.empty() && word.front() > '9' &&
         word.find_first_not_of(name_characters) == std::string::npos;
}

struct MeshSource {
  std::string path;
  std::optional<double> size;  ///< The largest element when geometry is meshed, in its units.
  /// Names or numbers of groups that are kept although they lie inside a volume mesh: cracks.
  std::vector<std::string> inner_groups;
  int order = 1;  ///< Of the triangles.
  /// For geometry, in its units. With a rule, the mesh is left to Betti.
  Grading grading{};
  std::optional<ShapeRule> shape{};
  bool keeps_joints = false;  ///< Whether the faces between two solids are kept.
  /// Whether the lone plane faces beside a CAD file's solids are left out.
  bool drops_datums = false;
  int most_triangles = meshing::max_triangles;  ///< For geometry.
  Parameters parameters{};
  bool has_contacts = false;  ///< Whether solids may overlap, or touch in a point or a line.

  bool operator==(const MeshSource&) const = default;
};

/// Reads a mesh file or meshes geometry, by the extension, and makes a surface of triangles of it.
/// Throws InputError, engine::Cancelled, or std::runtime_error if betti-mesh cannot be started.
TaggedMesh read_mesh(const MeshSource& source, const Mesher& mesher,
                     const engine::Control& control = {});

enum class SourceKind : std::uint8_t { mesh, cad, script };

/// By the extension; empty if read_mesh does not know it.
std::optional<SourceKind> source_kind(const std::string& path);

}  // namespace betti::io
