#include "io/mesh/formats/formats.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {

Deck::Deck(std::string path, std::string bytes, Loader load)
    : load_(std::move(load)), size_(bytes.size()) {
  std::string name = shown_path(path);
  files_.push_back({std::move(path), std::move(name), std::move(bytes)});
}

Scanner Deck::open() {
  File& file = files_.front();
  file.bytes = decode_unicode(std::move(file.bytes));
  return {file.name, file.bytes};
}

Scanner Deck::include(const Scanner& from, std::string_view path, int depth) {
  if (depth > max_include_depth || std::ssize(files_) > max_includes || size_ > max_mesh_bytes) {
    from.fail(fmt::format(
        "includes go past the limit of {} files, {} deep, and {} MB. Does a file include itself?",
        max_includes, max_include_depth, max_mesh_bytes >> 20));
  }
  const File& parent = *std::ranges::find(files_, from.name(), &File::name);
  const auto load_from = [&](const File& base) {
    const std::string resolved = resolve_path(folder_of(base.path), as_utf8(path));
    files_.push_back({resolved, shown_path(resolved), decode_unicode(load_(resolved))});
  };
  // Programs differ in whether a nested path starts from its own file or from the first.
  for (const File* base : {&parent, &std::as_const(files_).front()}) {
    try {
      load_from(*base);
      break;
    } catch (const geometry::InputError& error) {
      if (base == &files_.front()) {
        from.fail(error.what());
      }
    }
  }
  size_ += files_.back().bytes.size();
  return {files_.back().name, files_.back().bytes};
}

int add_face(RawMesh& raw, Id id, std::span<const Id> corners, const Scanner& at) {
  if (corners.size() < 3) {
    at.fail_expecting("a third corner", {});
  }
  if (corners.size() > max_polygon_corners) {
    at.fail(fmt::format("a face of {} corners is past the limit of {}", corners.size(),
                        max_polygon_corners));
  }
  return raw.add({Shape::polygon, static_cast<int>(corners.size()), {}}, id, corners);
}

MeshReader reader_for(std::string_view extension) {
  static const std::map<std::string_view, MeshReader> readers{
      {"MSH", read_msh},     {"MSH2", read_msh},    {"MSH4", read_msh},    {"STL", read_stl},
      {"OBJ", read_obj},     {"INP", read_abaqus},  {"BDF", read_nastran}, {"NAS", read_nastran},
      {"DAT", read_nastran}, {"FEM", read_nastran}, {"UNV", read_unv},     {"MESH", read_medit},
      {"VTK", read_vtk},     {"VTU", read_vtu},     {"VTP", read_vtu},     {"PLY", read_ply},
      {"OFF", read_off},     {"DXF", read_dxf}};
  const auto found = readers.find(extension);
  return found == readers.end() ? nullptr : found->second;
}

void warn_of_sections(const Deck& deck, bool has_shells, std::size_t materials, RawMesh& raw) {
  if (has_shells) {
    raw.warnings.push_back(
        fmt::format("{} gives shell elements a thickness, which is ignored: they count as the "
                    "surface of a solid, not as a thin wall.",
                    deck.name()));
  }
  if (materials > 1) {
    raw.warnings.push_back(
        fmt::format("{} has solids of {} materials, which all get the job's one material.",
                    deck.name(), materials));
  }
}

}  // namespace betti::io
