#include "engine/loads/loading.hpp"

#include <fmt/format.h>

#include "engine/model/conditions.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

void add_loads(const FieldLoads& loads, const std::vector<Condition>& conditions,
               const std::vector<int>& last, Loading& to) {
  for (std::size_t k = 0; k < to.remote_stress.size(); ++k) {
    to.remote_stress[k] += loads.remote_stress.value_or(Symmetric{})[k];
  }
  to.gravity += loads.gravity.value_or(Vec3{});
  to.temperature_change += loads.temperature_change;
  if (loads.spin) {
    to.spins.push_back(*loads.spin);
  }
  for (std::size_t c = 0;
       std::vector<int> & kept : triangles_of_conditions(last, conditions.size())) {
    to.conditions.push_back(&conditions[c++]);
    to.triangles.push_back(std::move(kept));
  }
}

void refuse_misplaced_loads(const Model& model, const Loading& loading, int index) {
  const Condition& condition = *loading.conditions[index];
  const bool directed = condition.force || condition.moment || condition.bearing ||
                        condition.exact_traction || condition.traction[0] ||
                        condition.traction[1] || condition.traction[2];
  for (const int t : loading.triangles[index]) {
    if (model.twin_of(t) >= 0 || (directed && model.on_crack(t))) {
      throw geometry::InputError(fmt::format(
          "{} {}.", loading.label_of(index),
          model.on_crack(t)
              ? "loads a crack, which takes a pressure but no traction or force, as it has two "
                "faces"
              : "loads the interface between two materials, which is bonded and takes no load"));
    }
  }
}

// Linear tractions miss a pressure on curved triangles a little, and a thin wall magnifies the
// miss. So the share that acts everywhere goes into the background field, which has it exactly.
double ambient_pressure_of(const Model& model, const Loading& loading) {
  const geometry::Mesh& mesh = model.surface.mesh;
  if (mesh.order() == 1 || model.surface.domain != Domain::interior ||
      !model.surface.joints.empty()) {
    return 0;
  }
  std::vector<double> pressures(mesh.triangles.size());
  for (std::size_t c = 0; c < loading.conditions.size(); ++c) {
    const Value& pressure = loading.conditions[c]->pressure;
    for (const int t : pressure ? std::span(loading.triangles[c]) : std::span<const int>()) {
      pressures[t] += pressure({mesh.shape(t).point(geometry::centre_place), t});
    }
  }
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (!model.on_crack(t) && model.surface.held[t] == 0) {
      least = std::min(least, pressures[t]);
      greatest = std::max(greatest, pressures[t]);
    }
  }
  return least <= greatest ? std::clamp(0.0, least, greatest) : 0;
}

}  // namespace

std::string Loading::label_of(int condition) const {
  const std::string& label = conditions[condition]->label;
  return label.empty() ? fmt::format("boundary[{}]", condition) : label;
}

std::vector<Loading> loadings_of(const Problem& problem, const Model& model,
                                 std::vector<std::string>& warnings) {
  Loading shared;
  add_loads(problem, problem.conditions, model.condition_of_triangle, shared);
  std::vector<Loading> loadings(std::max<std::size_t>(problem.cases.size(), 1), shared);
  for (std::size_t k = 0; k < problem.cases.size(); ++k) {
    const LoadCase& own = problem.cases[k];
    loadings[k].name = own.name;
    add_loads(own, own.conditions, last_conditions(own.conditions, model.given_triangles, warnings),
              loadings[k]);
    for (std::size_t c = problem.conditions.size(); c < loadings[k].conditions.size(); ++c) {
      refuse_misplaced_loads(model, loadings[k], static_cast<int>(c));
    }
  }
  for (Loading& loading : loadings) {
    loading.ambient_pressure = ambient_pressure_of(model, loading);
  }
  return loadings;
}

}  // namespace betti::engine
