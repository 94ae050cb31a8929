#include "engine/loads/loading.hpp"

#include <fmt/format.h>

#include "engine/model/conditions.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

void add_loads(const FieldLoads& loads, const std::vector<Condition>& conditions,
               const std::vector<int>& last, double factor, Loading& to) {
  for (std::size_t k = 0; k < to.remote_stress.size(); ++k) {
    to.remote_stress[k] += factor * loads.remote_stress.value_or(Symmetric{})[k];
  }
  to.gravity += factor * loads.gravity.value_or(Vec3{});
  to.temperature_change += factor * loads.temperature_change;
  if (const std::optional<Spin>& spin = loads.spin) {
    to.spins.push_back({normalized(spin->axis), spin->point, factor * spin->rate * spin->rate});
  }
  for (std::size_t c = 0;
       std::vector<int> & kept : triangles_of_conditions(last, conditions.size())) {
    to.conditions.push_back(&conditions[c++]);
    to.triangles.push_back(std::move(kept));
    to.factors.push_back(factor);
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
      !model.surface.joints.empty() || !model.contact_faces.empty()) {
    return 0;
  }
  std::vector<double> pressures(mesh.triangles.size());
  for (std::size_t c = 0; c < loading.conditions.size(); ++c) {
    const Value& pressure = loading.conditions[c]->pressure;
    for (const int t : pressure ? std::span(loading.triangles[c]) : std::span<const int>()) {
      pressures[t] +=
          loading.factors[c] * pressure({mesh.shape(t).point(geometry::centre_place), t});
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

Vec3 Loading::centrifugal(const Vec3& point) const {
  Vec3 sum;
  for (const Spinning& spin : spins) {
    sum += spin.squared_rate * spin.radial_offset(point);
  }
  return sum;
}

std::vector<Loading> loadings_of(const Problem& problem, const Model& model,
                                 std::vector<std::string>& warnings) {
  Loading shared;
  add_loads(problem, problem.conditions, model.condition_of_triangle, 1, shared);
  shared.has_in_situ = problem.in_situ.has_value();
  if (!problem.faults.empty()) {
    shared.faults = std::make_shared<FaultField>(problem, model, warnings);
  }
  std::vector<std::vector<int>> last_of_case;
  for (const LoadCase& own : problem.cases) {
    last_of_case.push_back(last_conditions(own.conditions, model.given_triangles, warnings));
  }
  std::vector<Loading> loadings(problem.loading_count(), shared);
  for (std::size_t k = 0; k < loadings.size(); ++k) {
    const Combination sum = problem.loading(k);
    loadings[k].name = sum.name;
    for (const auto& [index, factor] : sum.terms) {
      const LoadCase& own = problem.cases[index];
      add_loads(own, own.conditions, last_of_case[index], factor, loadings[k]);
    }
    for (std::size_t c = problem.conditions.size(); c < loadings[k].conditions.size(); ++c) {
      refuse_misplaced_loads(model, loadings[k], static_cast<int>(c));
    }
  }
  if (!problem.cases.empty() && model.has_history()) {
    loadings.push_back(shared);
  }
  for (Loading& loading : loadings) {
    loading.ambient_pressure = ambient_pressure_of(model, loading);
  }
  return loadings;
}

}  // namespace betti::engine
