#include "engine/model/validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

constexpr double max_grid_points = 1e7;

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  if (!holds) {
    throw geometry::InputError(fmt::format(text, std::forward<Arguments>(arguments)...));
  }
}

bool is_ordinary(double value) { return std::abs(value) <= largest_magnitude; }

void require_ordinary(const Vec3& v, std::string_view name) {
  if (!is_ordinary(v.x) || !is_ordinary(v.y) || !is_ordinary(v.z)) {
    require(false, "{} is {}: its numbers must be finite and at most {:g} in size.", name,
            geometry::describe(v), largest_magnitude);
  }
}

void validate_material(const Problem& problem) {
  const kernels::Material& m = problem.material;
  require(m.mu >= 1 / largest_magnitude && is_ordinary(m.mu),
          "material: the shear modulus mu is {:g}. It must be positive, between {:g} and {:g}: "
          "check that young is positive and poisson above -1.",
          m.mu, 1 / largest_magnitude, largest_magnitude);
  require(std::isfinite(m.lambda) && 3 * m.lambda + 2 * m.mu > 0 && m.poisson() < 0.5,
          "material: poisson is {:g} (lambda = {:g}, mu = {:g}), but must lie strictly between -1 "
          "and 0.5.",
          std::isinf(m.lambda) ? 0.5 : m.poisson(), m.lambda, m.mu);
  const double density = problem.density.value_or(0);
  require(density >= 0 && is_ordinary(density),
          "material.density is {:g}, but must be finite and not negative.", density);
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

void validate_condition(const Problem& problem, int index) {
  const Condition& condition = problem.conditions[index];
  const std::string label = label_of(problem, index);
  require(!condition.triangles.empty(), "{} selects no triangle.", label);
  const auto [least, greatest] = std::ranges::minmax(condition.triangles);
  require(least >= 0 && greatest < problem.mesh.triangle_count(),
          "{} names triangle {}, counted from 0, but the mesh has {} triangles.", label,
          least < 0 ? least : greatest, problem.mesh.triangle_count());
  require_ordinary(condition.force.value_or(Vec3{}), label + ".force");
  require(problem.exact || !(condition.exact_displacement || condition.exact_traction),
          "{} asks for exact values, but the job has no \"exact\" field.", label);
  if (condition.crack) {
    const auto given = [](const Value& value) { return static_cast<bool>(value); };
    require(!condition.exact_displacement && std::ranges::none_of(condition.displacement, given),
            "{}: a crack cannot have a displacement. Load it by a pressure or through the solid.",
            label);
    require(!condition.exact_traction && !condition.force &&
                std::ranges::none_of(condition.traction, given),
            "{}: a crack takes a pressure, but no traction or force, as it has two faces.", label);
  }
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

void validate_remote_stress(const Problem& problem, const Symmetric& stress) {
  require(
      problem.domain != Domain::interior,
      "remote_stress acts on an infinite solid, but the domain is \"interior\". Set \"domain\": "
      "\"exterior\", or load the part's surface.");
  if (problem.domain == Domain::half_space) {
    const Vec3 traction = kernels::times(stress, normalized(problem.outward));
    const double size = std::abs(std::ranges::max(stress, {}, [](double s) { return s * s; }));
    require(norm(traction) <= 1e-5 * size,
            "remote_stress puts the traction {} on the ground, which must be free far away. In a "
            "half-space it may only act in the ground's plane.",
            geometry::describe(traction));
  }
}

void validate_gravity(const Problem& problem, const Vec3& gravity) {
  require(problem.density.has_value(), "gravity needs a density: add \"density\" to the material.");
  require(problem.domain != Domain::exterior,
          "gravity is not supported in an exterior domain, as nothing carries an infinite solid. "
          "Give the stress at that depth as remote_stress, or use \"domain\": \"half_space\".");
  if (problem.domain == Domain::half_space) {
    const Vec3 up = normalized(problem.outward);
    require(norm(cross(gravity, up)) <= 1e-5 * norm(gravity) && dot(gravity, up) <= 0,
            "in a half-space, gravity must point straight into the ground, against "
            "half_space.outward. Here gravity is {} and outward is {}.",
            geometry::describe(gravity), geometry::describe(problem.outward));
  }
}

}  // namespace

std::string label_of(const Problem& problem, int condition) {
  const std::string& label = problem.conditions[condition].label;
  return label.empty() ? fmt::format("boundary[{}]", condition) : label;
}

void validate_values(const Problem& problem) {
  require(!problem.mesh.triangles.empty(), "the mesh has no triangles.");
  validate_material(problem);
  validate_options(problem.solver);
  for (int c = 0; c < static_cast<int>(problem.conditions.size()); ++c) {
    validate_condition(problem, c);
  }
  validate_points(problem);
  require_ordinary(problem.gravity.value_or(Vec3{}), "gravity");
  require(std::ranges::all_of(problem.remote_stress.value_or(Symmetric{}), is_ordinary),
          "remote_stress: its numbers must be finite and at most {:g} in size.", largest_magnitude);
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

void validate_combination(const Problem& problem) {
  const bool galerkin = problem.solver.method == Method::galerkin;
  const auto crack = std::ranges::find(problem.conditions, true, &Condition::crack);
  const bool cracked = crack != problem.conditions.end();
  if (cracked) {
    require(galerkin,
            "{} is a crack, which collocation does not support. Use \"method\": \"galerkin\".",
            label_of(problem, static_cast<int>(crack - problem.conditions.begin())));
  }
  require(!(galerkin && problem.domain == Domain::half_space && problem.rim == Rim::none),
          "half_space.rim is \"none\", but the Galerkin system is singular without line integrals: "
          "constant displacements are in the kernel of D. Use \"extended\" or \"line_integrals\".");
  if (problem.remote_stress) {
    validate_remote_stress(problem, *problem.remote_stress);
  }
  if (problem.gravity) {
    validate_gravity(problem, *problem.gravity);
  }
  require(!problem.exact || !(cracked || problem.gravity || problem.remote_stress ||
                              problem.domain == Domain::half_space),
          "the exact Kelvin field does not solve a job with a crack, gravity, remote_stress or a "
          "half-space. Remove \"exact\".");
}

void validate_exact_source(const Problem& problem, const Model& model) {
  if (!problem.exact) {
    return;
  }
  // The solid's share of a small ball round the source.
  double share = problem.domain == Domain::interior ? 0 : 1;
  for (const std::vector<int>& shell : model.topology.components) {
    share += geometry::winding_number(model.surface.mesh, shell, problem.exact->source);
  }
  require(std::abs(share) < 1e-3,
          "exact.kelvin.source {} lies in the solid or on its surface, where the field would be "
          "infinite. Move it outside the solid.",
          geometry::describe(problem.exact->source));
}

}  // namespace betti::engine
