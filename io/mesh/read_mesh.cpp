#include "io/mesh/read_mesh.hpp"

#include <fmt/core.h>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/formats/formats.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/repair/bodies.hpp"
#include "io/mesh/repair/surface_of.hpp"
#include "io/mesh/run_mesher.hpp"
#include "io/mesh/sizing/walls.hpp"

namespace betti::io {
namespace {

struct MeshFormat {
  std::string_view extension;
  RawMesh (*read)(Deck&);     ///< Null for geometry.
  std::string_view geometry;  ///< Its name for betti-mesh.
};

constexpr MeshFormat mesh_formats[] = {
    {"MSH", read_msh, {}},     {"MSH2", read_msh, {}},    {"MSH4", read_msh, {}},
    {"STL", read_stl, {}},     {"OBJ", read_obj, {}},     {"INP", read_abaqus, {}},
    {"BDF", read_nastran, {}}, {"NAS", read_nastran, {}}, {"DAT", read_nastran, {}},
    {"FEM", read_nastran, {}}, {"GEO", nullptr, "geo"},   {"STEP", nullptr, "step"},
    {"STP", nullptr, "step"},  {"IGES", nullptr, "iges"}, {"IGS", nullptr, "iges"},
    {"BREP", nullptr, "brep"}, {"BRP", nullptr, "brep"}};

const MeshFormat* format_of(const std::string& path) {
  const auto* found = std::ranges::find(mesh_formats, extension_of(path), &MeshFormat::extension);
  return found == std::end(mesh_formats) ? nullptr : found;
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

TaggedMesh parse_mesh(const MeshSource& source, RawMesh (*read)(Deck&), std::string bytes,
                      const engine::Control& control) {
  RawMesh raw;
  {
    Deck deck(source.path, std::move(bytes), load_mesh_file);
    raw = read(deck);
  }
  control.check();
  const SurfaceOptions options{source.inner_groups, source.order,
                               format_of(source.path)->read == nullptr};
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
    return mesh;
  };
  TaggedMesh mesh = with_walls_resolved(
      source.grading, source.shape ? source.shape->size_per_thickness : HUGE_VAL, make);
  with_file_name(source, [&] { refuse_nested_volumes(mesh, body_of_face); });
  return mesh;
}

}  // namespace

std::optional<SourceKind> source_kind(const std::string& path) {
  const MeshFormat* format = format_of(path);
  if (format == nullptr) {
    return std::nullopt;
  }
  if (format->read != nullptr) {
    return SourceKind::mesh;
  }
  return format->geometry == "geo" ? SourceKind::script : SourceKind::cad;
}

TaggedMesh read_mesh(const MeshSource& source, const Mesher& mesher,
                     const engine::Control& control) {
  const MeshFormat* format = format_of(source.path);
  if (format == nullptr) {
    throw geometry::InputError(fmt::format(
        "{}: the extension names no known format. Meshes are .msh, .stl, .obj, .inp, .bdf, .nas, "
        ".dat or .fem; geometry is .step, .stp, .iges, .igs, .brep or .geo.",
        shown_path(source.path)));
  }
  if (format->read == nullptr) {
    return mesh_geometry(source, format->geometry, mesher, control);
  }
  TaggedMesh mesh = parse_mesh(source, format->read, load_mesh_file(source.path), control);
  if (source.size) {
    mesh.warnings.push_back(fmt::format(
        "mesh.size has no effect, because {} is a mesh already. Use mesh.refine, or mesh.sizes.",
        shown_path(source.path)));
  }
  return mesh;
}

}  // namespace betti::io
