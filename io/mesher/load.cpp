#include <gmsh.h>

#include <algorithm>

#include "geometry/input_error.hpp"
#include "io/mesh/memory_file.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"
#include "io/mesher/confine.hpp"
#include "io/mesher/model.hpp"
#include "io/mesher/parameters.hpp"
#include "io/mesher/script_files.hpp"
#include "io/mesher/step_text.hpp"

namespace betti::mesher {
namespace {

void run_script(const Request& request) {
  io::read_file(request.path, io::max_mesh_bytes);  // Gmsh says nothing of a missing file.
  if (!request.allow_programs) {
    forbid_programs();
  }
  ScriptParameters parameters(request.parameters);
  filter_opened_files(
      [&](const std::string& path, const std::string& text) {
        const bool is_script =
            io::source_kind(path).value_or(io::SourceKind::script) == io::SourceKind::script;
        return is_script ? parameters.applied(text, path == request.path) : text;
      },
      request.keeps_compounds);
  gmsh::merge(request.path);
  filter_opened_files(nullptr, true);
  check_gmsh();
  parameters.check();
}

/// A script's Print or Draw needs a window, and has no bearing on the mesh.
bool is_about_a_picture(const std::string& error) {
  return error.find("graphical interface") != std::string::npos;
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

/// OpenCASCADE meshes what there is of an IGES file, does not say why a STEP file fails, and
/// fills the memory for a BREP file.
void refuse_truncated(const std::string& kind, std::string_view text) {
  const auto starts_section = [&](char letter, std::size_t line) {
    constexpr std::size_t section_column = 72;
    return text.size() > line + section_column && text[line + section_column] == letter;
  };
  bool is_cut = false;
  if (kind == "step") {
    is_cut = text.find("ISO-10303-21") != std::string::npos &&
             text.rfind("END-ISO-10303-21") == std::string::npos;
  } else if (kind == "brep") {
    // Each shape ends in a star, and the last is followed by the root.
    const std::size_t head = text.rfind("\nTShapes ");
    io::Scanner shapes({}, text.substr(std::min(head, text.size())));
    shapes.word();
    const auto count = io::parse_integer(shapes.word());
    is_cut = text.find("CASCADE Topology") != std::string::npos &&
             (!count || std::ranges::count(shapes.rest(), '*') < *count ||
              io::trimmed(text.substr(text.rfind('*') + 1)).empty());
  } else if (kind == "iges" && starts_section('S', 0) && text.find('\n') <= 81) {
    is_cut = true;
    for (std::size_t end = 0; is_cut && (end = text.find('\n', end)) != std::string::npos;) {
      is_cut = !starts_section('T', ++end);
    }
  }
  if (is_cut) {
    throw geometry::InputError("the file is truncated: its end mark is missing");
  }
}

/// Gmsh would leave them out without a word.
void refuse_external_parts(std::string_view step) {
  if (step.find("DOCUMENT_FILE") == std::string::npos) {
    return;
  }
  for (const auto& [number, entity] : step_entities(step)) {
    const auto strings =
        entity.type == "DOCUMENT_FILE" ? entity.strings() : std::vector<std::string>();
    const std::string name = strings.empty() ? "" : io::upper_case(strings[0]);
    if (name.ends_with(".STP") || name.ends_with(".STEP")) {
      throw geometry::InputError("the assembly has a part in another file, " +
                                 io::in_quotes(strings[0]) +
                                 ", which is not supported. Export it as one STEP file.");
    }
  }
}

/// A plane face that meets no other.
bool is_datum_plane(int face) {
  return type_of({2, face}) == "Plane" &&
         std::ranges::all_of(adjacent_to(face).curves, [](int curve) {
           std::vector<int> faces;
           std::vector<int> points;
           gmsh::model::getAdjacencies(1, curve, faces, points);
           return faces.size() == 1;
         });
}

/// Axes, sketches and points, and with `planes` also datum planes, would count in the part's size.
void drop_construction_geometry(bool planes, Notes& notes) {
  for (int dimension = planes ? 2 : 1; dimension >= 0; --dimension) {
    gmsh::vectorpair loose;
    gmsh::model::getEntities(loose, dimension);
    std::erase_if(loose, [](const Entity& entity) {
      std::vector<int> upward;
      std::vector<int> downward;
      gmsh::model::getAdjacencies(entity.first, entity.second, upward, downward);
      return !upward.empty() || (entity.first == 2 && !is_datum_plane(entity.second));
    });
    if (!loose.empty()) {
      gmsh::model::occ::remove(loose);
      gmsh::model::occ::synchronize();
    }
    if (!loose.empty() && dimension == 2) {
      notes.push_back("repair: Lone plane faces, such as datum planes, left out: " +
                      std::to_string(loose.size()) + ".");
    }
  }
}

FaceNumbers import_cad(const Request& request, Notes& notes) {
  const std::string bytes = io::read_file(request.path, io::max_mesh_bytes);
  const std::string text = mended_text(bytes);
  refuse_truncated(request.kind, text);
  refuse_external_parts(text);
  const io::MemoryFile copy;
  copy.fill(text);
  const std::string path = text == bytes ? request.path : copy.path();
  import_shapes(path, request.kind);
  check_gmsh();
  // Loose faces, as IGES has them, would each get their own nodes along a common edge.
  if (!has_entities(3) && has_entities(2)) {
    const bool had_poles = has_poles();
    const double usual_tolerance = option("Geometry.Tolerance");
    gmsh::option::setNumber("Geometry.Tolerance", 1e-5 * model_diagonal());
    gmsh::clear();
    gmsh::option::setNumber("Geometry.OCCSewFaces", 1);
    import_shapes(path, request.kind);
    gmsh::option::setNumber("Geometry.Tolerance", usual_tolerance);
    notes.emplace_back("repair: Loose faces sewn together.");
    return had_poles ? restore_poles() : FaceNumbers();
  }
  return {};
}

}  // namespace

double option(const std::string& name) {
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

double model_diagonal() {
  gmsh::vectorpair faces;
  gmsh::model::getEntities(faces, 2);
  geometry::Box box;
  for (const Entity& face : faces) {
    if (has_shape(face.second) || is_meshed(face.second)) {
      const geometry::Box own = box_of(face);
      box.include(own.low);
      box.include(own.high);
    }
  }
  return (box.low.x <= box.high.x ? box : box_of({-1, -1})).diagonal();
}

void start_gmsh() {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.Verbosity", 2);
  // An exception from inside Gmsh's OpenMP loops would abort the process.
  gmsh::option::setNumber("General.AbortOnError", 1);
  // Each retry splits the edges where an outline crosses itself. At Gmsh's own limit, those become
  // so short that it never returns.
  gmsh::option::setNumber("Mesh.MaxRetries", 4);
  mesh_compounds_on_their_parts();
  gmsh::logger::start();
}

void restart_gmsh() {
  gmsh::logger::stop();
  gmsh::clear();
  gmsh::finalize();
  start_gmsh();
}

void forget_gmsh_errors() {
  gmsh::logger::stop();
  gmsh::logger::start();
}

void check_gmsh() {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  for (const std::string& line : log) {
    // Gmsh only warns of a missing include, and goes on with what is left of the geometry.
    if ((line.starts_with("Error") && !is_about_a_picture(line)) ||
        line.find("Unable to open file") != std::string::npos) {
      throw geometry::InputError("Gmsh says:" + line.substr(line.find(':') + 1));
    }
  }
  std::string error;
  gmsh::logger::getLastError(error);
  if (!error.empty() && !is_about_a_picture(error)) {
    throw geometry::InputError("Gmsh says: " + error);
  }
}

FaceNumbers load_geometry(const Request& request, Notes& notes) {
  FaceNumbers numbers;
  if (request.kind == "geo") {
    run_script(request);
  } else {
    numbers = import_cad(request, notes);
    drop_construction_geometry(request.drops_datums && has_entities(3), notes);
  }
  check_gmsh();
  if (!has_entities(2)) {
    throw geometry::InputError("the geometry has no faces. Is the file complete?");
  }
  return numbers;
}

}  // namespace betti::mesher
