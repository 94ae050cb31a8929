#pragma once

// Results made up from known fields, so that the writers are tested without a solve.

#include <map>
#include <numbers>
#include <string>

#include "io/results/run.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::io {

using geometry::Vec3;

/// What the command prints, or its errors if it fails.
inline std::string output_of(const std::string& command, const support::ScratchFolder& folder) {
  const std::string line = "cd '" + folder.path() + "' && " + command + " >printed 2>errors";
  return folder.read(std::system(line.c_str()) == 0 ? "printed" : "errors");
}

inline Vec3 sample_displacement(const Vec3& p) {
  return {0.01 * p.x, -0.002 * p.y, -0.03 * p.x * p.x};
}

/// Uniaxial, so von Mises is 10 + 20 x + z.
inline kernels::Symmetric sample_stress(const Vec3& p) {
  return {10 + 20 * p.x + p.z, 0, 0, 0, 0, 0};
}

/// Points with y < 0 count as outside.
inline engine::GridResult sample_grid(const engine::PointGrid& grid) {
  engine::GridResult result{grid, {}};
  for (int j = 0; j < grid.counts[1]; ++j) {
    for (int i = 0; i < grid.counts[0]; ++i) {
      const Vec3 p = grid.origin + i / std::max(1.0, grid.counts[0] - 1.0) * grid.spans[0] +
                     j / std::max(1.0, grid.counts[1] - 1.0) * grid.spans[1];
      result.points.emplace_back().point = p;
      if (p.y >= 0) {
        result.points.back().field = engine::FieldValue{sample_displacement(p), sample_stress(p)};
      }
    }
  }
  return result;
}

/// The box [0, 2] x [0, 1] x [0, 1] of 20 cells^2 triangles, held at x = 0 and pulled at x = 2.
struct Sample {
  engine::Problem problem;
  engine::Results results;
  RunFacts facts{"box", "1.2.3", {}, {}, 2, 0.25, 1.5, 0};

  explicit Sample(int cells = 2) : Sample(support::box({2, 1, 1}, {2 * cells, cells, cells})) {}

  explicit Sample(const geometry::Mesh& mesh) {
    problem.mesh = results.mesh = mesh;
    problem.materials[0].elastic = kernels::Material::from_young(1000, 0.25);
    add_conditions();
    add_fields();
    engine::SolveReport& solve = results.solve;
    solve.plan.unknowns = 123;
    solve.converged = true;
    solve.iterations = 3;
    solve.residual = 5e-7;
    solve.residual_history = {1, 1e-2, 1e-4, 5e-7};
    solve.vector_target = "AVX2";
    solve.assembly_seconds = 0.5;
    solve.solve_seconds = 0.25;
    solve.matvec_seconds = 0.125;
    results.solve.plan.used.operator_kind = engine::OperatorKind::fmm;
    results.solve.plan.used.krylov = engine::KrylovKind::gmres;
    results.solve.plan.used.fmm_order = 5;
    results.volume = 2;
    results.strain_energy = 0.75;
    results.conditions = {{1, {-1500, 0, 0}, {0, -750, 750}, {}, {}},
                          {1, {1500, 0, 0}, {0, 750, -750}, {}, {}}};
    results.imbalance = engine::Imbalance{0.001, 0.002};
    results.max_displacement = {norm(sample_displacement({2, 1, 1})), {2, 1, 1}};
    results.max_von_mises = results.max_von_mises_regular = {51, {2, 1, 1}};
    results.greatest_principal = results.greatest_principal_regular = {51, {2, 0, 1}};
    results.estimate = {0.003, 0.001, 0.02, {}};
    results.hot_spots = {{{2, 1, 1}, 6, 51, 0.02, false}, {{0, 0, 0.5}, 3, 10.5, 0.3, true}};
    results.element_count = mesh.triangle_count();
    results.material_of_triangle.resize(mesh.triangles.size());
    results.probes = sample_grid({"", {1, 0.5, 0.5}, {{{0, -1, 0}, {}}}, {2, 1}}).points;
  }

  void add_grids_and_crack() {
    results.grids = {sample_grid({"axis", {1, -0.25, 0.5}, {{{0, 1, 0}, {}}}, {5, 1}}),
                     sample_grid({"cut", {0, -0.5, 0.5}, {{{2, 0, 0}, {0, 1.5, 0}}}, {5, 4}})};
    results.cracks = {{1,
                       0.5,
                       {{{1, 0, 0}, 0, 0, {1.5, -0.25, 0}, {}, 0, {}},
                        {{0, 1, 0}, 0, 1.25, {2, 0.5, 0}, {}, 0, {}}},
                       {}}};
  }

  void add_passes() {
    problem.accuracy = 0.02;
    results.passes = {{1000, 1, {0.1, 0.1, 0.3, {}}, 0, 40},
                      {3000, 2, {0.01, 0.01, 0.1, {}}, 0, 49},
                      {9000, 3, results.estimate, 0, 51}};
  }

  /// Circles round (1, 0.5, 0.5), whose radius and K1 double in one step.
  void add_growth() {
    engine::GrowthResult& growth =
        results.growth.emplace(engine::GrowthResult{"extension", {}, 0, 0.04});
    for (const double size : {1.0, 2.0}) {
      results.cracks = {{1, 0.5, {}, {true}}};
      for (int k = 0; k < 32; ++k) {
        const double angle = k * std::numbers::pi / 16;
        const Vec3 outward{std::cos(angle), std::sin(angle), 0};
        results.cracks[0].front.push_back({Vec3{1, 0.5, 0.5} + size / 8 * outward,
                                           0,
                                           size / 8 * angle,
                                           {size, 0, 0},
                                           {0.01, 0, 0},
                                           size * size,
                                           outward});
      }
      growth.steps.push_back(
          {12000 * (size - 1), (size - 1) / 8, size, 0, results.cracks, size / 4, size / 4});
    }
  }

  /// A second material beyond x = 1. The case "push" presses on the top, and its stress along x is
  /// 20 x - 52.
  void add_region_and_cases() {
    problem.materials.push_back({"materials[0]", problem.materials[0].elastic, {}});
    for (int t = 0; t < results.mesh.triangle_count(); ++t) {
      results.material_of_triangle[t] = centroid(results.mesh.corners(t)).x > 1 ? 1 : 0;
    }
    problem.material_of_part = {1, 0};
    results.joints = {{{0, 1}, 1, {-1500, 0, 0}, {}}};
    results.name = "pull";
    engine::Results push = results;
    push.name = "push";
    push.max_von_mises = push.max_von_mises_regular = {52, {}};
    for (std::size_t i = 0; i < push.stress.size(); ++i) {
      push.stress[i][0] = 20 * push.mesh.nodes[push.node_of_stress_point[i]].x - 52;
    }
    problem.cases.resize(2);
    engine::Condition& pressure = problem.cases[1].conditions.emplace_back();
    pressure.label = "cases[1].boundary[0]";
    pressure.pressure = [](const engine::Site&) { return 1.0; };
    push.conditions.push_back({2, {0, 0, -2}, {}, {}, {}});
    for (const int t : support::triangles_in_plane(push.mesh, 2, 1)) {
      push.condition_of_triangle[t] = 2;
    }
    results.cases = {results, push};
  }

  [[nodiscard]] Run run() const { return {problem, results, facts}; }

 private:
  void add_conditions() {
    problem.conditions.resize(2);
    problem.conditions[0].displacement.fill([](const engine::Site&) { return 0.0; });
    problem.conditions[1].force = Vec3{1500, 0, 0};
    results.condition_of_triangle.assign(problem.mesh.triangles.size(), -1);
    results.traction.resize(problem.mesh.triangles.size());
    results.on_crack.resize(problem.mesh.triangles.size());
    for (int i = 0; i < 2; ++i) {
      problem.conditions[i].label = "boundary[" + std::to_string(i) + "]";
      problem.conditions[i].triangles = support::triangles_in_plane(problem.mesh, 0, 2.0 * i);
      for (const int t : problem.conditions[i].triangles) {
        results.condition_of_triangle[t] = i;
        results.traction[t] = {3000.0 * i - 1500, 0, 0};
      }
    }
  }

  /// A node has a stress point for each direction that its triangles face.
  void add_fields() {
    const geometry::Mesh& mesh = results.mesh;
    std::map<std::pair<int, long>, int> points;
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      const long facing = std::lround(1e6 * dot(geometry::normal(mesh.corners(t)), {1, 3, 9}));
      results.stress_points_of_triangle.push_back(mesh.triangles[t]);
      for (int& corner : results.stress_points_of_triangle.back()) {
        const auto [entry, is_new] = points.try_emplace({corner, facing}, results.stress.size());
        if (is_new) {
          results.node_of_stress_point.push_back(corner);
          results.stress.push_back(sample_stress(mesh.nodes[corner]));
          results.stress_error.push_back(mesh.nodes[corner].x / 2);
        }
        corner = entry->second;
      }
    }
    for (const Vec3& node : mesh.nodes) {
      results.displacement.push_back(sample_displacement(node));
    }
  }
};

}  // namespace betti::io
