#include "io/job/settings.hpp"

#include <exception>

#include "io/job/local_sizes.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {
namespace {

using engine::Domain;

void read_material(const Entry& root, Settings& settings) {
  settings.problem.materials[0] = read_substance(root, root.at("material"));
}

void read_domain(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  if (const auto domain = root.find("domain")) {
    problem.domain = domain->choice<Domain>({{"interior", Domain::interior},
                                             {"exterior", Domain::exterior},
                                             {"half_space", Domain::half_space}});
  }
  const auto half_space = root.find("half_space");
  if (!half_space) {
    return;
  }
  half_space->allow_keys({"outward", "rim", "layers", "level"});
  if (const auto outward = half_space->find("outward")) {
    problem.outward = normalized(outward->nonzero_vector());
  }
  if (const auto rim = half_space->find("rim")) {
    problem.rim = rim->choice<engine::Rim>({{"extended", engine::Rim::extended},
                                            {"line_integrals", engine::Rim::line_integrals},
                                            {"none", engine::Rim::none}});
  }
  for (const Entry& layer : half_space->items_at("layers", max_layers)) {
    problem.materials.push_back(read_substance(root, layer, {"thickness"}));
    problem.layers.push_back(
        {layer.at("thickness").positive(), static_cast<int>(problem.materials.size()) - 1});
  }
  if (problem.domain != Domain::half_space) {
    throw Unfinished(half_space->place() + R"( has no effect without "domain": "half_space")");
  }
}

}  // namespace

meshing::Surroundings read_surroundings(const Entry& root) {
  Settings settings;
  read_domain(root, settings);
  return {settings.problem.domain, settings.problem.outward};
}

MeshSettings read_mesh_settings(const Entry& root) {
  MeshSettings settings;
  const auto mesh = root.find("mesh");
  if (!mesh) {
    return settings;
  }
  if (!mesh->is_text()) {
    mesh->allow_keys({"file", "size", "sizes", "order", "refine", "scale", "parameters"});
  }
  if (const auto file = mesh->is_text() ? mesh : mesh->find("file")) {
    settings.file = file->text();
    if (settings.file.empty()) {
      file->fail_expecting("a path");
    }
  }
  if (const auto size = mesh->find("size")) {
    settings.size = size->positive();
  }
  if (const auto order = mesh->find("order")) {
    settings.order = order->integer(1, 2);
  }
  if (const auto refine = mesh->find("refine")) {
    settings.refine = refine->integer(0, max_refine);
  }
  if (const auto scale = mesh->find("scale")) {
    settings.scale = scale->positive();
  }
  if (const auto parameters = mesh->find("parameters")) {
    for (const auto& [name, value] : parameters->members()) {
      if (!is_parameter_name(name)) {
        value.fail("the name of a constant has ASCII letters, _ and, but for its start, digits");
      }
      settings.parameters[name] = value.number();
    }
  }
  return settings;
}

bool needs_quadratic_triangles(const Entry& root) {
  const auto has = [](const char* key) {
    return [key](const Entry& item) { return item.find(key).has_value(); };
  };
  return std::ranges::any_of(std::array{"heat", "contacts", "bolts", "stages"},
                             [&](const char* key) { return has(key)(root); }) ||
         std::ranges::any_of(loading_items(root), has("heat")) ||
         std::ranges::any_of(root.items_at("boundary"), has("compression_only")) ||
         !root.items_at("cracks").empty();
}

Settings read_settings(const Entry& root) {
  // A later version may have keys that this one does not know.
  if (const auto version = root.find("version"); version && version->number() != 1) {
    version->fail_expecting("1, the only version of job files that this release reads");
  }
  root.allow_keys({"version",
                   "mesh",
                   "material",
                   "domain",
                   "half_space",
                   "boundary",
                   "remote_stress",
                   "gravity",
                   "spin",
                   "temperature_change",
                   "cases",
                   "accuracy",
                   "growth",
                   "cracks",
                   "materials",
                   "exact",
                   "probes",
                   "lines",
                   "planes",
                   "solver",
                   "$schema",
                   "title",
                   "units",
                   "combinations",
                   "sections",
                   "fatigue",
                   "cylindrical",
                   "heat",
                   "reference_temperature",
                   "contacts",
                   "bolts",
                   "stages",
                   "in_situ",
                   "coulomb"});
  if (const auto schema = root.find("$schema"); schema && !schema->is_text()) {
    schema->fail_expecting("a path or an address");
  }
  read_mesh_settings(root);
  read_local_sizes(root);
  Settings settings;
  std::exception_ptr unfinished;
  for (const auto read : {read_material, read_materials, read_domain, read_loads, read_boundary,
                          read_cracks, read_cases, read_heat, read_contacts, read_ground,
                          read_checks, read_goals, read_points, read_solver}) {
    try {
      read(root, settings);
    } catch (const Unfinished&) {
      unfinished = unfinished ? unfinished : std::current_exception();
    }
  }
  if (unfinished) {
    std::rethrow_exception(unfinished);
  }
  return settings;
}

}  // namespace betti::io
