#pragma once

#include "engine/fields/surface_stress.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {

/// A known field, set on a problem's surface as if it had been solved for.
struct Injected {
  /// `field(point)` returns a FieldValue.
  template <class Field>
  Injected(Problem stated, const Field& field)
      : problem(std::move(stated)),
        model(engine::build_model(problem)),
        loadings(engine::loadings_of(problem, model, model.warnings)),
        background(problem, model, loadings[0]),
        patches(model, loadings),
        solution{problem, model, loadings[0], background, {}, {}, {}, {}} {
    const Mesh& mesh = model.surface.mesh;
    for (const Vec3& node : mesh.nodes) {
      solution.total.displacement.push_back(field(node).displacement);
    }
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      const auto own = engine::project_traction(
          mesh, t, quadrature::triangle_rule(mesh.order() == 1 ? 1 : 6),
          [&](const Vec3& x, const Vec3& n) { return kernels::times(field(x).stress, n); });
      for (int k = 0; k < model.surface.tractions_each(); ++k) {
        solution.total.traction.push_back(own[k]);
        solution.applied.push_back(model.surface.held[t] == 0 ? own[k] : Vec3{});
      }
    }
    for (const std::vector<int>& triangles : loadings[0].triangles) {
      solution.load_resultants.push_back(
          engine::resultant_on(mesh, solution.applied, triangles, {}));
    }
    solution.remainder = solution.total;
    const engine::BoundaryValues beneath = background.on_surface();
    for (std::size_t k = 0; k < beneath.displacement.size(); ++k) {
      solution.remainder.displacement[k] -= beneath.displacement[k];
    }
    for (std::size_t k = 0; k < beneath.traction.size(); ++k) {
      solution.remainder.traction[k] -= beneath.traction[k];
    }
  }

  Problem problem;
  engine::Model model;
  std::vector<engine::Loading> loadings;
  engine::Background background;
  engine::Patches patches;
  engine::Solution solution;
};

}  // namespace betti::support
