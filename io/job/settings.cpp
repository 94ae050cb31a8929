#include "io/job/settings.hpp"

#include <exception>

#include "io/job/local_sizes.hpp"
#include "io/mesh/limits.hpp"

namespace betti::io {
namespace {

using engine::Domain;

kernels::Material read_young_and_poisson(const Entry& entry) {
  // Whichever is there is checked before the other is missed.
  if (const auto poisson = entry.find("poisson");
      poisson && !(poisson->number() > -1 && poisson->number() < 0.5)) {
    poisson->fail_expecting("above -1 and below 0.5");
  }
  const double young = entry.at("young").positive();
  return kernels::Material::from_young(young, entry.at("poisson").number());
}

kernels::Material read_lame_constants(const Entry& entry) {
  const double mu = entry.at("mu").positive();
  const Entry lambda = entry.at("lambda");
  if (!(3 * lambda.number() + 2 * mu > 0)) {
    lambda.fail_expecting("above -2/3 of mu");
  }
  return {lambda.number(), mu};
}

void read_material(const Entry& root, Settings& settings) {
  const Entry entry = root.at("material");
  entry.allow_keys({"young", "poisson", "lambda", "mu", "density"});
  if (const auto density = entry.find("density")) {
    settings.problem.materials[0].density = density->positive();
  }
  const bool is_lame = entry.find("lambda") || entry.find("mu");
  if (is_lame && (entry.find("young") || entry.find("poisson"))) {
    throw Unfinished(entry.place() +
                     R"(: give "young" and "poisson", or "lambda" and "mu"; not both)");
  }
  settings.problem.materials[0].elastic =
      is_lame ? read_lame_constants(entry) : read_young_and_poisson(entry);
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
  half_space->allow_keys({"outward", "rim"});
  if (const auto outward = half_space->find("outward")) {
    problem.outward = normalized(outward->nonzero_vector());
  }
  if (const auto rim = half_space->find("rim")) {
    problem.rim = rim->choice<engine::Rim>({{"extended", engine::Rim::extended},
                                            {"line_integrals", engine::Rim::line_integrals},
                                            {"none", engine::Rim::none}});
  }
  if (problem.domain != Domain::half_space) {
    throw Unfinished(half_space->place() + R"( has no effect without "domain": "half_space")");
  }
}

void read_fields(const Entry& root, Settings& settings) {
  engine::Problem& problem = settings.problem;
  if (const auto stress = root.find("remote_stress")) {
    const std::vector<Entry> items = stress->items(6, "six numbers: xx, yy, zz, xy, yz, xz");
    std::ranges::transform(items, problem.remote_stress.emplace().begin(), &Entry::number);
  }
  if (const auto gravity = root.find("gravity")) {
    problem.gravity = gravity->vector();
  }
  if (const auto exact = root.find("exact")) {
    exact->allow_keys({"kelvin"});
    const Entry kelvin = exact->at("kelvin");
    kelvin.allow_keys({"source", "force"});
    problem.exact = {kelvin.at("source").vector(), kelvin.at("force").nonzero_vector()};
  }
}

}  // namespace

MeshSettings read_mesh_settings(const Entry& root) {
  MeshSettings settings;
  const auto mesh = root.find("mesh");
  if (!mesh) {
    return settings;
  }
  if (!mesh->is_text()) {
    mesh->allow_keys({"file", "size", "sizes", "order", "refine", "scale"});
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
  return settings;
}

Settings read_settings(const Entry& root) {
  // A later version may have keys that this one does not know.
  if (const auto version = root.find("version"); version && version->number() != 1) {
    version->fail_expecting("1, the only version of job files that this release reads");
  }
  root.allow_keys({"version", "mesh", "material", "domain", "half_space", "boundary",
                   "remote_stress", "gravity", "exact", "probes", "lines", "planes", "solver",
                   "$schema"});
  if (const auto schema = root.find("$schema"); schema && !schema->is_text()) {
    schema->fail_expecting("a path or an address");
  }
  read_mesh_settings(root);
  read_local_sizes(root);
  Settings settings;
  std::exception_ptr unfinished;
  for (const auto read :
       {read_material, read_domain, read_fields, read_boundary, read_points, read_solver}) {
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
