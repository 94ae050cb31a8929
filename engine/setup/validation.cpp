#include "engine/setup/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "engine/fracture/laws.hpp"
#include "engine/model/conditions.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr double max_grid_points = 1e7;

bool is_ordinary(double value) { return std::abs(value) <= largest_magnitude; }

void require_ordinary(const Vec3& v, std::string_view name) {
  if (!is_ordinary(v.x) || !is_ordinary(v.y) || !is_ordinary(v.z)) {
    require(false, "{} is {}: its numbers must be finite and at most {:g} in size.", name,
            geometry::describe(v), largest_magnitude);
  }
}

void validate_material(const Substance& substance) {
  const kernels::Material& m = substance.elastic;
  require(m.mu >= 1 / largest_magnitude && is_ordinary(m.mu),
          "{}: the shear modulus mu is {:g}. It must be positive, between {:g} and {:g}: "
          "check that young is positive and poisson above -1.",
          substance.label, m.mu, 1 / largest_magnitude, largest_magnitude);
  require(std::isfinite(m.lambda) && 3 * m.lambda + 2 * m.mu > 0 && m.poisson() < 0.5,
          "{}: poisson is {:g} (lambda = {:g}, mu = {:g}), but must lie strictly between -1 "
          "and 0.5.",
          substance.label, std::isinf(m.lambda) ? 0.5 : m.poisson(), m.lambda, m.mu);
  const double density = substance.density.value_or(0);
  require(density >= 0 && is_ordinary(density),
          "{}.density is {:g}, but must be finite and not negative.", substance.label, density);
  require(is_ordinary(substance.expansion), "{}.expansion must be finite.", substance.label);
}

void validate_options(const SolverOptions& options) {
  require(options.tolerance > 0 && options.tolerance < 1,
          "solver.tolerance is {:g}, but must lie between 0 and 1.", options.tolerance);
  require(options.max_iterations > 0, "solver.max_iterations is {}, but must be at least 1.",
          options.max_iterations);
  require(options.fmm_order == 0 ||
              (options.fmm_order >= min_fmm_order && options.fmm_order <= max_fmm_order),
          "solver.fmm.order is {}, but must be from {} to {}.", options.fmm_order, min_fmm_order,
          max_fmm_order);
  require(options.fmm_levels >= 0 && options.fmm_levels <= max_fmm_levels,
          "solver.fmm.levels is {}, but must be from 1 to {}.", options.fmm_levels, max_fmm_levels);
  require(options.memory_limit_mb >= 0, "solver.memory_limit_mb is {:g}, but must be positive.",
          options.memory_limit_mb);
}

bool is_given(const Value& value) { return static_cast<bool>(value); }

bool is_support(const Condition& condition) {
  return condition.exact_displacement || std::ranges::any_of(condition.displacement, is_given) ||
         condition.sliding || condition.spring || condition.rigid;
}

void validate_field_loads(const FieldLoads& loads) {
  require_ordinary(loads.gravity.value_or(Vec3{}), "gravity");
  require(std::ranges::all_of(loads.remote_stress.value_or(Symmetric{}), is_ordinary),
          "remote_stress: its numbers must be finite and at most {:g} in size.", largest_magnitude);
  require(is_ordinary(loads.temperature_change), "temperature_change must be finite.");
  if (loads.spin) {
    require_ordinary(loads.spin->axis, "spin.axis");
    require_ordinary(loads.spin->point, "spin.point");
    require(norm(loads.spin->axis) > 0, "spin.axis is zero, but must be a direction.");
    require(is_ordinary(loads.spin->rate), "spin.rate must be finite.");
  }
}

void validate_condition(const Problem& problem, const Condition& condition,
                        const std::string& label) {
  if (condition.triangles.empty() && condition.crack && problem.growth) {
    return;  // It has joined another.
  }
  require(!condition.triangles.empty(), "{} selects no triangle.", label);
  const auto [least, greatest] = std::ranges::minmax(condition.triangles);
  require(least >= 0 && greatest < problem.mesh.triangle_count(),
          "{} names triangle {}, counted from 0, but the mesh has {} triangles.", label,
          least < 0 ? least : greatest, problem.mesh.triangle_count());
  require_ordinary(condition.force.value_or(Vec3{}), label + ".force");
  require_ordinary(condition.moment.value_or(Vec3{}), label + ".moment");
  require_ordinary(condition.at.value_or(Vec3{}), label + ".at");
  require_ordinary(condition.bearing.value_or(Vec3{}), label + ".bearing");
  require(
      !condition.at || condition.force || condition.moment || condition.rigid,
      "{}: \"at\" is the point of a force, a moment or a rigid face, but the condition has none.",
      label);
  if (const std::optional<Stiffness>& spring = condition.spring) {
    require(
        spring->normal >= 0 && spring->tangent >= 0 && spring->normal + spring->tangent > 0 &&
            is_ordinary(spring->normal + spring->tangent),
        "{}.spring: normal and tangent must be finite and not negative, and one must be positive.",
        label);
  }
  require(problem.exact || !(condition.exact_displacement || condition.exact_traction),
          "{} asks for exact values, but the job has no \"exact\" field.", label);
  require(!condition.compression_only || condition.crack ||
              (condition.sliding != condition.spring.has_value() && !condition.rigid &&
               condition.spring.value_or(Stiffness{1}).normal > 0),
          "{}: compression_only needs either \"sliding\", or a \"spring\" with a normal stiffness, "
          "and no \"rigid\".",
          label);
  if (condition.crack) {
    require(!is_support(condition),
            "{}: a crack cannot have a displacement or another support. Load it by a pressure or "
            "through the solid.",
            label);
    require(!condition.exact_traction && !condition.force && !condition.moment &&
                !condition.bearing && std::ranges::none_of(condition.traction, is_given),
            "{}: a crack takes a pressure, but no traction or force, as it has two faces.", label);
  }
}

void validate_growth(const Problem& problem, const Growth& growth) {
  require(!problem.cracks.empty() && problem.remesh,
          "growth needs a crack under \"cracks\": one that is part of a mesh cannot grow.");
  require(problem.cases.empty() || !growth.history.empty(),
          "growth with cases needs growth.history, which says how each of them varies.");
  require(growth.ratio < 1 && is_ordinary(growth.ratio),
          "growth.ratio is {:g}, but must be less than 1.", growth.ratio);
  for (const auto& [name, limit] : {std::pair{"threshold", growth.threshold},
                                    {"toughness", growth.toughness},
                                    {"until.extension", growth.extension},
                                    {"until.cycles", growth.cycles}}) {
    require(limit.value_or(1) > 0 && is_ordinary(limit.value_or(1)),
            "growth.{} must be positive and finite.", name);
  }
  require(std::isfinite(toughness_of(growth)) || growth.extension || growth.cycles ||
              problem.domain == Domain::interior,
          "growth would never stop in an infinite solid: give growth.until or growth.toughness.");
}

void validate_points(const Problem& problem) {
  for (std::size_t k = 0; k < problem.probes.size(); ++k) {
    require_ordinary(problem.probes[k], fmt::format("probes[{}]", k));
  }
  double points = 0;
  for (const PointGrid& grid : problem.grids) {
    for (const Vec3& v : {grid.origin, grid.spans[0], grid.spans[1]}) {
      require_ordinary(v, fmt::format("a corner or side of the line or plane \"{}\"", grid.name));
    }
    require(grid.counts[0] > 0 && grid.counts[1] > 0,
            "the line or plane \"{}\" has {} by {} points, but needs at least one each way.",
            grid.name, grid.counts[0], grid.counts[1]);
    points += 1.0 * grid.counts[0] * grid.counts[1];
  }
  require(points <= max_grid_points, "lines and planes have {:.0f} points; the limit is {:.0f}.",
          points, max_grid_points);
}

void validate_checks(const Problem& problem) {
  for (std::size_t k = 0; k < problem.combinations.size(); ++k) {
    for (const LoadTerm& term : problem.combinations[k].terms) {
      require(is_ordinary(term.factor), "combinations[{}].factors: {:g} is too large.", k,
              term.factor);
    }
  }
  for (const Section& section : problem.sections) {
    require_ordinary(section.point, section.label + ".plane");
  }
  require_ordinary(problem.cylindrical.value_or(Axis{}).point, "cylindrical.point");
}

}  // namespace

void validate_values(const Problem& problem) {
  require(!problem.mesh.triangles.empty(), "the mesh has no triangles.");
  std::ranges::for_each(problem.materials, validate_material);
  for (std::size_t k = 0; k < problem.layers.size(); ++k) {
    require(problem.layers[k].thickness > 0 && is_ordinary(problem.layers[k].thickness),
            "half_space.layers[{}].thickness is {:g}, but must be positive.", k,
            problem.layers[k].thickness);
  }
  validate_options(problem.solver);
  for (int c = 0; c < static_cast<int>(problem.conditions.size()); ++c) {
    validate_condition(problem, problem.conditions[c], label_of(problem, c));
  }
  // Stages that dig or fill have meshes of their own, and are checked in their turn.
  for (const LoadCase& load_case :
       std::span(problem.cases).first(problem.stages.empty() ? problem.cases.size() : 0)) {
    validate_field_loads(load_case);
    for (int c = 0; const Condition& condition : load_case.conditions) {
      const std::string label = label_of(load_case.conditions, c++);
      validate_condition(problem, condition, label);
      Condition rest = condition;
      if (problem.is_staged) {
        rest.displacement = {};  // A stage may move what the job holds.
      }
      require(!is_support(rest) && !condition.crack,
              "{} is a support or a crack, but all load cases share those. Move it to the job's "
              "\"boundary\".",
              label);
    }
  }
  validate_points(problem);
  validate_checks(problem);
  if (problem.accuracy) {
    require(*problem.accuracy >= 1e-4 && *problem.accuracy < 1,
            "accuracy is {:g}, but must be at least 0.0001 and less than 1; 0.01 means 1%.",
            *problem.accuracy);
    require((problem.remesh || problem.fixed_point) && problem.mesh.order() == 2,
            "accuracy needs quadratic elements and a mesh that Betti may make anew.");
  }
  if (problem.growth) {
    validate_growth(problem, *problem.growth);
  }
  validate_field_loads(problem);
  if (problem.domain == Domain::half_space) {
    require_ordinary(problem.outward, "half_space.outward");
    require(norm(problem.outward) > 0, "half_space.outward is zero, but must be a direction.");
  }
  if (problem.exact) {
    require_ordinary(problem.exact->source, "exact.kelvin.source");
    require_ordinary(problem.exact->force, "exact.kelvin.force");
    require(norm(problem.exact->force) > 0,
            "exact.kelvin.force is zero, so errors relative to its field have no meaning.");
  }
}

}  // namespace betti::engine
