#include "engine/analysis/slips.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "engine/analysis/envelope.hpp"
#include "engine/analysis/mesh_solver.hpp"
#include "engine/model/conditions.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

void warn_of_missing_expansion(const Problem& problem, const Model& model,
                               std::vector<std::string>& warnings) {
  std::set<int> omitting;
  const Substance* expanding = nullptr;
  for (const Body& body : model.bodies) {
    const Substance& material = problem.materials[body.material];
    expanding = material.expansion != 0 ? &material : expanding;
    // The ground of a half-space may have none.
    if (material.omits_expansion && !(body.is_ground && problem.domain == Domain::half_space)) {
      omitting.insert(body.material);
    }
  }
  for (const int material : expanding != nullptr ? omitting : std::set<int>()) {
    warnings.push_back(
        fmt::format("{} has no \"expansion\", though {} has one, so it keeps its size when the "
                    "temperature changes. "
                    "Give its own, or 0 if that is meant.",
                    problem.materials[material].label, expanding->label));
  }
}

/// Calls visit(site, normal, area) at the points of a rule.
template <class Visit>
void for_each_site(const geometry::Mesh& mesh, int triangle, const Visit& visit) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  for (const quadrature::TrianglePoint& q : quadrature::triangle_rule(4)) {
    const Vec3 area_vector = q.weight * shape.area_vector({q.s, q.t});
    visit(Site{shape.point({q.s, q.t}), triangle}, normalized(area_vector), norm(area_vector));
  }
}

/// What is left of a traction without its parts along the given components and, on a sliding
/// face, along the normal.
Vec3 unsupported_part(const Model& model, int triangle, bool slides, Vec3 normal, Vec3 traction) {
  for (int axis = 0; axis < 3; ++axis) {
    if (model.holds(triangle, axis)) {
      traction[axis] = normal[axis] = 0;
    }
  }
  return slides && norm(normal) > least_slant
             ? traction - dot(traction, normal) / dot(normal, normal) * normal
             : traction;
}

// A traction or a force along a given component is not counted: `given_values` warns of that.
void warn_of_supported_load(const Problem& problem, const Model& model, const Loading& loading,
                            int index, std::vector<std::string>& warnings) {
  const Condition& load = *loading.conditions[index];
  const std::vector<int>& triangles = loading.triangles[index];
  const auto slides = [&](int t) {
    return model.condition_of_triangle[t] >= 0 &&
           problem.conditions[model.condition_of_triangle[t]].sliding &&
           !problem.conditions[model.condition_of_triangle[t]].compression_only;
  };
  const auto supported = std::ranges::find_if(
      triangles, [&](int t) { return slides(t) || model.surface.held[t] != 0; });
  if (supported == triangles.end() || load.moment || load.at) {
    return;
  }
  double total_area = 0;
  for (const int t : triangles) {
    total_area += area(model.surface.mesh.shape(t));
  }
  double whole = 0;
  double left = 0;
  for (const int t : triangles) {
    for_each_site(model.surface.mesh, t, [&](const Site& site, const Vec3& normal, double area) {
      Vec3 traction = load.force.value_or(Vec3{}) / total_area;
      for (int axis = 0; axis < 3; ++axis) {
        traction[axis] += load.traction[axis] ? load.traction[axis](site) : 0;
      }
      const double pressure =
          (load.pressure ? load.pressure(site) : 0) +
          std::max(0.0, -dot(load.bearing.value_or(Vec3{}), normal)) / total_area;
      traction = unsupported_part(model, t, false, normal, traction) - pressure * normal;
      whole += area * norm(traction);
      left += area * norm(unsupported_part(model, t, slides(t), normal, traction));
    });
  }
  if (left < 0.1 * whole) {
    const int support = model.condition_of_triangle[*supported];
    warnings.push_back(fmt::format(
        "The load of {} pushes in a direction in which {} holds the surface, so the support takes "
        "it "
        "and the solid hardly feels it. Move the load to another face, or free that direction.",
        loading.label_of(index),
        support == index ? "the same condition" : label_of(problem, support)));
  }
}

void warn_of_dry_cracks(const Problem& problem, const Model& model, const Loading& loading,
                        std::vector<std::string>& warnings) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::map<int, int> crack_at;  // From the Problem's nodes on mouths to conditions.
  for (const geometry::Side& side : model.mouth_sides) {
    for (const int node : {side.from(mesh), side.to(mesh)}) {
      crack_at[model.problem_node[node]] = model.condition_of_triangle[side.triangle];
    }
  }
  std::set<int> with_pressure;
  std::map<int, int> pressed_by;
  for (int c = 0; c < std::ssize(loading.conditions) && !crack_at.empty(); ++c) {
    const Value& pressure = loading.conditions[c]->pressure;
    for (const int t : pressure ? std::span(loading.triangles[c]) : std::span<const int>()) {
      if (model.on_crack(t)) {
        with_pressure.insert(model.condition_of_triangle[t]);
        continue;
      }
      for (const int node : mesh.triangles[t]) {
        if (const auto mouth = crack_at.find(model.problem_node[node]);
            mouth != crack_at.end() &&
            loading.factors[c] * pressure({mesh.shape(t).point(geometry::centre_place), t}) > 0) {
          pressed_by[mouth->second] = c;
        }
      }
    }
  }
  for (const auto& [crack, face] : pressed_by) {
    if (!with_pressure.contains(crack)) {
      warnings.push_back(
          fmt::format("{} has no \"pressure\", but opens into a face that {} presses on. A fluid "
                      "would enter the "
                      "crack and raise K. Give it that pressure, or 0 if it stays dry.",
                      label_of(problem, crack), loading.label_of(face)));
    }
  }
}

/// The keys whose values scale the displacements of a case.
std::vector<std::string> scaling_keys(const Problem& problem, const Combination& loading) {
  const auto any_has = [&](const auto& has) {
    return has(problem) || std::ranges::any_of(loading.terms, [&](const LoadTerm& term) {
             return has(problem.cases[term.load_case]);
           });
  };
  std::vector<std::string> keys{"\"young\""};
  if (any_has([](const FieldLoads& loads) { return loads.gravity.has_value(); })) {
    keys.emplace_back("\"gravity\"");
  }
  if (any_has([](const FieldLoads& loads) { return loads.spin.has_value(); })) {
    keys.emplace_back("\"spin\"");
  }
  if (keys.size() > 1) {
    keys.emplace_back("\"density\"");
  }
  if (any_has([](const FieldLoads& loads) { return loads.temperature_change != 0; })) {
    keys.emplace_back("\"expansion\"");
  }
  if (std::ranges::any_of(problem.conditions,
                          [](const Condition& c) { return c.spring.has_value(); })) {
    keys.emplace_back("\"spring\"");
  }
  return keys;
}

}  // namespace

void warn_of_slips(const Problem& problem, const Model& model, const Loading& loading,
                   std::vector<std::string>& warnings) {
  if (loading.temperature_change != 0 || !loading.linear_heat.empty()) {
    warn_of_missing_expansion(problem, model, warnings);
  }
  for (int c = 0; c < std::ssize(loading.conditions); ++c) {
    warn_of_supported_load(problem, model, loading, c, warnings);
  }
  warn_of_dry_cracks(problem, model, loading, warnings);
  if (problem.has_stress && problem.has_heat() &&
      std::ranges::all_of(problem.materials, &Substance::omits_expansion)) {
    warnings.emplace_back("No material has an \"expansion\", so the heat causes no stress.");
  }
  if (problem.has_heat() && problem.domain == Domain::half_space &&
      problem.materials[0].expansion != 0) {
    warnings.emplace_back(
        "Ground that is heated steadily heaves without end, so only differences of displacement "
        "mean anything.");
  }
}

void warn_of_wrong_units(const Problem& problem, Results& results) {
  const std::size_t index = governing_cases(results).displacement;
  const Results& worst = results.cases.empty() ? results : results.cases[index];
  double given = 0;
  for (int t = 0; t < worst.mesh.triangle_count(); ++t) {
    for (int axis = 0; axis < 3; ++axis) {
      if (((worst.held[t] >> axis) & 1) != 0) {
        given = std::max(given, std::abs(worst.displacement[worst.mesh.triangles[t][0]][axis]));
      }
    }
  }
  const double size = worst.mesh.bounds().diagonal();
  if (worst.max_displacement.value > size + 2 * given && worst.solve.converged && !problem.exact) {
    warn(results,
         fmt::format(
             "The displacement reaches {:.3g}{}, on a mesh that is {:.3g} across, but the theory "
             "holds for small "
             "ones only. Check that the loads, {} and the mesh are in the same units.",
             worst.max_displacement.value,
             results.cases.empty() ? "" : fmt::format(" in the case \"{}\"", worst.name), size,
             fmt::join(scaling_keys(problem, problem.loading(index)), ", ")));
  }
}

}  // namespace betti::engine
