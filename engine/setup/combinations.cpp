// The settings that do not work together.
#include <algorithm>

#include "engine/model/conditions.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

// The materials that some solid has.
std::vector<int> materials_in_use(const Problem& problem) {
  std::vector<int> used = problem.material_of_part;
  if (used.empty()) {
    used.push_back(0);
  }
  std::ranges::transform(problem.layers, std::back_inserter(used), &Layer::material);
  return used;
}

void require_densities(const Problem& problem, const char* load) {
  for (const int material : materials_in_use(problem)) {
    // With in_situ, the ground has its weight already.
    require(problem.materials[material].density.has_value() ||
                (problem.in_situ && problem.materials[material].placed_in < 0),
            "{} needs a density: add \"density\" to {}.", load,
            material == 0 ? "the material" : problem.materials[material].label);
  }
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
  require_densities(problem, "gravity");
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

void validate_heat(const Problem& problem) {
  const auto expands = [&](int material) { return problem.materials[material].expansion != 0; };
  require(std::ranges::any_of(materials_in_use(problem), expands),
          "temperature_change has no effect, as no material has an \"expansion\".");
  require(problem.domain != Domain::half_space ||
              !(expands(0) || std::ranges::any_of(problem.layers, expands, &Layer::material)),
          "temperature_change is not supported for the ground of a half-space, which would move "
          "without "
          "end. Set the ground's \"expansion\" to 0; what is built into it may still expand.");
}

void validate_loads(const Problem& problem, const FieldLoads& loads) {
  if (loads.remote_stress) {
    validate_remote_stress(problem, *loads.remote_stress);
  }
  if (loads.gravity) {
    validate_gravity(problem, *loads.gravity);
  }
  if (loads.spin) {
    require(problem.domain == Domain::interior,
            "spin is not supported in an unbounded domain: it needs the domain \"interior\".");
    require_densities(problem, "spin");
  }
  if (loads.temperature_change != 0) {
    validate_heat(problem);
  }
}

// The variants of the method that the paper compares have linear triangles and plain supports.
void validate_method(const Problem& problem) {
  const SolverOptions& options = problem.solver;
  const bool collocation = options.method == Method::collocation;
  const bool lines = options.operator_kind == OperatorKind::fmm_lines;
  const char* name = collocation ? "collocation" : (lines ? "fmm_lines" : "fmm_regularized");
  const char* remedy = collocation ? R"(Use "method": "galerkin".)" : R"(Use "operator": "fmm".)";
  if (problem.mesh.order() == 2) {
    require(!collocation && !lines && options.operator_kind != OperatorKind::fmm_regularized,
            "{} works with linear triangles only, but this mesh has order 2. {} Or set mesh.order "
            "to 1.",
            name, remedy);
    require(options.traction_sampling == TractionSampling::mean,
            "solver.traction_sampling \"centroid\" works with linear triangles only, but this mesh "
            "has order 2.");
  }
  if (!collocation && !lines) {
    return;
  }
  for (int c = 0; const Condition& condition : problem.conditions) {
    require(!condition.sliding && !condition.spring && !condition.rigid,
            "{} is {}, which {} does not support. {}", label_of(problem, c++),
            condition.sliding ? "sliding" : (condition.rigid ? "rigid" : "a spring"), name, remedy);
  }
  require(problem.parts_of_triangle.empty() && problem.layers.empty(),
          "{} does not support several materials or layers. {}", name, remedy);
}

// The first of the job's keys that need Galerkin's method on quadratic elements; null if it has
// none.
const char* quadratic_feature(const Problem& problem) {
  const std::array<std::pair<bool, const char*>, 6> features{
      {{problem.has_heat(), "heat"},
       {!problem.contacts.empty(), "contacts"},
       {!problem.bolts.empty(), "bolts"},
       {std::ranges::any_of(problem.conditions, &Condition::compression_only),
        "a face or crack that closes"},
       {!problem.faults.empty(), "slip"},
       {std::ranges::any_of(problem.materials, [](const Substance& m) { return m.placed_in >= 0; }),
        "fill"}}};
  const auto* found = std::ranges::find(features, true, &std::pair<bool, const char*>::first);
  return found == features.end() ? nullptr : found->second;
}

void validate_features(const Problem& problem) {
  if (const char* feature = quadratic_feature(problem)) {
    require(problem.mesh.order() == 2, "{} needs quadratic elements: set mesh.order to 2.",
            feature);
    require(problem.domain != Domain::half_space || problem.rim == Rim::extended,
            "{} needs the half_space.rim \"extended\".", feature);
    require(!problem.exact, "the exact Kelvin field does not solve a job with {}.", feature);
  }
  const bool closes = !problem.contacts.empty() ||
                      std::ranges::any_of(problem.conditions, &Condition::compression_only);
  const auto any_loads = [&](const auto& has) {
    return has(problem) || std::ranges::any_of(problem.cases, has);
  };
  const bool is_warmed =
      any_loads([](const FieldLoads& loads) { return loads.temperature_change != 0; });
  const std::array<std::pair<bool, const char*>, 8> refused{
      {{problem.growth && (closes || !problem.bolts.empty()), "growth with contact or bolts"},
       {problem.growth && !problem.faults.empty(), "growth with slip"},
       {problem.growth && problem.is_staged, "growth with stages"},
       {problem.is_staged && !problem.combinations.empty(), "combinations of stages"},
       {problem.has_heat() && is_warmed, "heat with temperature_change"},
       {problem.has_heat() && !problem.layers.empty(), "heat with half_space.layers"},
       {problem.in_situ && problem.domain == Domain::interior,
        "in_situ in the domain \"interior\""},
       {problem.in_situ && problem.domain == Domain::half_space &&
            normalized(problem.outward).z < 1 - 1e-9,
        "in_situ with another half_space.outward than [0, 0, 1]"}}};
  for (const auto& [holds, what] : refused) {
    require(!holds, "{} is not supported.", what);
  }
}

// Peaks are sought on the job's own surface, and the interfaces of layers are no part of that.
void validate_checks_of_layers(const Problem& problem) {
  std::vector<int> ground{0};
  std::ranges::transform(problem.layers, std::back_inserter(ground), &Layer::material);
  for (const int material : ground) {
    require(!problem.materials[material].allowable,
            "{}.allowable is not supported in layered ground. Read its stress along a line.",
            problem.materials[material].label);
  }
  require(!problem.fatigue, "fatigue is not supported together with half_space.layers.");
}

}  // namespace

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
  validate_features(problem);
  validate_method(problem);
  require(
      problem.solver.estimates || !(problem.accuracy || problem.growth),
      "solver.estimate is false, but the meshes of \"{}\" follow the estimate. Drop that key{}.",
      problem.growth ? "growth" : "accuracy",
      problem.growth ? "" : ", or give mesh.size in place of an accuracy");
  validate_loads(problem, problem);
  for (const LoadCase& load_case : problem.cases) {
    validate_loads(problem, load_case);
  }
  require(problem.layers.empty() ||
              (problem.domain == Domain::half_space && problem.rim == Rim::extended),
          "half_space.layers needs the domain \"half_space\", with the rim \"extended\".");
  require(!problem.growth || (problem.combinations.empty() && !problem.fatigue),
          "{} is not supported together with growth.",
          problem.fatigue ? "fatigue" : "combinations");
  if (!problem.layers.empty()) {
    validate_checks_of_layers(problem);
  }
  require(!problem.exact || !(problem.spin || problem.temperature_change != 0 ||
                              !problem.cases.empty() || !problem.parts_of_triangle.empty()),
          "the exact Kelvin field does not solve a job with spin, temperature_change, cases or "
          "materials. Remove \"exact\".");
  require(!problem.exact || !(cracked || problem.gravity || problem.remote_stress ||
                              problem.domain == Domain::half_space),
          "the exact Kelvin field does not solve a job with a crack, gravity, remote_stress or a "
          "half-space. Remove \"exact\".");
}

void validate_stages(const Problem& problem) {
  if (problem.stages.empty()) {
    return;
  }
  const bool has_fill =
      std::ranges::any_of(problem.materials, [](const Substance& m) { return m.placed_in >= 0; });
  const auto any_stage = [&](const auto& has) { return std::ranges::any_of(problem.cases, has); };
  const auto is_warm = [](const FieldLoads& loads) {
    return loads.temperature_change != 0 || !loads.heat.empty();
  };
  const auto rubs = [](const auto& item) { return item.friction > 0; };
  const std::array<std::pair<bool, const char*>, 5> refused{
      {{std::ranges::any_of(problem.contacts, rubs) ||
            std::ranges::any_of(problem.conditions, rubs),
        "friction"},
       {!problem.bolts.empty(), "bolts"},
       {problem.fatigue.has_value(), "fatigue"},
       {has_fill && (is_warm(problem) || any_stage(is_warm)),
        "heat or temperature_change on a fill"},
       {has_fill && problem.domain == Domain::half_space &&
            any_stage([](const FieldLoads& loads) { return loads.remote_stress || loads.gravity; }),
        "a stage's own remote_stress or gravity on a fill in a half-space"}}};
  for (const auto& [holds, what] : refused) {
    require(!holds, "stages that excavate or fill do not support {}.", what);
  }
}

void validate_model(const Problem& problem, const Model& model) {
  if (problem.in_situ && problem.domain == Domain::half_space) {
    const double level = model.ground_level.z;
    require(std::abs(problem.in_situ->ground - level) <= 1e-3 * problem.mesh.bounds().diagonal(),
            "in_situ.ground is {:g}, but the ground of the half-space lies at z = {:g}.",
            problem.in_situ->ground, level);
  }
  for (const ContactFace& face :
       problem.has_heat() ? model.contact_faces : std::vector<ContactFace>()) {
    const auto has_shared = [&](const ContactFace& other) {
      return other.result == face.result &&
             std::ranges::any_of(model.unbonded_twins, [&](const Joint& pair) {
               return pair.triangle == other.slaves[0] || pair.twin == other.slaves[0];
             });
    };
    require(face.masters.empty() || std::ranges::any_of(model.contact_faces, has_shared),
            "heat cannot cross {}, whose faces do not coincide. Draw them so, and give a gap or an "
            "overlap as \"interference\".",
            model.contacts[face.result].label);
  }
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
