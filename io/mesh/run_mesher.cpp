#include "io/mesh/run_mesher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "geometry/input_error.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/mesher_process.hpp"
#include "io/mesh/scanner.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

[[noreturn]] void explain_mesher_end(const std::string& name, int signal, std::string_view said) {
  if (signal == SIGSYS) {
    throw geometry::InputError(
        name +
        " tries to start a program, itself or through a file that it includes. If you trust "
        "it, pass --allow-programs.");
  }
  if (signal != 0) {
    throw std::runtime_error(fmt::format(
        "the mesher crashed on {} (signal {}). Try another mesh.size, or heal the geometry.", name,
        signal));
  }
  throw std::runtime_error(
      fmt::format("the mesher ended without a mesh of {}. {}", name, printable(said, 400)));
}

geometry::Vec3 read_point(Scanner& line) {
  const auto real = [&] { return parse_real(line.word()).value_or(0); };
  return {real(), real(), real()};
}

/// Reads the rest of a line that starts with `word`, if that is about solids.
void read_solid_note(std::string_view word, Scanner line, MesherOutput& output) {
  const auto number = [&] { return static_cast<int>(line.integer(line.word())); };
  if (word == "body:") {
    const int face = number();
    output.body_of_face[face] = number();
  } else if (word == "sides:") {
    const int face = number();
    output.solids_of_face[face] = {number(), number()};
  } else if (word == "solid:") {
    Solid& solid = output.solids.emplace_back();
    solid.number = number();
    solid.box = {read_point(line), read_point(line)};
  } else if (word == "name:" && !output.solids.empty()) {
    Group& name = output.solids.back().names.emplace_back();
    const int group = number();
    name.number = group > 0 ? std::optional(group) : std::nullopt;
    name.name = trimmed(line.rest());
  }
}

}  // namespace

MesherOutput run_mesher(const MeshSource& source, std::string_view kind, const Mesher& mesher,
                        const engine::Control& control) {
  std::vector<std::string> arguments{mesher.program,
                                     std::to_string(getpid()),
                                     std::string(kind),
                                     absolute_path(source.path),
                                     fmt::format("{}", source.size.value_or(0)),
                                     std::to_string(source.order),
                                     mesher.allow_programs ? "allow-programs" : "confine"};
  const ShapeRule shape = source.shape.value_or(ShapeRule{0});
  for (const double number : {shape.elements_per_diagonal, shape.elements_per_circle,
                              shape.size_per_thickness, shape.finest_per_diagonal}) {
    arguments.push_back(fmt::format("{}", number));
  }
  arguments.emplace_back(source.shape || !source.grading.samples.empty() ? "graded" : "even");
  arguments.emplace_back(
      source.has_contacts ? "contacts" : (source.keeps_joints ? "keep-joints" : "drop-joints"));
  arguments.emplace_back(source.drops_datums ? "drop-datums" : "keep-datums");
  arguments.push_back(std::to_string(source.most_triangles));
  std::string& parameters = arguments.emplace_back();
  for (const auto& [name, value] : source.parameters) {
    parameters += fmt::format("{} {} ", name, value);
  }
  arguments.insert(arguments.end(), source.inner_groups.begin(), source.inner_groups.end());
  const Grading& grading = source.grading;
  std::string sizes(reinterpret_cast<const char*>(&grading.gradation), sizeof(double));
  sizes.append(reinterpret_cast<const char*>(grading.samples.data()),
               grading.samples.size() * sizeof(SizeSample));
  std::shared_ptr<MesherProcess> process = mesher.kept.lock();
  if (!process) {
    process = std::make_shared<MesherProcess>();
  }
  control.report("meshing", 0);
  auto [signal, msh, said] = process->run(std::move(arguments), sizes, control);
  const std::string name = shown_path(source.path);
  MesherOutput output;
  geometry::DefectPlace place;
  for (Scanner scanner({}, said); !scanner.done();) {
    const std::string_view word = scanner.word();
    const std::string text = printable(trimmed(scanner.line()), 1000);
    if (word == "refused:") {
      throw geometry::InputError(text.find(name) == std::string::npos ? name + ": " + text : text,
                                 place);
    }
    if (Scanner line(name, text); word == "place:") {
      place.points.push_back(read_point(line));
    }
    read_solid_note(word, Scanner(name, text), output);
    if (word == "repair:" || word == "warning:") {
      (word == "repair:" ? output.repairs : output.warnings).push_back(text);
    }
  }
  output.msh = std::move(msh);
  if (!output.msh.ends_with("$EndElements\n")) {
    explain_mesher_end(name, signal, said);
  }
  control.report("meshing", 1);
  return output;
}

}  // namespace betti::io
