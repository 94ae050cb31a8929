#pragma once

#include "engine/fields/peaks.hpp"
#include "engine/fields/surface_stress.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {

/// A known field, set on a problem's surface as if it had been solved for.
struct Injected {
  /// `field(point)` returns a FieldValue.
  template <class Field>
  Injected(Problem stated, const Field& field)
      : problem(std::move(stated)),
        model(engine::build_model(problem)),
        background(problem, model),
        patches(model),
        solution{problem, model, background, {}, {}} {
    const Mesh& mesh = model.surface.mesh;
    for (const Vec3& node : mesh.nodes) {
      solution.total.displacement.push_back(field(node).displacement);
    }
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      solution.total.traction.push_back(
          kernels::times(field(geometry::centroid(mesh.corners(t))).stress, patches.normals[t]));
    }
    solution.remainder = solution.total;
    background.add_to(solution.remainder, -1);
  }

  Problem problem;
  engine::Model model;
  engine::Background background;
  engine::Patches patches;
  engine::Solution solution;
};

}  // namespace betti::support
