// Linear against quadratic elements, on a curved surface and in bending.
#include <fmt/format.h>

#include "geometry/refine.hpp"
#include "io/study/meshes.hpp"
#include "io/study/studies.hpp"
#include "io/study/table.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

// At equal levels, both orders have the same nodes.
geometry::Mesh study_box(int level, int order) {
  geometry::Mesh mesh = cuboid_mesh();
  for (int step = 0; step < level + 2 - order; ++step) {
    mesh = geometry::refined(mesh);
  }
  return order == 1 ? mesh : geometry::with_straight_middles(mesh);
}

struct KnownCase {
  engine::Problem problem;
  Vec3 displacement;  // At the first probe.
  double stress = 0;  // The xx component at the second.
};

// A spherical cavity under unit tension along x (Southwell and Gough).
KnownCase cavity_case(int level, int order) {
  constexpr double nu = 0.3;
  KnownCase known{
      {}, {3 * (1 - nu) * (9 + 5 * nu) / (14 - 10 * nu), 0, 0}, (27 - 15 * nu) / (14 - 10 * nu)};
  engine::Problem& problem = known.problem;
  problem.mesh = study_box(level, order);
  for (Vec3& node : problem.mesh.nodes) {
    node = normalized(node - Vec3{1, 0.5, 0.5});
  }
  problem.materials[0].elastic = kernels::Material::from_young(1, nu);
  problem.domain = engine::Domain::exterior;
  problem.remote_stress = {1, 0, 0, 0, 0, 0};
  problem.probes = {{1, 0, 0}, {0, 1, 0}};
  return known;
}

// A strip of 20 by 4 by 1 under a unit force at its tip, with Poisson's ratio 0. Its exact field is
// cubic (Timoshenko), given a parabolic shear at the tip and that field's warping at the root.
KnownCase strip_case(int level, int order) {
  constexpr double length = 20;
  constexpr double inertia = 4.0 / 12;
  KnownCase known{
      {}, {0, 0, (std::pow(length, 3) / 3 + length / 4) / inertia}, -0.25 * length / inertia};
  engine::Problem& problem = known.problem;
  problem.mesh = study_box(level, order);
  for (Vec3& node : problem.mesh.nodes) {
    node = {length / 2 * node.x, 4 * node.y, node.z - 0.5};
  }
  problem.materials[0].elastic = kernels::Material::from_young(1, 0);
  problem.conditions.resize(2);
  const engine::Value zero = [](const engine::Site&) { return 0.0; };
  problem.conditions[0].triangles =
      triangles_at(problem.mesh, [](const Vec3& p) { return p.x == 0; });
  problem.conditions[0].displacement = {
      [](const engine::Site& s) { return -std::pow(s.point.z, 3) / (3 * inertia); }, zero, zero};
  problem.conditions[1].triangles =
      triangles_at(problem.mesh, [](const Vec3& p) { return p.x > 0.9999 * length; });
  problem.conditions[1].traction[2] = [](const engine::Site& s) {
    return (0.25 - s.point.z * s.point.z) / (2 * inertia);
  };
  problem.probes = {{length, 2, 0}, {length / 2, 2, 0.5}};
  return known;
}

}  // namespace

StudyOutput orders_study(const StudyBench& bench) {
  Table table{"case",
              {{"order", "order", "{:.0f}"},
               {"level", "level", "{:.0f}"},
               {"unknowns", "unknowns", "{:.0f}"},
               {"displacement_error", "displacement", "{:.1e}"},
               {"displacement_estimate", "estimate", "{:.1e}"},
               {"stress_error", "stress", "{:.1e}"},
               {"stress_estimate", "estimate", "{:.1e}"}}};
  for (const auto& [name, make] : {std::pair{"sphere", &cavity_case}, {"strip", &strip_case}}) {
    for (const int order : {1, 2}) {
      for (int level = 0; level <= bench.max_level; ++level) {
        const KnownCase known = make(level, order);
        const engine::Results results =
            bench.solve(known.problem, fmt::format("{}, order {}, level {}", name, order, level));
        const engine::FieldValue moved = results.probes[0].field.value_or(engine::FieldValue());
        const engine::FieldValue stressed = results.probes[1].field.value_or(engine::FieldValue());
        table.rows.push_back(
            {name,
             {1.0 * order, 1.0 * level, static_cast<double>(results.solve.plan.unknowns),
              norm(moved.displacement - known.displacement) / norm(known.displacement),
              results.estimate.displacement, std::abs(stressed.stress[0] / known.stress - 1),
              results.probes[1].von_mises_error.value_or(NAN)}});
      }
    }
  }
  return {"Relative errors of both orders, each beside its estimate\n\n" + table.text(),
          {{"orders.csv", table.csv()}}};
}

}  // namespace betti::io
