#include "io/mesh/read_mesh.hpp"

#include <fmt/format.h>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/formats/formats.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/repair/bodies.hpp"
#include "io/mesh/repair/gaps.hpp"
#include "io/mesh/repair/surface_of.hpp"
#include "io/mesh/run_mesher.hpp"
#include "meshing/sizing/walls.hpp"

namespace betti::io {
namespace {

/// The name that betti-mesh has for a kind of geometry; empty for other files.
std::string_view geometry_kind(const std::string& path) {
  static const std::map<std::string_view, std::string_view> kinds{
      {"GEO", "geo"},  {"STEP", "step"}, {"STP", "step"}, {"IGES", "iges"},
      {"IGS", "iges"}, {"BREP", "brep"}, {"BRP", "brep"}};
  const auto found = kinds.find(extension_of(path));
  return found == kinds.end() ? "" : found->second;
}

[[noreturn]] void refuse_format(const std::string& path) {
  const std::string extension = extension_of(path);
  std::string_view cause =
      "the extension names no known format. Meshes are .msh, .stl, .obj, .inp, .bdf, .nas, .dat, "
      ".fem, .unv, .mesh, .vtk, .vtu, .vtp, .ply, .off or .dxf; geometry is .step, .stp, .iges, "
      ".igs, .brep or .geo.";
  if (extension == "MED" || extension == "RMED" || extension == "MMED") {
    cause =
        "MED is not read. Export UNV from Salome, or convert it with its groups: gmsh part.med "
        "-save -o part.msh";
  } else if (extension == "MESHB") {
    cause = "Medit's binary form is not read. Save it as .mesh.";
  } else if (extension == "PVTU" || extension == "VTM") {
    cause = "a VTK file in several pieces is not read. Merge and clean them, and save one .vtu.";
  }
  throw geometry::InputError(fmt::format("{}: {}", shown_path(path), cause));
}

std::string load_mesh_file(const std::string& path) { return read_file(path, max_mesh_bytes); }

template <class Work>
auto with_file_name(const MeshSource& source, const Work& work) {
  try {
    return work();
  } catch (const geometry::InputError& error) {
    throw geometry::InputError(shown_path(source.path) + ": " + error.what(), error.place());
  }
}

void refuse_nested_volumes(const TaggedMesh& tagged, const std::map<int, int>& body_of_face) {
  std::vector<int> body_of_triangle;
  for (const int face : tagged.face_of_triangle) {
    const auto found = body_of_face.find(face);
    body_of_triangle.push_back(found == body_of_face.end() ? -1 : found->second);
  }
  refuse_nested_bodies(tagged.mesh, body_of_triangle);
}

TaggedMesh parse_mesh(const MeshSource& source, MeshReader read, std::string bytes,
                      const engine::Control& control) {
  RawMesh raw;
  {
    Deck deck(source.path, std::move(bytes), load_mesh_file);
    raw = read(deck);
  }
  control.check();
  const SurfaceOptions options{source.inner_groups, source.order,
                               !geometry_kind(source.path).empty(), source.keeps_joints};
  return with_file_name(source, [&] { return surface_of(std::move(raw), options); });
}

TaggedMesh mesh_geometry(const MeshSource& source, std::string_view kind, const Mesher& mesher,
                         const engine::Control& control) {
  std::map<int, int> body_of_face;
  const auto make = [&](const Grading& grading) {
    MeshSource graded = source;
    graded.grading = grading;
    MesherOutput output = run_mesher(graded, kind, mesher, control);
    TaggedMesh mesh = parse_mesh(source, read_msh, std::move(output.msh), control);
    mesh.repairs.insert(mesh.repairs.begin(), output.repairs.begin(), output.repairs.end());
    mesh.warnings.insert(mesh.warnings.begin(), output.warnings.begin(), output.warnings.end());
    body_of_face = std::move(output.body_of_face);
    mesh.solids = std::move(output.solids);
    for (const int face : mesh.face_of_triangle) {
      mesh.roles.push_back({output.solids_of_face[face]});
    }
    std::set<std::array<int, 2>> bonded;
    for (const auto& entry : output.solids_of_face) {
      bonded.insert(entry.second);
    }
    if (!source.has_contacts) {
      with_file_name(source, [&] { refuse_small_gaps(mesh, bonded); });
    }
    return mesh;
  };
  TaggedMesh mesh = meshing::with_walls_resolved(
      source.grading, source.shape ? source.shape->size_per_thickness : HUGE_VAL,
      source.has_contacts, make);
  with_file_name(source, [&] { refuse_nested_volumes(mesh, body_of_face); });
  return mesh;
}

}  // namespace

std::optional<SourceKind> source_kind(const std::string& path) {
  if (const std::string_view kind = geometry_kind(path); !kind.empty()) {
    return kind == "geo" ? SourceKind::script : SourceKind::cad;
  }
  return reader_for(extension_of(path)) != nullptr ? std::optional(SourceKind::mesh) : std::nullopt;
}

TaggedMesh read_mesh(const MeshSource& source, const Mesher& mesher,
                     const engine::Control& control) {
  if (const std::string_view kind = geometry_kind(source.path); !kind.empty()) {
    return mesh_geometry(source, kind, mesher, control);
  }
  const MeshReader reader = reader_for(extension_of(source.path));
  if (reader == nullptr) {
    refuse_format(source.path);
  }
  TaggedMesh mesh = parse_mesh(source, reader, load_mesh_file(source.path), control);
  if (source.size) {
    mesh.warnings.push_back(fmt::format(
        "mesh.size has no effect, because {} is a mesh already. Use mesh.refine, or mesh.sizes.",
        shown_path(source.path)));
  }
  return mesh;
}

}  // namespace betti::io
