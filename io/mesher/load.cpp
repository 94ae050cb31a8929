#include <fmt/core.h>
#include <gmsh.h>

#include <fstream>

#include "geometry/input_error.hpp"
#include "io/mesh/memory_file.hpp"
#include "io/mesh/text.hpp"
#include "io/mesher/confine.hpp"
#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

void fill(const io::MemoryFile& file, const std::string& text) {
  if (!(std::ofstream(file.path(), std::ios::binary) << text << std::flush)) {
    throw std::runtime_error("cannot write a file in memory");
  }
}

/// The file's path; or, if Gmsh would trip over its encoding or line ends, that of a mended copy.
std::string readable_path(const Request& request, const io::MemoryFile& copy) {
  const std::string bytes = io::read_file(request.path, io::max_mesh_bytes);
  std::string text = io::decode_unicode(bytes);
  if (text.find('\n') == std::string::npos) {
    std::ranges::replace(text, '\r', '\n');
  } else if (request.kind != "geo") {
    std::erase(text, '\r');
  }
  if (text == bytes) {
    return request.path;
  }
  fill(copy, text);
  return copy.path();
}

/// Opening a file would also run NAME.opt beside it. Including it from a script does not.
void run_script(const std::string& path) {
  const io::MemoryFile script;
  fill(script, "Include GetString(\"Betti/Path\");\n");
  gmsh::onelab::setString("Betti/Path", {path});
  gmsh::merge(script.path());
}

bool has_entities(int dimension) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dimension);
  return !entities.empty();
}

void import_shapes(const std::string& path, const std::string& kind) {
  gmsh::vectorpair shapes;
  gmsh::model::occ::importShapes(path, shapes, false, kind);
  gmsh::model::occ::synchronize();
}

void import_cad(const std::string& path, const std::string& kind, Notes& notes) {
  import_shapes(path, kind);
  check_gmsh();
  // Loose faces, as IGES has them, would each get their own nodes along a common edge.
  if (!has_entities(3) && has_entities(2)) {
    gmsh::clear();
    gmsh::option::setNumber("Geometry.OCCSewFaces", 1);
    import_shapes(path, kind);
    notes.emplace_back("repair: Loose faces sewn together.");
  }
}

void choose_size(Notes& notes) {
  geometry::Box box;
  gmsh::model::getBoundingBox(-1, -1, box.low.x, box.low.y, box.low.z, box.high.x, box.high.y,
                              box.high.z);
  const double size = box.diagonal() / 30;
  gmsh::option::setNumber("Mesh.MeshSizeMax", size);
  gmsh::option::setNumber("Mesh.MeshSizeMin", size / 10);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 24);
  notes.push_back(fmt::format(
      "warning: No mesh.size is given: elements are up to {:.3g} long, and shorter on curves.",
      size));
}

}  // namespace

double option(const std::string& name) {
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

void start_gmsh() {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.Verbosity", 2);
  // An exception from inside Gmsh's OpenMP loops would abort the process.
  gmsh::option::setNumber("General.AbortOnError", 1);
  gmsh::logger::start();
}

void check_gmsh() {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  for (const std::string& line : log) {
    // Gmsh only warns of a missing include, and goes on with what is left of the geometry.
    if (line.starts_with("Error") || line.find("Unable to open file") != std::string::npos) {
      throw geometry::InputError("Gmsh says:" + line.substr(line.find(':') + 1));
    }
  }
  std::string error;
  gmsh::logger::getLastError(error);
  if (!error.empty()) {
    throw geometry::InputError("Gmsh says: " + error);
  }
}

void load_geometry(const Request& request, Notes& notes) {
  const io::MemoryFile copy;
  const std::string path = readable_path(request, copy);
  if (request.kind == "geo") {
    if (!request.allow_programs) {
      forbid_programs();
    }
    run_script(path);
  } else {
    import_cad(path, request.kind, notes);
  }
  check_gmsh();
  if (!has_entities(2)) {
    throw geometry::InputError("the geometry has no faces. Is the file complete?");
  }
  if (request.size > 0) {
    gmsh::option::setNumber("Mesh.MeshSizeMax", request.size);
  } else if (request.kind != "geo") {
    choose_size(notes);
  }
}

}  // namespace betti::mesher
